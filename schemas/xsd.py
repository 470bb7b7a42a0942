"""Generates folia.xsd, and the looser schema that the engine uses as its gate."""

from collections.abc import Iterable, Iterator
from itertools import combinations

from foliavalidator.schemas.grammar import BANNER, counted_children, plain_attributes, spellings
from foliavalidator.schemas.model import IMDI_NAMESPACE, NAMESPACE, ElementType
from foliavalidator.schemas.table import ELEMENTS, OLD_NAMES
from foliavalidator.schemas.values import VALUE_TYPES, ValueType, value_type

ANY_NUMBER = 'minOccurs="0" maxOccurs="unbounded"'
ANYTHING = f'<xs:sequence><xs:any processContents="skip" {ANY_NUMBER}/></xs:sequence>'
IMDI = f'<xs:any namespace="{IMDI_NAMESPACE}" processContents="skip" minOccurs="0"/>'


def generate_xsd() -> str:
    """The schema for editors and other tools."""
    return _schema(ELEMENTS, map(_full_type, ELEMENTS.values()))


def generate_gate() -> str:
    """A schema for nesting, stray text and attribute values alone.

    It neither counts nor orders children, so that any piece of a valid document passes. Elements
    with the same content share a type, which makes it quick to compile.
    """
    types: dict[str, str] = {}
    type_names = {
        name: types.setdefault(_gate_type(element), name) for name, element in ELEMENTS.items()
    }
    return _schema(
        type_names, (f'<xs:complexType name="{name}"{rest}' for rest, name in types.items())
    )


def _schema(types: dict[str, str] | dict[str, ElementType], definitions: Iterable[str]) -> str:
    def type_of(name: str) -> str:
        found = types[OLD_NAMES.get(name, name)]
        return found if isinstance(found, str) else found.name

    return (
        '<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema" '
        f'xmlns="{NAMESPACE}" targetNamespace="{NAMESPACE}" elementFormDefault="qualified">'
        f"<!-- {BANNER} -->"
        + "".join(f'<xs:element name="{n}" type="{type_of(n)}"/>' for n in spellings(ELEMENTS))
        + "".join(definitions)
        + "".join(map(_simple_type, VALUE_TYPES))
        + "</xs:schema>"
    )


def _gate_type(element: ElementType) -> str:
    content = ANYTHING if element.name == "foreign-data" else _any_of(element.children)
    typed = [name for name in plain_attributes(element) if value_type(element, name)]
    return (
        f"{_mixed(element)}>{content}{_attributes(element, typed)}"
        '<xs:anyAttribute processContents="skip"/></xs:complexType>'
    )


def _full_type(element: ElementType) -> str:
    groups = ""
    if element.name == "foreign-data":
        content = ANYTHING
    elif element.order:
        content = f"<xs:sequence>{''.join(_steps(element))}</xs:sequence>"
    elif counted_children(element):
        content, groups = _group_reference(element, ()), "".join(_counting_groups(element))
    else:
        content = _any_of(element.children)
    return (
        f'<xs:complexType name="{element.name}"{_mixed(element)}>{content}'
        f"{_attributes(element, plain_attributes(element))}"
        f'<xs:anyAttribute namespace="##other" processContents="skip"/></xs:complexType>{groups}'
    )


def _steps(element: ElementType) -> Iterator[str]:
    for step in element.order:
        if element.name == "metadata" and step[0] in ("annotations", "meta"):
            yield IMDI
        if ELEMENTS[step[0]].once:
            yield f'<xs:element ref="{step[0]}" minOccurs="{int(step[0] in element.needs)}"/>'
        else:
            yield _any_of(step)


def _counting_groups(element: ElementType) -> Iterator[str]:
    """One group for each combination of counted children seen so far: a state machine."""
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


def _mixed(element: ElementType) -> str:
    return ' mixed="true"' if element.holds_text else ""


def _attributes(element: ElementType, names: Iterable[str]) -> str:
    def attribute(name: str) -> str:
        form = value_type(element, name)
        typed = f' type="{form.name}.value"' if form else ""
        use = ' use="required"' if name in element.required else ""
        return f'<xs:attribute name="{name}"{typed}{use}/>'

    return "".join(map(attribute, names))


def _simple_type(form: ValueType) -> str:
    facets = f'<xs:pattern value="{form.pattern}"/>'
    if form.bounds:
        facets += '<xs:minInclusive value="{}"/><xs:maxInclusive value="{}"/>'.format(*form.bounds)
    return (
        f'<xs:simpleType name="{form.name}.value">'
        f'<xs:restriction base="xs:{form.base}">{facets}</xs:restriction></xs:simpleType>'
    )
