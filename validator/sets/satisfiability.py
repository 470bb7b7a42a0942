"""Finds the classes, subsets and constraints whose requirements no element can meet."""

from collections.abc import Iterator

from foliavalidator.sets.model import (
    Condition,
    Constraint,
    Label,
    SetDefinition,
    holds,
    innermost_first,
)
from foliavalidator.sets.outline import Interpretation, Outline, Part

MAX_TRIES = 2_000  # for each part; after that it gets the benefit of the doubt


def impossible_parts(outline: Outline, main_set: Part) -> Iterator[tuple[Part, list[Condition]]]:
    """Yield each such part with its conditions.

    The conditions are then dropped, so that the parts which depend on it are not blamed too.
    """
    interpretation = Interpretation(outline, main_set)
    definition = interpretation.definition
    meanings = [
        (part, meaning)
        for part in outline.parts
        if part.references
        for meaning in interpretation.meanings[part]
    ]
    constraints = [(part, each) for part, each in meanings if isinstance(each, Constraint)]
    labels = [(part, each) for part, each in meanings if isinstance(each, Label)]

    constraints.sort(key=lambda pair: len(list(innermost_first(pair[1]))))  # inner ones first
    for part, constraint in constraints:
        if not _can_hold([constraint], frozenset(), None):
            yield part, [Constraint(constraint.type, constraint.conditions)]
            constraint.conditions = []
    # A part that contradicts itself goes before one that conflicts with another's requirements.
    for others in (None, definition):
        for part, label in labels:
            conditions = definition.conditions[label]
            if conditions and not _can_hold(conditions, _with_label(frozenset(), label), others):
                yield part, conditions
                definition.conditions[label] = []


def _can_hold(
    conditions: list[Condition], labels: frozenset[Label], definition: SetDefinition | None
) -> bool:
    """Return whether labels can be added so that the conditions, and any definition's, all hold.

    An unmet condition can only come to hold through a label that it mentions, so those are tried.
    """
    pending = [labels]
    tried = {labels}
    while pending:
        labels = pending.pop()
        unmet = [each for each in conditions if holds(each, labels) is False]
        if not unmet and definition:
            unmet = [
                each.condition for each in definition.unmet_requirements(sorted(labels, key=str))
            ]
        if not unmet or len(tried) > MAX_TRIES:
            return True
        for mentioned in innermost_first(unmet[0]):
            if isinstance(mentioned, Label):
                extended = _with_label(labels, mentioned)
                main_classes = [label for label in extended if label.subset is None]
                if len(main_classes) <= 1 and extended not in tried:
                    tried.add(extended)
                    pending.append(extended)
    return False


def _with_label(labels: frozenset[Label], label: Label) -> frozenset[Label]:
    """An element that has a certain feature also has a feature in that subset."""
    if label.subset is None:
        return labels | {label}
    return labels | {label, Label(label.subset, None)}
