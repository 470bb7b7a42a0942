"""Works out from the table of elements which nodes one step of an XPath can reach in FoLiA."""

from collections.abc import Mapping
from functools import cache
from typing import NamedTuple, TypeAlias

from foliavalidator.schemas.model import NAMESPACE, PREFIXES
from foliavalidator.schemas.table import ELEMENTS, OLD_NAMES
from foliavalidator.wording import Vocabulary, quote

Nodes: TypeAlias = frozenset[str]  # names of FoLiA's elements, and the three names below
ROOT = frozenset(["/"])
LEAF = frozenset(["(an attribute, a text or a comment)"])
UNKNOWN = frozenset(["(anything, as in foreign data)"])  # From here on no step is a mistake.
FOREIGN_DATA = frozenset(["foreign-data"])

_TYPES = {name: ELEMENTS[OLD_NAMES.get(name, name)] for name in (*ELEMENTS, *OLD_NAMES)}
ELEMENT_NAMES = frozenset(_TYPES)
ALL_NODES = ELEMENT_NAMES | ROOT | LEAF
_CHILDREN = {"/": LEAF | {"FoLiA"}} | {
    name: LEAF | {child for child in _TYPES if _TYPES[child].name in parent.children}
    for name, parent in _TYPES.items()
}


class Mistake(Exception):
    """The message says what is wrong, as a clause that follows the expression."""


class Step(NamedTuple):
    axis: str
    kind: str | None = None  # as in text(); a step has either this or a name
    prefix: str | None = None
    name: str = "*"


def follow(
    step: Step,
    nodes: Nodes,
    prefixes: Mapping[str, str] = PREFIXES,
    seeks_foreign: bool = False,
    must_match: bool = False,
) -> Nodes:
    """Return where the step leads from these nodes, or raise a `Mistake`.

    seeks_foreign: The rule shows that it is about foreign data, where any name may occur.
    must_match: Also refuse an element at a place where FoLiA does not allow it. A test may well
        ask for that, but a rule with such a context would never run.
    """
    goes_down = step.axis in ("child", "descendant", "descendant-or-self")
    if nodes >= UNKNOWN or (nodes == FOREIGN_DATA and goes_down):
        return UNKNOWN
    if step.axis in ("attribute", "namespace"):
        if step.axis == "attribute" and nodes.isdisjoint(FOREIGN_DATA):
            _check_attribute(step, nodes, prefixes)
        return LEAF
    reached = _along(step.axis, nodes)
    goes_far = step.axis in ("descendant", "descendant-or-self", "following", "preceding")
    may_be_foreign = "foreign-data" in (nodes | reached if goes_far else nodes)
    if step.kind not in (None, "node"):
        return LEAF
    if step.kind is None and step.name != "*":
        return _named(step, reached, prefixes, may_be_foreign, seeks_foreign, must_match)
    if step.prefix and prefixes[step.prefix] != NAMESPACE:
        _check_address(step.prefix, prefixes)
        return UNKNOWN
    # From here on, <foreign-data> also stands for all that may be in it.
    reached |= FOREIGN_DATA if may_be_foreign else frozenset()
    return (reached if step.kind else reached & ELEMENT_NAMES) or UNKNOWN


@cache
def _along(axis: str, nodes: Nodes) -> Nodes:
    if axis == "self":
        return nodes
    if axis == "child":
        return frozenset(child for name in nodes for child in _CHILDREN.get(name, ()))
    if axis == "parent":
        return frozenset(name for name, children in _CHILDREN.items() if children & nodes)
    if axis.endswith("-sibling"):
        return _along("child", _along("parent", nodes))
    if axis.endswith("-or-self"):
        return nodes | _along(axis.removesuffix("-or-self"), nodes)
    if axis in ("following", "preceding"):
        return ALL_NODES
    direction = "child" if axis == "descendant" else "parent"
    reached = _along(direction, nodes)
    while not reached >= (further := _along(direction, reached)):
        reached |= further
    return reached


def _named(
    step: Step,
    reached: Nodes,
    prefixes: Mapping[str, str],
    may_be_foreign: bool,
    seeks_foreign: bool,
    must_match: bool,
) -> Nodes:
    name = step.name
    if step.prefix and prefixes[step.prefix] != NAMESPACE:
        if name in reached and not (may_be_foreign and seeks_foreign):
            _check_address(step.prefix, prefixes)
        return UNKNOWN
    if step.prefix and name in reached:
        return frozenset([name])
    # A path such as //w could select foreign data, but hardly anyone would mean that.
    looks_like_folia = "w" in reached if step.prefix else name in reached
    if may_be_foreign and (seeks_foreign or not looks_like_folia):
        return UNKNOWN
    aside = " (for foreign data, go through <foreign-data>)" if may_be_foreign else ""
    if not step.prefix:
        known = next((each for each, uri in prefixes.items() if uri == NAMESPACE), None)
        declare = "" if known else f'add <ns prefix="f" uri="{NAMESPACE}"/> and '
        raise Mistake(
            f"can match nothing at {quote(name)}, because FoLiA's elements have a "
            f"namespace; {declare}write {known or 'f'}:{name}{aside}"
        )
    if name not in ELEMENT_NAMES:
        hint = Vocabulary(ELEMENTS).hint(name)
        raise Mistake(f"can match nothing, because FoLiA has no element <{name}>{aside}{hint}")
    if must_match:
        raise Mistake(f"can match nothing, because FoLiA allows no <{name}> at that place")
    return frozenset([name])


def _check_address(prefix: str, prefixes: Mapping[str, str]) -> None:
    """Other vocabularies have a <p> too, so only an address that was meant as FoLiA's is wrong."""
    address = prefixes[prefix]
    is_named_for_folia = prefix == "f" or "folia" in (prefix + address).lower()
    is_needed = NAMESPACE not in prefixes.values()
    if (is_named_for_folia and is_needed) or Vocabulary([NAMESPACE]).closest(address):
        raise Mistake(
            f"can match nothing, because the prefix {quote(prefix)} stands for {quote(address)}, "
            f"and FoLiA's namespace is {quote(NAMESPACE)}"
        )


def _check_attribute(step: Step, owners: Nodes, prefixes: Mapping[str, str]) -> None:
    """Refuse a name that is a slip for one which these elements have, as @id is for @xml:id."""
    if step.name == "*" or (step.prefix and prefixes[step.prefix] != NAMESPACE):
        return
    known = {name for owner in owners & ELEMENT_NAMES for name in _TYPES[owner].attributes}
    if step.prefix or step.name not in known:
        by_local_name = {name.rpartition(":")[2]: name for name in sorted(known, key=len)[::-1]}
        if meant := Vocabulary(by_local_name).closest(step.name):
            written = f"{step.prefix}:{step.name}" if step.prefix else step.name
            raise Mistake(
                f"can match nothing at @{written}, because FoLiA has no such attribute there; "
                f"write @{by_local_name[meant]}"
            )
