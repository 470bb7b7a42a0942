"""Finds the constraints that contain themselves, and the requirements that no element can meet."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import chain

from foliavalidator.sets.model import (
    Condition,
    Constraint,
    Label,
    conditions_of,
    holds,
    innermost_first,
)
from foliavalidator.sets.outline import Interpretation, Outline, Part

# The parts of a definition share these steps, so that the time grows no faster than the file.
# A part whose search takes more than its share gets the benefit of the doubt.
SHARED_STEPS = 500_000
MIN_STEPS_PER_PART = 100


def cycles(outline: Outline) -> Iterator[list[Part]]:
    """Yield each group of constraints that contain each other. This is Kosaraju's algorithm."""
    constraints = outline.of_kind("constraint")
    inner: defaultdict[Part, list[Part]] = defaultdict(list)
    outer: defaultdict[Part, set[Part]] = defaultdict(set)
    for part in constraints:
        for reference in part.references:
            for target in reference.targets:
                if target.kind == "constraint":
                    inner[part].append(target)
                    outer[target].add(part)
    ungrouped = set(constraints)
    for part in reversed(list(innermost_first(constraints, inner.__getitem__))):
        if part in ungrouped:
            group = list(innermost_first([part], lambda each: outer[each] & ungrouped))
            ungrouped.difference_update(group)
            if len(group) > 1 or part in outer[part]:
                yield group


def impossible_parts(outline: Outline, main_set: Part) -> Iterator[tuple[Part, list[Condition]]]:
    """Yield each part whose requirements no element can meet, with its conditions.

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
    steps = max(MIN_STEPS_PER_PART, SHARED_STEPS // (len(meanings) + 1))
    constraints: dict[Condition, Part] = {
        each: part for part, each in meanings if isinstance(each, Constraint)
    }
    labels = [(part, each) for part, each in meanings if isinstance(each, Label)]

    for each in innermost_first(constraints, conditions_of):
        if isinstance(each, Constraint) and each in constraints:
            if _Search(steps, {}).is_impossible([each], frozenset()):
                yield constraints[each], [Constraint(each.type, each.conditions)]
                each.conditions = []
    # A part that contradicts itself goes before one that conflicts with another's requirements.
    for requirements in ({}, definition.conditions):
        for part, label in labels:
            conditions = definition.conditions[label]
            search = _Search(steps, requirements)
            if search.is_impossible(conditions, _with_label(frozenset(), label)):
                yield part, conditions
                definition.conditions[label] = []


class _OutOfSteps(Exception):
    pass


class _Search:
    """Looks for labels with which some conditions hold, and the labels' own requirements too."""

    def __init__(self, steps: int, requirements: dict[Label, list[Condition]]) -> None:
        self._steps_left = steps
        self._requirements = requirements

    def is_impossible(self, conditions: list[Condition], labels: frozenset[Label]) -> bool:
        try:
            return not self._can_hold(conditions, labels)
        except _OutOfSteps:
            return False

    def _can_hold(self, conditions: list[Condition], labels: frozenset[Label]) -> bool:
        """An unmet condition can only come to hold through a label that it mentions."""
        pending = [labels]
        tried = {labels}
        while pending:
            labels = pending.pop()
            unmet = self._first_unmet(conditions, labels)
            if unmet is None:
                return True
            for mentioned in innermost_first([unmet], self._conditions_of):
                if isinstance(mentioned, Label):
                    extended = _with_label(labels, mentioned)
                    main_classes = [label for label in extended if label.subset is None]
                    if len(main_classes) <= 1 and extended not in tried:
                        tried.add(extended)
                        pending.append(extended)
        return False

    def _first_unmet(
        self, conditions: list[Condition], labels: frozenset[Label]
    ) -> Condition | None:
        self._take_steps(len(labels))
        required = [self._requirements.get(label, []) for label in sorted(labels, key=str)]
        for condition in chain(conditions, *required):
            if holds(condition, labels, self._conditions_of) is False:
                return condition
        return None

    def _conditions_of(self, condition: Condition) -> list[Condition]:
        inner = conditions_of(condition)
        self._take_steps(1 + len(inner))
        return inner

    def _take_steps(self, count: int) -> None:
        self._steps_left -= count
        if self._steps_left < 0:
            raise _OutOfSteps


def _with_label(labels: frozenset[Label], label: Label) -> frozenset[Label]:
    """An element that has a certain feature also has a feature in that subset."""
    if label.subset is None:
        return labels | {label}
    return labels | {label, Label(label.subset, None)}
