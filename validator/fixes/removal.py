"""Extends the removals of a choice to the spans and layers that they leave without meaning."""

from collections.abc import Sequence

from foliavalidator.document.block import name_of, type_of
from foliavalidator.edits import Edit, Remove
from foliavalidator.engine.inspection import Inspection
from foliavalidator.fixes.draft import Step
from foliavalidator.parsing.parser import Element, parse_whole
from foliavalidator.schemas.model import Kind
from foliavalidator.schemas.table import names, tags

_TEXTS = tags("t", "ph")
_GIVE_WORDS = names(Kind.SPAN, Kind.ROLE, Kind.SUBTOKEN) | {"wref", "xref", "correction"}


def with_all_that_goes(steps: Sequence[Step], inspection: Inspection) -> list[Step]:
    """Return the steps with those further removals, and with the words in what they remove."""
    if not any(isinstance(edit, Remove) for step in steps for edit in step.fix.edits):
        return list(steps)
    elements = list(parse_whole(inspection.source, inspection.options.limits).iter())
    positions = {element: position for position, element in enumerate(elements)}
    edits = [edit for step in steps for edit in step.fix.edits]
    removed = {elements[edit.element] for edit in edits if isinstance(edit, Remove)}
    # Children come after their parent, so going backwards meets each parent after all of them.
    parents = {above for element in removed for above in element.iterancestors()}
    for parent in sorted(parents, key=positions.__getitem__, reverse=True):
        if _loses_its_meaning(parent, removed):
            removed.add(parent)

    def extended(step: Step) -> Step:
        edits: list[Edit] = []
        drops = [step.drops]
        for edit in step.fix.edits:
            if isinstance(edit, Remove):
                element = elements[edit.element]
                outermost = [element, *(e for e in element.iterancestors() if e in removed)][-1]
                edit = Remove(positions[outermost])
                drops += _words_in(outermost)
            edits.append(edit)
        return Step(step.fault, step.fix._replace(edits=tuple(edits)), " ".join(drops))

    return [extended(step) for step in steps]


def _loses_its_meaning(element: Element, removed: set[Element]) -> bool:
    element_type = type_of(element)
    lost = {name_of(child) for child in element if child in removed}
    if element_type is None or not lost:
        return False
    left = {name_of(child) for child in element if child not in removed}
    if element_type.kind in (Kind.SPAN, Kind.ROLE):
        lacks_role = any(role in lost - left for role in element_type.needs)
        return lacks_role or (left.isdisjoint(_GIVE_WORDS) and not lost.isdisjoint(_GIVE_WORDS))
    is_collection = element_type.kind is Kind.LAYER or element_type.name in ("alt", "altlayers")
    return is_collection and not left


def _words_in(element: Element) -> list[str]:
    """A choice that removes running text along with its element has to name those words itself."""
    if element.tag in _TEXTS:
        return ["".join(element.itertext())]
    return [inner.text or "" for inner in element.iter() if inner.tag not in _TEXTS]
