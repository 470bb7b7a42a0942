"""Reads a set definition in order to check it. This is what the rules for definitions are given."""

import re
from collections.abc import Iterator, Sequence
from functools import cached_property

from lxml import etree

from foliavalidator.diagnostics import Severity
from foliavalidator.edits import Edit, Fix, RenameElement, SetAttribute, SetText, Splice
from foliavalidator.findings import Finding, Place, Spot
from foliavalidator.inputs.encoding import text_chunks
from foliavalidator.inputs.errors import (
    BadStart,
    InputError,
    LimitExceeded,
    MissingNamespace,
    NotFolia,
)
from foliavalidator.inputs.source import Source
from foliavalidator.options import Limits
from foliavalidator.parsing.lines import text_between
from foliavalidator.parsing.parser import Element, Malformed, TextTooLong, parse_whole
from foliavalidator.parsing.recovery.mending import Recovery
from foliavalidator.parsing.recovery.vocabulary import KnownElement, XmlVocabulary
from foliavalidator.schemas.model import NAMESPACE
from foliavalidator.sets.outline import Origin, Outline, Part, Span
from foliavalidator.sets.reading import legacy, skos
from foliavalidator.sets.reading.formats import MAX_DEFINITION_SIZE
from foliavalidator.sets.reading.legacy import LegacyReader
from foliavalidator.sets.reading.misspellings import ClosestPart, Misspelling, TriplesAsMeant
from foliavalidator.sets.reading.rdf_xml import RdfXmlReader
from foliavalidator.sets.reading.turtle import check_limits, located_triples
from foliavalidator.sets.reading.turtle_recovery import TurtleRecovery
from foliavalidator.sets.recognition import (
    MALFORMED_RDF,
    Format,
    format_of,
    is_named_like_turtle,
    is_web_page,
)
from foliavalidator.wording import quote, shorten

_VOCABULARIES = {
    Format.LEGACY_XML: XmlVocabulary(
        roots=frozenset(["set"]),
        elements={name: KnownElement(frozenset(each)) for name, each in legacy.CHILDREN.items()},
        namespace=NAMESPACE,
        self_nesting="class",
        accepts_other_roots=True,
    ),
    Format.RDF_XML: XmlVocabulary(
        roots=frozenset(["RDF"]),
        namespace=skos.RDF,
        prefixes=skos.PREFIXES,
        accepts_other_roots=True,
    ),
}
_BETWEEN_MARKS = r"""(?<=[<"'])[^<>"']+(?=[>"'])"""
_RDF_XML_ADVICE = (
    "every name needs a prefix, as in rdf:about; a node such as <skos:Concept> holds only "
    "properties, and a property such as <skos:member> holds one node or one text"
)
_NODE_ATTRIBUTES = ("resource", "about", "nodeID", "ID")


