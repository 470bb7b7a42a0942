"""A set definition, whichever format it was written in."""

from collections.abc import Collection
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple, TypeAlias

from foliavalidator.wording import Vocabulary, listing, quote

CONSTRAINT_TYPES = ("any", "all", "none")
DEEPEST_DESCRIPTION = 3


class Unusable(Exception):
    """A definition cannot be had or read. The message never quotes the file: it may be any file."""

    def __init__(self, message: str, help: str = "repair the set definition") -> None:
        super().__init__(message)
        self.message, self.help = message, help


class Label(NamedTuple):
    """A class of the main set, a subset, or a class of a subset."""

    subset: str | None
    class_: str | None

    def __str__(self) -> str:
        if self.subset is None:
            return f"the class {quote(self.class_ or '')}"
        value = "" if self.class_ is None else f" = {quote(self.class_)}"
        return f"the feature {quote(self.subset)}{value}"


@dataclass(eq=False, repr=False)
class Constraint:
    type: str
    links: list["Link"] = field(default_factory=list)


Link: TypeAlias = Label | Constraint


@dataclass(eq=False, repr=False)
class Classes:
    """The main set or a subset."""

    type: str = "closed"  # or open, empty, mixed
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
    links: dict[Label, list[Link]] = field(default_factory=dict)
    unlisted: set[str] = field(default_factory=set)  # classes that are a member of nothing

    def broken_links(self, labels: Collection[Label]) -> list[tuple[Label, Link]]:
        """The links that start at one of an element's labels, and do not hold for it."""
        links = ((label, link) for label in labels for link in self.links.get(label, ()))
        return [(label, link) for label, link in links if _holds(link, labels) is False]


def _holds(link: Link, labels: Collection[Label]) -> bool | None:
    """None for what is to be ignored: a constraint without links, or a cycle."""
    verdicts: dict[Link, bool | None] = {}
    pending = [(link, False)]  # with whether its own links have been judged
    while pending:
        current, is_ready = pending.pop()
        if isinstance(current, Label):
            verdicts[current] = current in labels
        elif is_ready:
            if inner := [verdicts[each] for each in current.links if verdicts[each] is not None]:
                by_type = {"any": any(inner), "all": all(inner), "none": not any(inner)}
                verdicts[current] = by_type[current.type]
        elif current not in verdicts:
            verdicts[current] = None
            pending += [(current, True), *((each, False) for each in current.links)]
    return verdicts[link]


def described(link: Link, depth: int = 0) -> str:
    if isinstance(link, Label):
        return str(link)
    if depth == DEEPEST_DESCRIPTION:
        return "further conditions"
    inner = sorted(described(each, depth + 1) for each in link.links[:12])
    text = listing(inner, "and" if link.type == "all" else "or", most=12)
    text = f"the absence of {text}" if link.type == "none" else text
    return f"({text})" if depth and len(inner) > 1 else text
