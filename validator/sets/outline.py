"""The sets, classes and constraints of a definition as they are written, faults included.

The readers of both formats produce an outline. The rules for definitions look for faults in it,
and --deep turns it into a `SetDefinition`.
"""

from collections import defaultdict
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, NamedTuple, TypeAlias

from foliavalidator.parsing.parser import Element
from foliavalidator.sets.model import (
    CONSTRAINT_TYPES,
    SET_TYPES,
    Classes,
    Condition,
    Constraint,
    Label,
    SetDefinition,
)

MAX_NAMES_OF_A_SUBSET = 10  # It should have one. Each further one repeats all its classes.


class Span(NamedTuple):
    """A stretch of a file's text."""

    start: int
    end: int


# Where something is written. It is None under --deep, which does not look for places in RDF.
Origin: TypeAlias = Element | Span | None
PartKind: TypeAlias = Literal["set", "class", "constraint"]


class Value(NamedTuple):
    """A name or a type, and where it is written."""

    text: str
    origin: Origin


@dataclass(eq=False, repr=False)
class Reference:
    """A <constrain>, or the object of an fsd:constrain."""

    id: str
    origin: Origin
    targets: list["Part"]  # empty if nothing has that ID
    namesake: "Part | None" = None  # in legacy XML: a part elsewhere that has the same ID


@dataclass(eq=False, repr=False)
class Part:
    """The main set, a subset, a class or a constraint."""

    kind: PartKind
    id: str  # what references use: the xml:id, or in RDF the IRI
    origin: Origin
    names: list[Value] = field(default_factory=list)  # what documents use; there should be one
    written_type: Value | None = None
    members: list["Part"] = field(default_factory=list)  # of a set: its classes and subsets
    references: list[Reference] = field(default_factory=list)  # to what it requires

    @property
    def known_types(self) -> tuple[str, ...]:
        return CONSTRAINT_TYPES if self.kind == "constraint" else SET_TYPES

    @property
    def has_unknown_type(self) -> bool:
        return self.written_type is not None and self.written_type.text not in self.known_types

    @property
    def type(self) -> str:
        if self.written_type is None or self.has_unknown_type:
            return self.known_types[0]
        return self.written_type.text

    def members_of_kind(self, kind: PartKind) -> list["Part"]:
        return [member for member in self.members if member.kind == kind]


@dataclass(eq=False, repr=False)
class Outline:
    parts: list[Part] = field(default_factory=list)  # in the order of the file

    @cached_property
    def order(self) -> dict[Part, int]:
        return {part: number for number, part in enumerate(self.parts)}

    def of_kind(self, kind: PartKind) -> list[Part]:
        return [part for part in self.parts if part.kind == kind]

    def without_parent(self, kind: PartKind) -> list[Part]:
        """Return the parts that are a member of no set. Of the sets, that should be just one."""
        members = {member for part in self.parts for member in part.members}
        return [part for part in self.of_kind(kind) if part not in members]


class Interpretation:
    """Works out what the parts of an outline mean for a document."""

    def __init__(self, outline: Outline, main_set: Part) -> None:
        # A part can have several meanings, since a class can be a member of several sets.
        self.meanings: defaultdict[Part, list[Condition]] = defaultdict(list)
        self._conditions_by_id: dict[str, Condition | None] = {}
        self.definition = SetDefinition(Classes(main_set.type))
        self._add_classes(main_set, self.definition.main, None)
        for subset in main_set.members_of_kind("set"):
            self._add_subset(subset)
        for part in outline.without_parent("class"):
            self.definition.unlisted.update(name.text for name in part.names)
        for part in outline.of_kind("constraint"):
            self.meanings[part].append(Constraint(part.type))
        for meanings in self.meanings.values():
            meanings[:] = dict.fromkeys(meanings)
        for part in outline.parts:
            if part.references:
                self._add_conditions(part)

    def _add_subset(self, subset: Part) -> None:
        for name in subset.names[:MAX_NAMES_OF_A_SUBSET]:
            classes = self.definition.subsets.setdefault(name.text, Classes(subset.type))
            self._add_classes(subset, classes, name.text)
            self.meanings[subset].append(Label(name.text, None))

    def _add_classes(self, set_: Part, classes: Classes, subset_name: str | None) -> None:
        for member in set_.members_of_kind("class"):
            for name in member.names:
                classes.names.add(name.text)
                self.meanings[member].append(Label(subset_name, name.text))

    def _condition_for(self, reference: Reference) -> Condition | None:
        """Return what a reference requires. All references to one ID share the result."""
        if reference.id not in self._conditions_by_id:
            meanings = [each for target in reference.targets for each in self.meanings[target]]
            if len(meanings) > 1:
                meanings = [Constraint("any", meanings)]
            self._conditions_by_id[reference.id] = meanings[0] if meanings else None
        return self._conditions_by_id[reference.id]

    def _add_conditions(self, part: Part) -> None:
        conditions = [each for each in map(self._condition_for, part.references) if each]
        if len(conditions) > 1 and len(self.meanings[part]) > 1:  # so that they are not copied
            conditions = [Constraint("all", conditions)]
        for owner in self.meanings[part]:
            if isinstance(owner, Constraint):
                owner.conditions.extend(conditions)
            else:
                self.definition.conditions.setdefault(owner, []).extend(conditions)