class DefinitionFile:
    """A whole definition in any format, read as it was meant as far as that can be told."""

    def __init__(self, source: Source, limits: Limits) -> None:
        self.text = _whole_text(source, limits)
        if not self.text.strip() and not is_named_like_turtle(source.name):  # Turtle may be empty.
            raise InputError("the file is empty", "check the step that should have written it")
        if is_web_page(self.text):
            advice = "if it was downloaded, use the address of the raw file"
            raise NotFolia("this is a web page, not a set definition", advice)
        self.format = format_of(self.text, source.name)
        self.is_rdf = self.format is not Format.LEGACY_XML
        self.outline = Outline()
        self.has_gaps = False  # if a part could not be read, nothing is blamed for being absent
        self.root: Element | None = None  # for both XML formats
        self.recovery: Recovery | None = None  # if the XML is broken
        self.legacy: LegacyReader | None = None
        self.triples: list[skos.Triple] = []
        self.misspellings: list[Misspelling] = []  # in the triples as they were written
        self._written_triples: list[skos.Triple] = []
        self._turtle: TurtleRecovery | None = None
        self._rdf_xml: RdfXmlReader | None = None
        if self.format in _VOCABULARIES:
            self._read_xml(source, limits)
        else:
            check_limits(self.text, limits)
            self._turtle = TurtleRecovery(self.text, self.format)
            self.has_gaps = self._turtle.has_gaps
            self._read_triples(located_triples(self._turtle.text, self.format))

    def _read_xml(self, source: Source, limits: Limits) -> None:
        self.root = self._parse_xml(source, limits)
        self.has_gaps = self.root is None or bool(self.recovery and self.recovery.gaps().has_gaps)
        if self.root is None:
            return
        if self.is_rdf:
            self._rdf_xml = RdfXmlReader(self.root)
            self.has_gaps |= bool(self._rdf_xml.refused)
            self._read_triples(self._rdf_xml.triples)
        else:
            self.legacy = LegacyReader(self.root)
            self.outline = self.legacy.outline

    def _parse_xml(self, source: Source, limits: Limits) -> Element | None:
        """Return the root, after mending the XML if need be, or None if it cannot be mended."""
        vocabulary = _VOCABULARIES[self.format]
        while True:
            try:
                root = parse_whole(self.recovery.mended.source if self.recovery else source, limits)
                name = etree.QName(root)
                if name.localname in vocabulary.roots and name.namespace != vocabulary.namespace:
                    raise MissingNamespace(f"<{name.localname}> is in the wrong namespace")
                return root
            except TextTooLong as error:
                raise error.refusal(limits, None) from None
            except (Malformed, MissingNamespace, BadStart) as error:
                if self.recovery is None:
                    self.recovery = Recovery(source, limits, error, vocabulary)
                elif isinstance(error, InputError):
                    raise
                elif not self.recovery.skip_refused_tag(error):
                    return None

    def _read_triples(self, written_triples: list[skos.Triple]) -> None:
        as_meant = TriplesAsMeant(written_triples)
        self._written_triples = written_triples
        self.triples = as_meant.triples
        self.misspellings = as_meant.misspellings
        self.outline = skos.outline_of(self.triples)

    def syntax_findings(self) -> Iterator[tuple[str, Finding]]:
        """Yield the rule and the finding for each syntax error."""
        if self.recovery:
            yield from self.recovery.findings()
        if self._turtle:
            for finding in self._turtle.findings:
                yield MALFORMED_RDF, finding
        if self._rdf_xml:
            for element, cause in self._rdf_xml.refused:
                message = f"this is not valid RDF/XML: {shorten(cause)}"
                yield MALFORMED_RDF, self.finding(element, message, _RDF_XML_ADVICE, group=message)

    @cached_property
    def main_set(self) -> Part | None:
        """The set that is a member of no other. If there are several, this is the largest."""
        candidates = self.outline.without_parent("set")
        return max(candidates, key=lambda part: len(part.members), default=None)

    def breaks_main_set(self, misspelling: Misspelling) -> bool:
        """Return whether this slip is a reason why tools do not find exactly one main set."""
        return self._main_set_is_misread and misspelling.concerns_a_set

    @cached_property
    def _main_set_is_misread(self) -> bool:
        as_written = skos.outline_of(self._written_triples).without_parent("set")
        return self.main_set is None or [part.id for part in as_written] != [self.main_set.id]

    @cached_property
    def closest_part(self) -> ClosestPart:
        return ClosestPart([part for part in self.outline.parts if part is not self.main_set])

    def name_at(self, origin: Origin) -> str:
        """Return the name of a part, or a reference to one, as it is written there."""
        if isinstance(origin, Span):
            return (self._turtle.text if self._turtle else self.text)[origin.start : origin.end]
        if origin is None:
            return ""
        if not self.is_rdf:
            return legacy.id_of(origin) or ""
        names = (origin.get(f"{{{skos.RDF}}}{attribute}") for attribute in _NODE_ATTRIBUTES)
        return next((name for name in names if name is not None), (origin.text or "").strip())

    def describe(self, part: Part, name: str | None = None) -> str:
        """Return words for a part, such as 'the subset "tense"'."""
        kind = "subset" if part.kind == "set" and part is not self.main_set else part.kind
        if name is None:
            name = part.names[0].text if part.names else self.name_at(part.origin)
        return f"this {kind}" if name in ("", "[") else f"the {kind} {quote(name)}"

    def finding(
        self,
        at: Origin,
        message: str,
        help: str | None = None,
        *,
        detail: Origin = None,
        attribute: str | None = None,
        spot: Spot = Spot.TAG,
        related: Sequence[tuple[Origin, str]] = (),
        fix: Fix | None = None,
        severity: Severity | None = None,
        group: str | None = None,
        what: str | None = None,
    ) -> Finding:
        """Make a finding about the part that is written `at` some origin, or about the whole file.

        `detail` is where in that part the fault is. In legacy XML the finding stands there. In RDF
        it stands at the subject, with the detail as a related place. `what` tells a baseline which
        of the part's faults this is, and findings of one `group` become one diagnostic.
        """
        places = [(self._place(origin), why) for origin, why in related]
        if detail is not None and not self.is_rdf:
            at = detail
        elif detail is not None and detail != at:
            places.insert(0, (self._place(detail), "it is written here"))
        place = self._place(at)._replace(attribute=attribute, spot=spot)
        if what and self.is_rdf:  # RDF has no xml:id by which a baseline could know the subject
            what = f"{place.subject} {what}"
        return Finding(place, message, help, tuple(places), fix, severity, group=group, what=what)

    def _place(self, origin: Origin) -> Place:
        if origin is None:
            return Place(0) if self.root is not None else Place(0, stretch=(0, 0))
        if isinstance(origin, Span):
            written = self._turtle.as_written(origin) if self._turtle else origin
            return Place(written.start, subject=self.name_at(origin), stretch=written)
        names = (self.name_at(each) for each in (origin, *origin.iterancestors()))
        anchor = next((name for name in names if name), None)
        if self.is_rdf:
            return Place(self.position(origin), subject=anchor or "")
        return Place(self.position(origin), anchor, legacy.local_name(origin))

    def position(self, element: Element) -> int:
        """Return how many elements come before this one. Edits name an element by this."""
        return self._positions[element]

    @cached_property
    def _positions(self) -> dict[Element, int]:
        elements = self.root.iter("*") if self.root is not None else []
        return {element: position for position, element in enumerate(elements)}

    def respelling(
        self, origin: Origin, old: str, new: str, attribute: str | None = None
    ) -> Fix | None:
        """Return an unsafe fix that writes `new` for `old`, or None if `old` is not written there.

        In XML, `old` is the value of the attribute, or else the element's name or its text.
        """
        edit: Edit | None = None
        if isinstance(origin, Span):
            start = self.name_at(origin).rfind(old)
            if start >= 0:
                start += self._place(origin).element
                edit = Splice(start, start + len(old), new)
        elif origin is not None:
            value = origin.get(attribute.replace("rdf:", f"{{{skos.RDF}}}")) if attribute else None
            if attribute and value == old:
                edit = SetAttribute(self.position(origin), attribute, new)
            elif legacy.local_name(origin) == old:
                edit = RenameElement(self.position(origin), new)
            elif origin.text == old:
                edit = SetText(self.position(origin), new)
        return None if edit is None or old == new else Fix(f"write {quote(new)}", (edit,))

    def redirection(self, reference: Origin, target: Part) -> Fix | None:
        """Return an unsafe fix that makes a reference name another part."""
        attribute = "rdf:resource" if self.is_rdf else "id"
        name = self.name_at(target.origin)
        if isinstance(target.origin, Element) and target.origin.get(f"{{{skos.RDF}}}ID"):
            name = f"#{name}"
        if target.id.startswith("_:"):  # a blank node has no name that others could use
            return None
        return self.respelling(reference, self.name_at(reference), name, attribute)

    @cached_property
    def spans_of_iris(self) -> dict[str, list[Span]]:
        """The places where each IRI stands in full, between quotes or angle brackets."""
        spans: dict[str, list[Span]] = {}
        for match in re.finditer(_BETWEEN_MARKS, self._turtle.text if self._turtle else self.text):
            spans.setdefault(match[0], []).append(Span(*match.span()))
        return spans


def _whole_text(source: Source, limits: Limits) -> str:
    text = text_between(text_chunks(source, limits), 0, MAX_DEFINITION_SIZE + 1)
    if len(text) > MAX_DEFINITION_SIZE:
        raise LimitExceeded(
            f"the set definition is larger than {MAX_DEFINITION_SIZE >> 20} MB",
            "a set with this many classes is better declared open",
        )
    return text
