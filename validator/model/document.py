"""All that a rule can know about the document that is being read."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeVar

from foliavalidator.diagnostics import Severity
from foliavalidator.edits import Fix
from foliavalidator.findings import Finding, Place, Spot
from foliavalidator.model import standing
from foliavalidator.model.block import Block, name_of, type_of, written_name
from foliavalidator.model.branches import authoritative_children
from foliavalidator.model.declarations import Declaration, Header
from foliavalidator.model.ids import IdIndex
from foliavalidator.model.misspellings import Misspelling
from foliavalidator.model.versions import FOLIA_2, version_of
from foliavalidator.model.words import WordFinder
from foliavalidator.options import Options
from foliavalidator.reading.encoding import Encoding
from foliavalidator.reading.parser import Element
from foliavalidator.reading.source import Source
from foliavalidator.recovery.unread import Unread
from foliavalidator.schemas.model import FOLIA, XML_ID, Kind, lxml_attribute
from foliavalidator.schemas.table import names, tags

T = TypeVar("T")
LONGEST_SUBJECT = 80
_TEXT, _SMALL, _STRUCTURE = f"{FOLIA}t", tags("w", "str"), tags(*names(Kind.STRUCTURE))
_INLINE = names(Kind.INLINE)
_XML_ID = XML_ID.encode()  # lxml looks bytes up faster


@dataclass(eq=False, repr=False)
class ReadingPlan:
    """What the reader has to keep, as far as earlier attempts have shown."""

    header: Header | None = None
    keeps_all_text: bool = False
    keeps_blanks: bool = False
    unread: Unread = field(default_factory=Unread)
    whole: set[str] = field(default_factory=set)  # as `Splitter` takes them


class StartAgain(BaseException):  # so that it passes a rule's `except Exception`
    """The document has to be read again, now that its `ReadingPlan` says more."""


class Document:
    block: Block  # the elements that the rules are looking at now

    def __init__(self, source: Source, options: Options, root: Element, plan: ReadingPlan):
        self.source = source  # well-formed
        self.as_written = source
        self.options = options
        self.plan = plan
        self.header = plan.header  # None if there is no <metadata>
        self.ids = IdIndex()
        self.unread = plan.unread
        self.ids.stand_ins.update(dict.fromkeys(plan.unread.ids, (0, "", None)))
        self._words = WordFinder(source, options, self.ids)
        self.id = root.get(XML_ID)
        self.version = version_of(root)
        self.is_legacy = self.version < FOLIA_2
        self.misspelt: list[Misspelling] = []  # in this block, which has them as they were meant
        self.encoding = Encoding("utf-8")
        self.has_special_markup = False
        self.has_empty_value = False
        self.size = 0  # bytes read so far
        # The fingerprint of each set definition that the verdict rests on, by name and folder.
        self.dependencies: dict[tuple[str, str | None], str] = {}
        self._per_block: dict[Callable[..., Any], Any] = {}
        self._per_document: dict[Callable[..., Any], Any] = {}
        self._anchors: dict[Element, str | None] = {}

    def per_block(self, compute: Callable[["Document"], T]) -> T:
        """The result of `compute`, which is called once for each block."""
        if compute not in self._per_block:
            self._per_block[compute] = compute(self)
        return self._per_block[compute]  # type: ignore[no-any-return]

    def state(self, create: Callable[[], T]) -> T:
        """An object that lasts for this document. It should hold places, not elements."""
        if create not in self._per_document:
            self._per_document[create] = create()
        return self._per_document[create]  # type: ignore[no-any-return]

    def end_block(self) -> None:
        self._per_block.clear()
        self._anchors.clear()
        self._words.end_block()
        del self.block

    def close(self) -> None:
        self.ids.close()
        self._words.close()

    def children(self, element: Element, *names: str) -> list[Element]:
        """The children with these names, or all, as they stand after corrections."""
        self._require_whole(element)
        found = authoritative_children(element)
        return [child for child in found if name_of(child) in names] if names else found

    def annotations(
        self, element: Element, name: str | None = None, set: str | None = None
    ) -> list[Element]:
        """The inline annotations after corrections: all, or those of one type or set."""
        wanted = (name,) if name else _INLINE
        if not (self._has_its_annotations(element) and _INLINE.issuperset(wanted)):
            self._require_whole(element)
        found = [child for child in authoritative_children(element) if name_of(child) in wanted]
        return [
            each for each in found if set is None or set in (self.set_of(each), each.get("set"))
        ]

    def annotation(self, element: Element, name: str, set: str | None = None) -> Element | None:
        """The first of `annotations`, such as a word's <pos>."""
        return next(iter(self.annotations(element, name, set)), None)

    def set_of(self, element: Element) -> str | None:
        """The full name of the element's set, also if it goes by an alias or by default."""
        declaration = self.declaration_of(element)
        return declaration.set if declaration else element.get("set")

    def words(self, element: Element) -> list[Element]:
        """The words that a span, role, layer or <wref> refers to, or those in any other element.

        A reference to no earlier word is left out: another rule reports it.
        """
        self._require_whole(element)
        if not standing.is_spanning(element):
            return standing.words_in(element)
        found = (self._words.find(wref, self.block) for wref in standing.wrefs_in(element))
        return [word for word in found if word is not None]

    def wrefs(self, span: Element) -> list[Element]:
        """The references of a span, role or layer after corrections, with those of its parts."""
        self._require_whole(span)
        return standing.wrefs_in(span)

    def word_position(self, wref: Element) -> int | None:
        """The `position` of the word that a <wref> names. For far words this beats `words`."""
        return self._words.position(wref, self.block)

    def text(self, element: Element, class_: str = "current") -> str:
        """The element's own text after corrections, or else that of its parts or words, or ""."""
        if standing.is_spanning(element):
            return standing.joined(self.words(element), class_)
        self._require_whole(element)
        return standing.text_in(element, class_)

    def is_authoritative(self, element: Element) -> bool:
        """False inside an original, a suggestion or an alternative, and under auth="no"."""
        return standing.is_authoritative(element)

    def position(self, element: Element) -> int:
        """How many elements come before it. Compare elements by this, and name them in edits."""
        return self.block.index_of[element]

    def _has_its_annotations(self, element: Element) -> bool:
        """A large element that ends in this block has lost its parts, but not its own tags."""
        block = self.block
        return element not in block.partial or not (
            any(element is container.element for container in block.containers)
            or self._words.is_copy(element, block)
        )

    def _require_whole(self, element: Element) -> None:
        """A rule may ask about more than it names in `on`, such as a word's sentence."""
        if element in self.block.partial:
            # One that was read whole and is still partial lies in an earlier block.
            name = name_of(element)
            self.plan.whole.add("FoLiA" if name in self.plan.whole else name)
            raise StartAgain

    def declaration_of(self, element: Element) -> Declaration | None:
        found = type_of(element)
        if self.header is None or found is None or found.annotation is None:
            return None
        name = element.get("set") if "set" in found.attributes else None
        return self.header.resolve(found.annotation, name)

    def place(self, element: Element, attribute: str | None = None, spot: Spot = Spot.TAG) -> Place:
        """Where the element is. Unlike the element, this may be kept for later."""
        subject = written_name(element)
        if attribute is not None:
            value = element.get(lxml_attribute(attribute), "")
            subject = f"{subject} {attribute}={value[:LONGEST_SUBJECT]}"
        index, context = self.block.index_of[element], _context(element)
        return Place(index, self.anchor(element), subject, attribute, spot, context)

    def anchor(self, element: Element) -> str | None:
        """The nearest xml:id: the element's own, or else that of an ancestor."""
        if (found := element.get(_XML_ID)) is not None:
            return found
        passed = []
        current = element.getparent()
        while current is not None and found is None:
            if current in self._anchors:
                found = self._anchors[current]
                break
            if (found := current.get(_XML_ID)) is None:
                passed.append(current)
                current = current.getparent()
        for ancestor in passed:
            self._anchors[ancestor] = found
        return found

    def finding(
        self,
        element: Element | Place,
        message: str,
        help: str | None = None,
        *,
        attribute: str | None = None,
        related: Sequence[tuple[Element | Place, str]] = (),
        fix: Fix | None = None,
        severity: Severity | None = None,
        cause: str | None = None,
    ) -> Finding:
        """A finding at an element or a remembered place, with `attribute` marked in its excerpt.

        Findings with the same `cause` are reported once, with a count.
        """
        others = tuple(
            (at if isinstance(at, Place) else self.place(at), why) for at, why in related
        )
        if not isinstance(element, Place):
            place = self.place(element, attribute)
        else:
            place = element._replace(attribute=attribute) if attribute else element
        return Finding(place, message, help, others, fix, severity, cause=cause)


def _context(element: Element) -> str:
    """The start of the text that an element has, is or annotates, unless an ID comes first."""
    current: Element | None = element
    while current is not None and current.get(_XML_ID) is None:
        # A larger element is without its <t> while it is split.
        if current is element or current.tag in _SMALL or element.tag == _TEXT:
            if (text := next(current.iterchildren(_TEXT), None)) is not None:
                return " ".join((text.text or "")[: 4 * LONGEST_SUBJECT].split())[:LONGEST_SUBJECT]
        if current.tag in _STRUCTURE:
            break
        current = current.getparent()
    return ""
