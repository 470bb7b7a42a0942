"""Works out what the references other than <wref> mean, if no element has their ID."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from foliavalidator import (
    ELEMENTS,
    CommentOut,
    Document,
    Edit,
    Finding,
    Fix,
    Remove,
    RemoveAttribute,
    SetAttribute,
    quote,
)
from foliavalidator.advice.references.id_mistakes import (
    Explanation,
    Mistake,
    WrongReference,
    explain_references,
    explain_undeclared,
    form_of,
)
from foliavalidator.advice.references.unresolved import split_reference
from foliavalidator.advice.remedy import Remedy, advised, refer_to
from foliavalidator.document.id_references import LIST_ATTRIBUTES
from foliavalidator.document.text.pointers import Pointer, suspect_pointers
from foliavalidator.wording import Vocabulary, quoted_listing

FEW_SUBMETADATA = 20  # Among more IDs than this, one that is spelt alike may be so by chance.
_OTHER_NAMES = (Mistake.OTHER_PREFIX, Mistake.OTHER_NAMING)


def unknown_submetadata(findings: Iterable[Finding], document: Document) -> Iterator[Finding]:
    unknown = [(each, document.element_at(each.place).get("metadata", "")) for each in findings]
    declared = document.declarations.submetadata
    explanations = explain_undeclared({id_ for _, id_ in unknown}, declared)
    spellings = Vocabulary(declared if len(declared) < FEW_SUBMETADATA else ())
    for finding, id_ in unknown:
        explanation = explanations.get(id_)
        mistake = explanation.mistake.value if explanation else None
        if meant := explanation.only_id if explanation else spellings.closest(id_):
            finding = advised(finding, refer_to(finding.place, "metadata", meant, mistake), id_)
        elif mistake:
            advice = f"{mistake}: write the ID of one <submetadata>"
            finding = advised(finding, Remedy(advice, cause=mistake))
        yield finding


def dangling_reference(findings: Iterable[Finding], document: Document) -> Iterator[Finding]:
    pointers = {each.place: each for each in document.per_block(suspect_pointers)}
    all_findings = list(findings)
    dangling = [(pointers[each.place], each.group or "") for each in all_findings]
    guesser = _DanglingPointers(dangling, document)
    for finding, (pointer, id_) in zip(all_findings, dangling, strict=True):
        yield advised(finding, guesser.advice_for(pointer, id_), id_)


class _DanglingPointers:
    """Looks at all dangling references together. Each comes with its first missing ID."""

    def __init__(self, dangling: list[tuple[Pointer, str]], document: Document) -> None:
        by_type: defaultdict[str | None, list[WrongReference]] = defaultdict(list)
        for pointer, id_ in dangling:
            by_type[_target_name(pointer)].append(WrongReference(id_, pointer.hint))
        self._explanations = {
            name: explain_references(
                references,
                document.ids,
                [name] if name else None,
                document_id=document.id,
                file_name=document.source.name,
            )
            for name, references in by_type.items()
        }
        self._forms = {form_of(id_) for id_, _ in document.ids}
        # A translation often has the IDs of its original under another prefix. Where changing the
        # prefix would relate an element to itself, the relations lack their link to such a file.
        self._relations_leave_document = False
        for pointer, id_ in dangling:
            explanation = self._explanation_of(pointer, id_)
            if pointer.name == "xref" and explanation and explanation.mistake in _OTHER_NAMES:
                self._relations_leave_document |= explanation.only_id == pointer.owner

    def advice_for(self, pointer: Pointer, id_: str) -> Remedy:
        explanation = self._explanation_of(pointer, id_)
        if explanation is None:
            fix = Fix("drop the reference", (_drop(pointer, id_),))
            is_gone = form_of(id_) in self._forms
            return Remedy("correct the ID, or remove the reference", fix if is_gone else None)
        mistake, meant = explanation
        if self._may_leave_document(pointer, mistake):
            topic = "a reference seems to be meant for another document"
            return Remedy(
                "if it is meant for another document, name that in xlink:href", None, topic
            )
        position = pointer.place.element
        if pointer.attribute in LIST_ATTRIBUTES and meant:
            ids: list[str] = []
            for old in pointer.ids:
                ids += meant if old == id_ else [old]
            topic = "the IDs in a list are separated by spaces" if len(meant) > 1 else mistake.value
            edit = SetAttribute(position, pointer.attribute, " ".join(ids))
            fix = Fix(f"refer to {quoted_listing(meant)}", (edit,))
            return Remedy(f"{topic}; did you mean {quote(' '.join(meant))}?", fix, topic)
        if explanation.only_id:
            return refer_to(pointer.place, "id", explanation.only_id, mistake)
        advice = f"{mistake}: write one <{pointer.name}> for each target"
        if pointer.name != "xref" or pointer.hint or not meant:
            return Remedy(advice, None, mistake.value)
        same_type = {"type": pointer.type} if pointer.type else {}
        edits = split_reference(position, "xref", [{"id": each} | same_type for each in meant])
        return Remedy(advice, Fix("write one <xref> for each target", edits), mistake.value)

    def _explanation_of(self, pointer: Pointer, id_: str) -> Explanation | None:
        return self._explanations[_target_name(pointer)].get(WrongReference(id_, pointer.hint))

    def _may_leave_document(self, pointer: Pointer, mistake: Mistake) -> bool:
        if pointer.name == "xref" and mistake in _OTHER_NAMES:
            return self._relations_leave_document
        return mistake is Mistake.FILE_NAME


def _target_name(pointer: Pointer) -> str | None:
    return pointer.type if pointer.type in ELEMENTS else None


def _drop(pointer: Pointer, id_: str) -> Edit:
    position = pointer.place.element
    if remaining := [other for other in pointer.ids if other != id_]:
        return SetAttribute(position, pointer.attribute, " ".join(remaining))
    if pointer.name != "xref":
        return RemoveAttribute(position, pointer.attribute)
    if pointer.hint:
        return CommentOut(position, f"xref id={quote(id_)} t={quote(pointer.hint)}")
    return Remove(position)
