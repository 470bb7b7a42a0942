"""What a set definition allows, whichever format it was written in."""

from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple, TypeAlias, TypeVar

from foliavalidator.wording import Vocabulary, listing, quote

# In each list, the first type is the default.
SET_TYPES = ("closed", "open", "empty", "mixed")
CONSTRAINT_TYPES = ("any", "all", "none")
MAX_DESCRIBED_DEPTH = 3
MAX_DESCRIBED_CONDITIONS = 12
_Node = TypeVar("_Node")


class UnusableSet(Exception):
    """A definition cannot be found, downloaded or read.

    The message never quotes the file, because a stranger's document can name any file as its set.
    """

    def __init__(self, message: str, help: str | None = None) -> None:
        super().__init__(message)
        self.message = message
        self.help = help


class Label(NamedTuple):
    """Something that an element can have: a class, a feature in a subset, or a certain feature."""

    subset: str | None  # None for a class of the main set
    class_: str | None  # None for any feature in the subset

    def __str__(self) -> str:
        if self.subset is None:
            return f"the class {quote(self.class_ or '')}"
        if self.class_ is None:
            return f"the feature {quote(self.subset)}"
        return f"the feature {quote(self.subset)} = {quote(self.class_)}"


@dataclass(eq=False, repr=False)
class Constraint:
    """Holds if any, all or none of its conditions hold."""

    type: str
    conditions: list["Condition"] = field(default_factory=list)


# A label holds if the element has it.
Condition: TypeAlias = Label | Constraint


class Requirement(NamedTuple):
    """An element that has the label must meet the condition."""

    label: Label
    condition: Condition

    def __str__(self) -> str:
        return f"{self.label} requires {describe(self.condition)}"


@dataclass(eq=False, repr=False)
class Classes:
    """The classes of the main set or of a subset."""

    type: str = SET_TYPES[0]
    names: set[str] = field(default_factory=set)

    def accepts(self, name: str) -> bool:
        return self.type == "open" or (self.type != "empty" and name in self.names)

    @cached_property
    def vocabulary(self) -> Vocabulary:
        return Vocabulary(self.names)


@dataclass(eq=False, repr=False)
class SetDefinition:
    main: Classes
    subsets: dict[str, Classes] = field(default_factory=dict)
    conditions: dict[Label, list[Condition]] = field(default_factory=dict)
    unlisted: set[str] = field(default_factory=set)  # classes that are a member of no set

    def has(self, label: Label) -> bool:
        """Return whether the definition allows this class or feature."""
        classes = self.main if label.subset is None else self.subsets.get(label.subset)
        return classes is not None and (label.class_ is None or classes.accepts(label.class_))

    def unmet_requirements(self, labels: Collection[Label]) -> list[Requirement]:
        """Return the requirements that an element with these labels does not meet."""
        return [
            Requirement(label, condition)
            for label in labels
            for condition in self.conditions.get(label, ())
            if holds(condition, labels) is False
        ]


def conditions_of(condition: Condition) -> list[Condition]:
    return condition.conditions if isinstance(condition, Constraint) else []


def holds(
    condition: Condition,
    labels: Collection[Label],
    inside: Callable[[Condition], list[Condition]] = conditions_of,
) -> bool | None:
    """Return whether an element with these labels meets the condition.

    Return None for what is ignored: a constraint without conditions, or a cycle.
    """
    verdicts: dict[Condition, bool | None] = {}
    for current in innermost_first([condition], inside):
        if isinstance(current, Label):
            verdicts[current] = current in labels
            continue
        inner = [verdicts[each] for each in current.conditions if verdicts.get(each) is not None]
        by_type = {"any": any(inner), "all": all(inner), "none": not any(inner)}
        verdicts[current] = by_type[current.type] if inner else None
    return verdicts[condition]


def innermost_first(
    starts: Iterable[_Node], inside: Callable[[_Node], Iterable[_Node]]
) -> Iterator[_Node]:
    """Yield the starts and all that is inside them, each once and after what is inside it.

    This uses no recursion, because a definition can nest constraints to any depth.
    """
    entered: set[_Node] = set()
    pending = [(start, False) for start in starts][::-1]
    while pending:
        current, is_finished = pending.pop()
        if is_finished:
            yield current
        elif current not in entered:
            entered.add(current)
            pending.append((current, True))
            pending.extend((each, False) for each in inside(current))


def describe(condition: Condition, depth: int = 0) -> str:
    """Return the condition in words, such as 'the class "N" or the class "A"'."""
    if isinstance(condition, Label):
        return str(condition)
    if depth == MAX_DESCRIBED_DEPTH:
        return "further conditions"
    shown = condition.conditions[:MAX_DESCRIBED_CONDITIONS]
    inner = sorted(describe(each, depth + 1) for each in shown)
    conjunction = "and" if condition.type == "all" else "or"
    text = listing(inner, conjunction, MAX_DESCRIBED_CONDITIONS)
    if condition.type == "none":
        text = f"the absence of {text}"
    return f"({text})" if depth and len(inner) > 1 else text
