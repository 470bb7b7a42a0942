"""Generates folia.xsd."""

from collections.abc import Iterable, Iterator
from itertools import combinations

from foliavalidator.schemas.grammar import BANNER, counted_children, plain_attributes, spellings
from foliavalidator.schemas.model import IMDI_NAMESPACE, NAMESPACE, ElementType
from foliavalidator.schemas.table import ELEMENTS, OLD_NAMES
from foliavalidator.schemas.values import VALUE_TYPES, ValueType, value_type

ANY_NUMBER = 'minOccurs="0" maxOccurs="unbounded"'
ANYTHING = f'<xs:sequence><xs:any processContents="skip" {ANY_NUMBER}/></xs:sequence>'
IMDI = f'<xs:any namespace="{IMDI_NAMESPACE}" processContents="skip" minOccurs="0"/>'


def generate_xsd(names: Iterable[str] = ELEMENTS) -> str:
    """Return the schema, or an excerpt of it that has only the elements with these names.

    On a document that has no other elements of FoLiA, an excerpt gives the same verdict.
    """
    elements = _excerpt(names)
    declarations = [
        f'<xs:element name="{name}" type="{OLD_NAMES.get(name, name)}"/>'
        for name in spellings(element.name for element in elements)
    ]
    return (
        '<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema" '
        f'xmlns="{NAMESPACE}" targetNamespace="{NAMESPACE}" elementFormDefault="qualified">'
        f"<!-- {BANNER} -->"
        + "".join(declarations)
        + "".join(_complex_type(element) for element in elements)
        + "".join(_simple_type(form) for form in VALUE_TYPES)
        + "</xs:schema>"
    )


def _excerpt(names: Iterable[str]) -> list[ElementType]:
    """Return these rows of the table, and those that they require, without any other children."""
    kept = set(names)
    pending = list(kept)
    while pending:
        required = ELEMENTS[pending.pop()].needs
        kept.update(required)
        pending += required
    return [
        element._replace(children=element.children & kept)
        for element in ELEMENTS.values()
        if element.name in kept
    ]


def _complex_type(element: ElementType) -> str:
    groups = ""
    if element.name == "foreign-data":
        content = ANYTHING
    elif element.order:
        content = f"<xs:sequence>{''.join(_steps(element)) or _any_of([])}</xs:sequence>"
    elif counted_children(element):
        content = _group_reference(element, ())
        groups = "".join(_counting_groups(element))
    else:
        content = _any_of(element.children)
    mixed = ' mixed="true"' if element.holds_text else ""
    attributes = "".join(_attribute(element, name) for name in plain_attributes(element))
    return (
        f'<xs:complexType name="{element.name}"{mixed}>{content}{attributes}'
        f'<xs:anyAttribute namespace="##other" processContents="skip"/></xs:complexType>{groups}'
    )


def _steps(element: ElementType) -> Iterator[str]:
    for step in element.order:
        if element.name == "metadata" and step[0] in ("annotations", "meta"):
            yield IMDI
        if element.children.isdisjoint(step):
            continue
        if ELEMENTS[step[0]].once:
            yield f'<xs:element ref="{step[0]}" minOccurs="{int(step[0] in element.needs)}"/>'
        else:
            yield _any_of(element.children.intersection(step))


def _counting_groups(element: ElementType) -> Iterator[str]:
    """Yield a group for each combination of the counted children that have been seen so far.

    XSD 1.0 cannot count children that come in any order, so the groups form a state machine.
    """
    counted = counted_children(element)
    for size in range(len(counted) + 1):
        for seen in combinations(counted, size):
            free = element.children.difference(c for c in counted if ELEMENTS[c].once)
            waiting = [child for child in counted if child not in seen]
            steps = "".join(
                f'<xs:sequence><xs:element ref="{child}"/>'
                f"{_group_reference(element, (*seen, child))}</xs:sequence>"
                for child in waiting
            )
            if steps:
                incomplete = not set(element.needs).issubset(seen)
                steps = f'<xs:choice minOccurs="{int(incomplete)}">{steps}</xs:choice>'
            yield (
                f'<xs:group name="{_group_name(element, seen)}"><xs:sequence>'
                f"{_any_of(free.difference(waiting))}{steps}</xs:sequence></xs:group>"
            )


def _group_name(element: ElementType, seen: Iterable[str]) -> str:
    return ".".join((element.name, "after", *sorted(seen))).removesuffix(".after")


def _group_reference(element: ElementType, seen: Iterable[str]) -> str:
    return f'<xs:group ref="{_group_name(element, seen)}"/>'


def _any_of(children: Iterable[str]) -> str:
    # Without any particle the type would be empty, and forbid white space too.
    choices = "".join(f'<xs:element ref="{name}"/>' for name in spellings(children))
    choices = choices or "<xs:sequence/>"
    return f"<xs:choice {ANY_NUMBER}>{choices}</xs:choice>"


def _attribute(element: ElementType, name: str) -> str:
    form = value_type(element, name)
    typed = f' type="{form.name}.value"' if form else ""
    use = ' use="required"' if name in element.required else ""
    return f'<xs:attribute name="{name}"{typed}{use}/>'


def _simple_type(form: ValueType) -> str:
    facets = f'<xs:pattern value="{form.pattern}"/>'
    if form.bounds:
        facets += '<xs:minInclusive value="{}"/><xs:maxInclusive value="{}"/>'.format(*form.bounds)
    return (
        f'<xs:simpleType name="{form.name}.value">'
        f'<xs:restriction base="xs:{form.base}">{facets}</xs:restriction></xs:simpleType>'
    )
