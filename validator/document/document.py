"""Everything that a rule can know about the document that is being read."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeAlias, TypeVar

from foliavalidator.choices import Choice
from foliavalidator.diagnostics import Severity
from foliavalidator.document import corrections, effective_content
from foliavalidator.document.block import Block, name_of, type_of, written_name
from foliavalidator.document.declarations import Declaration, Declarations
from foliavalidator.document.ids import IdIndex
from foliavalidator.document.reference_index import ReferenceIndex
from foliavalidator.document.usage import UsageIndex
from foliavalidator.document.versions import FOLIA_2, version_of
from foliavalidator.document.words import WordFinder
from foliavalidator.edits import Fix
from foliavalidator.findings import Finding, Place, Spot
from foliavalidator.inputs.encoding import Encoding
from foliavalidator.inputs.source import Source
from foliavalidator.options import Options
from foliavalidator.parsing.parser import Element
from foliavalidator.parsing.recovery.gaps import RecoveryGaps
from foliavalidator.schemas.model import FOLIA, XML_ID, Kind, lxml_attribute
from foliavalidator.schemas.table import names, tags

T = TypeVar("T")
LONGEST_SUBJECT = 80
_TEXT = f"{FOLIA}t"
_NEVER_SPLIT = tags("w", "str")
_STRUCTURE = tags(*names(Kind.STRUCTURE))
_INLINE = names(Kind.INLINE)
# When a large element is split over several blocks, these children stay with it until it ends.
_KEPT_WITH_PARENT = names(Kind.INLINE, Kind.CONTENT)
_XML_ID = XML_ID.encode()  # lxml looks up bytes faster.
_new_finding = Finding.__new__  # as it is before `compat` wraps it, which takes time
_Anchor: TypeAlias = tuple[str | None, Element | None]  # an xml:id, and the element that has it


@dataclass(eq=False, repr=False)
class ReadingPlan:
    """What has to be kept while the document is parsed, as far as earlier attempts have shown."""

    declarations: Declarations | None = None  # if <metadata> comes too late to be read first
    indexes_references: bool = False
    keeps_all_text: bool = False
    keeps_blanks: bool = False  # white space that looks like indentation
    unread: RecoveryGaps = field(default_factory=RecoveryGaps)  # what broken XML has lost
    whole: set[str] = field(default_factory=set)  # names and @attributes that are never split


class Reparse(BaseException):  # It has to pass through a rule's `except Exception`.
    """The document has to be parsed again, because its `ReadingPlan` now keeps more."""


class RootChild(NamedTuple):
    name: str  # "" if FoLiA has no such element
    place: Place


class Misspelling(NamedTuple):
    """A wrong name that has been corrected in the tree."""

    place: Place  # It has an attribute if the name of that attribute is wrong.
    element: str  # as it is written
    meant: str


class SchemaRefusal(NamedTuple):
    place: Place
    message: str  # in libxml2's words
    is_about_xsi: bool  # An XSD validator obeys xsi:type and xsi:nil, and RelaxNG does not.


class Document:
    """The second argument of every rule. docs/add-a-rule.md describes its public part."""

    block: Block  # the elements that the rules are looking at now

    def __init__(self, source: Source, options: Options, root: Element, plan: ReadingPlan):
        self.source = source  # If the XML is broken, this is the mended text.
        self.as_written = source
        self.options = options
        self.plan = plan
        self.unread = plan.unread
        self.id = root.get(XML_ID)
        self.version = version_of(root)
        self.is_legacy = self.version < FOLIA_2

        # The indexes. `document.reader` fills them before the rules see an element.
        self.declarations = plan.declarations or Declarations(None, self.place, self.is_legacy)
        self.usage = UsageIndex()
        self.ids = IdIndex()
        self.ids.stand_ins.update(dict.fromkeys(plan.unread.ids, (0, "", None)))
        self._references = ReferenceIndex()
        self.root_children: list[RootChild] = []

        # What the schema stage has found.
        self.passes_schema = True  # for the current block
        self.schema_refusals: list[SchemaRefusal] = []  # the first, and the first about xsi

        # What the parser has seen so far.
        self.encoding = Encoding("utf-8")
        self.size = 0  # in bytes
        self.has_special_markup = False  # perhaps a comment, processing instruction or CDATA
        self.has_empty_value = False  # perhaps an attribute with an empty value
        # Those of the current block, by the position of the element and the wrong attribute.
        self.misspelt: dict[tuple[int, str | None], Misspelling] = {}
        # The type of each declaration that is too wrong for that. It counts, so that its uses pass.
        self.garbled_declarations: dict[Element, str] = {}

        # The fingerprint of each set definition that the verdict rests on, by name and folder.
        self.dependencies: dict[tuple[str, str | None], str] = {}
        self._words = WordFinder(source, options, self.ids)
        self._per_block: dict[Callable[..., Any], Any] = {}
        self._per_document: dict[Callable[..., Any], Any] = {UsageIndex: self.usage}
        self._by_position: dict[int, Element] = {}  # of this block, as far as they were needed
        self._anchors: dict[Element, _Anchor] = {}

    @property
    def references(self) -> ReferenceIndex:
        """The index of references takes time and memory, so it is built only if a rule asks."""
        if not self.plan.indexes_references:
            self.plan.indexes_references = True
            raise Reparse
        return self._references

    def children(self, element: Element, *names: str) -> list[Element]:
        """Return the children after corrections: all of them, or those with these names."""
        return self._children(element, names)

    def host(self, element: Element) -> Element | None:
        """Return the parent, or in a correction the element that holds the correction."""
        return corrections.corrected_element(element)

    def annotations(
        self, element: Element, name: str | None = None, set: str | None = None
    ) -> list[Element]:
        """Return the inline annotations after corrections: all, or those of one type or set."""
        annotations = self._children(element, [name] if name else _INLINE)
        if set is None:
            return annotations
        return [each for each in annotations if set in (self.set_of(each), each.get("set"))]

    def annotation(self, element: Element, name: str, set: str | None = None) -> Element | None:
        """Return the first of `annotations`, such as a word's <pos>, or None."""
        annotations = self.annotations(element, name, set)
        return annotations[0] if annotations else None

    def declaration_of(self, element: Element) -> Declaration | None:
        """Return the declaration of the element's type and set, or None if there is none."""
        element_type = type_of(element)
        if element_type is None or element_type.annotation is None:
            return None
        name = element.get("set") if "set" in element_type.attributes else None
        return self.declarations.resolve(element_type.annotation, name)

    def set_of(self, element: Element) -> str | None:
        """Return the full name of the element's set, even if it has an alias or is the default."""
        declaration = self.declaration_of(element)
        return declaration.set if declaration else element.get("set")

    def words(self, element: Element) -> list[Element]:
        """Return the words that a span, role, layer or <wref> refers to, or those in an element.

        A reference that names no earlier word is left out, since another rule reports it.
        """
        self._require_whole(element)
        if not effective_content.refers_to_words(element):
            return effective_content.words_in(element)
        words = [self._words.find(wref, self.block) for wref in effective_content.wrefs_in(element)]
        return [word for word in words if word is not None]

    def wrefs(self, span: Element) -> list[Element]:
        """Return the references of a span, role or layer and of its parts, after corrections."""
        self._require_whole(span)
        return effective_content.wrefs_in(span)

    def word_position(self, wref: Element) -> int | None:
        """Return the `position` of a reference's word. For far words it is faster than `words`."""
        return self._words.position(wref, self.block)

    def text(self, element: Element, class_: str = "current") -> str:
        """Return the element's own text after corrections, or that of its parts or words, or ""."""
        if effective_content.refers_to_words(element):
            return effective_content.joined_text(self.words(element), class_)
        self._require_whole(element)
        return effective_content.text_in(element, class_)

    def is_authoritative(self, element: Element) -> bool:
        """Return False inside an original, a suggestion or an alternative, and under auth="no"."""
        return corrections.is_authoritative(element)

    def written_name(self, element: Element) -> str:
        """Return the name that the element has in the file, which may be an old one."""
        if self.block.old_roles and element in self.per_block(_old_roles):
            return "relation"
        return written_name(element)

    def position(self, element: Element) -> int:
        """Return how many elements come before this one. Edits name elements by this number."""
        return self.block.index_of[element]

    def element_at(self, place: Place) -> Element:
        """Return the element of a place that was made for the elements of this call of a rule."""
        if place.element not in self._by_position:  # The method `place` has not made it.
            self._by_position = {at: element for element, at in self.block.index_of.items()}
        return self._by_position[place.element]

    def place(self, element: Element, attribute: str | None = None, spot: Spot = Spot.TAG) -> Place:
        """Return where the element is. Unlike the element, the place may be kept for later."""
        subject = written_name(element)
        if attribute is not None:
            value = element.get(lxml_attribute(attribute), "")
            subject = f"{subject} {attribute}={value[:LONGEST_SUBJECT]}"
        position = self.block.index_of[element]
        self._by_position[position] = element
        anchor, holder = self._find_anchor(element)
        return Place(position, anchor, subject, attribute, spot, _context(element, holder))

    def anchor(self, element: Element) -> str | None:
        """Return the nearest xml:id: the element's own, or else that of an ancestor."""
        return self._find_anchor(element)[0]

    def finding(
        self,
        element: Element | Place,
        message: str,
        help: str | None = None,
        *,
        attribute: str | None = None,
        related: Sequence[tuple[Element | Place, str]] = (),
        fix: Fix | None = None,
        choices: Sequence[Choice] | None = None,
        severity: Severity | None = None,
        group: str | None = None,
        topic: str | None = None,
    ) -> Finding:
        """Make a finding at an element, or at a place that the rule has kept.

        `attribute` is what the report marks, and `related` are other places, each with a label.
        Findings with the same `group` are one mistake, and become one diagnostic. The `topic` says
        what is wrong without IDs or positions, and is the cause in the summary of a corpus.
        """
        place = element if isinstance(element, Place) else self.place(element, attribute)
        if attribute and place.attribute != attribute:
            place = place._replace(attribute=attribute)
        places = []
        for at, why in related:
            places.append((at if isinstance(at, Place) else self.place(at), why))
        return _new_finding(
            Finding,
            place,
            message,
            help,
            tuple(places),
            fix,
            severity,
            group=group,
            topic=topic,
            choices=None if choices is None else tuple(choices),
        )

    def state(self, create: Callable[[], T]) -> T:
        """Return this document's one result of `create()`. Keep places in it, not elements."""
        if create not in self._per_document:
            self._per_document[create] = create()
        return self._per_document[create]  # type: ignore[no-any-return]

    def per_block(self, compute: Callable[["Document"], T]) -> T:
        """Return `compute(document)`, which is cached for as long as the current elements last."""
        if compute not in self._per_block:
            self._per_block[compute] = compute(self)
        return self._per_block[compute]  # type: ignore[no-any-return]

    def end_block(self) -> None:
        """Let go of the current elements, so that lxml can free them."""
        self._per_block.clear()
        self._by_position.clear()
        self._anchors.clear()
        self.garbled_declarations.clear()
        self._words.end_block()
        self.usage.in_block = []
        del self.block

    def close(self) -> None:
        self.ids.close()
        self._words.close()

    def _find_anchor(self, element: Element) -> _Anchor:
        anchor: _Anchor = (None, None)
        without_id = []
        current: Element | None = element
        while current is not None:
            if current in self._anchors:
                anchor = self._anchors[current]
                break
            if (id_ := current.get(_XML_ID)) is not None:
                anchor = (id_, current)
                break
            without_id.append(current)
            current = current.getparent()
        for ancestor in without_id[1:]:  # This cache keeps deeply nested documents fast.
            self._anchors[ancestor] = anchor
        return anchor

    def _children(self, element: Element, names: Collection[str]) -> list[Element]:
        if element in self.block.partial and not self._has_all_children_named(element, names):
            self._require_whole(element)
        children = corrections.authoritative_children(element)
        return [child for child in children if name_of(child) in names] if names else children

    def _has_all_children_named(self, element: Element, names: Collection[str]) -> bool:
        """A large element that ends in this block has lost its parts, but not its annotations."""
        if not names or not _KEPT_WITH_PARENT.issuperset(names):
            return False
        is_open = any(element is container.element for container in self.block.containers)
        return not is_open and not self._words.is_copy(element, self.block)

    def _require_whole(self, element: Element) -> None:
        """Parse the document again if a rule looks into an element that has been split."""
        if element in self.block.partial:
            # If this kind is kept whole already, the element lies in an earlier block. Only
            # keeping the whole document helps then.
            name = name_of(element)
            self.plan.whole.add("FoLiA" if name in self.plan.whole else name)
            raise Reparse


def _old_roles(document: Document) -> set[Element]:
    return set(document.block.old_roles)


def _context(element: Element, holder_of_id: Element | None) -> str:
    """Return the start of the text that the element belongs to, or "" if an ID is nearer.

    A baseline uses this to tell apart the places that have the same anchor.
    """
    current: Element | None = element
    while current is not None and current is not holder_of_id:
        # Other ancestors may be split, and then their <t> is not in the tree.
        if current is element or current.tag in _NEVER_SPLIT or element.tag == _TEXT:
            text = next(current.iterchildren(_TEXT), None) if len(current) else None
            if text is not None:
                words = (text.text or "")[: 4 * LONGEST_SUBJECT].split()
                return " ".join(words)[:LONGEST_SUBJECT]
        if current.tag in _STRUCTURE:
            break
        current = current.getparent()
    return ""
