"""Generates folia.rng."""

from collections.abc import Iterable, Iterator

from foliavalidator.schemas.grammar import BANNER, counted_children, plain_attributes, spellings
from foliavalidator.schemas.model import IMDI_NAMESPACE, NAMESPACE, XLINK_NAMESPACE, ElementType
from foliavalidator.schemas.table import ELEMENTS
from foliavalidator.schemas.values import ValueType, value_type

ANYTHING = (
    '<define name="any.content"><zeroOrMore><choice><text/>'
    '<element><anyName/><ref name="any.inside"/></element></choice></zeroOrMore></define>'
    '<define name="any.inside"><zeroOrMore><attribute><anyName/></attribute></zeroOrMore>'
    '<ref name="any.content"/></define>'
)
IMDI = (
    f'<optional><element><nsName ns="{IMDI_NAMESPACE}"/><ref name="any.inside"/>'
    "</element></optional>"
)


def generate_rng() -> str:
    return (
        f'<grammar xmlns="http://relaxng.org/ns/structure/1.0" ns="{NAMESPACE}" '
        f'xmlns:xlink="{XLINK_NAMESPACE}" '
        'datatypeLibrary="http://www.w3.org/2001/XMLSchema-datatypes">'
        f'<!-- {BANNER} --><start><ref name="FoLiA"/></start>'
        + "".join(_definition(element) for element in ELEMENTS.values())
        + f"{ANYTHING}</grammar>"
    )


def _definition(element: ElementType) -> str:
    names = _choice(f"<name>{name}</name>" for name in spellings([element.name]))
    return (
        f'<define name="{element.name}"><element>{names}'
        f"{''.join(_attributes(element))}{_content(element)}</element></define>"
    )


def _attributes(element: ElementType) -> Iterator[str]:
    for name in plain_attributes(element):
        form = value_type(element, name)
        value = _value(form) if form else ""
        attribute = f'<attribute name="{name}">{value}</attribute>'
        yield attribute if name in element.required else f"<optional>{attribute}</optional>"
    # The wildcard would admit these too. They are listed so that editors offer them.
    prefixed = sorted(name for name in element.attributes if ":" in name)
    yield from (f'<optional><attribute name="{name}"/></optional>' for name in prefixed)
    yield (
        '<zeroOrMore><attribute><anyName><except><nsName/><nsName ns=""/>'
        + "".join(f"<name>{name}</name>" for name in prefixed)
        + "</except></anyName></attribute></zeroOrMore>"
    )


def _content(element: ElementType) -> str:
    if element.name == "foreign-data":
        return '<ref name="any.content"/>'
    if element.order:
        return "".join(_steps(element))
    counted = counted_children(element)
    patterns = [_counted(element, child) for child in counted]
    if free := element.children.difference(counted):
        patterns.append(_any_of(free))
    if element.holds_text:
        patterns.append("<text/>")
    if len(patterns) > 1:
        return f"<interleave>{''.join(patterns)}</interleave>"
    return "".join(patterns)


def _steps(element: ElementType) -> Iterator[str]:
    for step in element.order:
        if element.name == "metadata" and step[0] in ("annotations", "meta"):
            yield IMDI
        yield _counted(element, step[0]) if ELEMENTS[step[0]].once else _any_of(step)


def _counted(element: ElementType, child: str) -> str:
    reference = f'<ref name="{child}"/>'
    if child not in element.needs:
        return f"<optional>{reference}</optional>"
    return reference if ELEMENTS[child].once else f"<oneOrMore>{reference}</oneOrMore>"


def _any_of(children: Iterable[str]) -> str:
    references = (f'<ref name="{name}"/>' for name in sorted(children))
    return f"<zeroOrMore>{_choice(references)}</zeroOrMore>"


def _choice(patterns: Iterable[str]) -> str:
    listed = list(patterns)
    return listed[0] if len(listed) == 1 else f"<choice>{''.join(listed)}</choice>"


def _value(form: ValueType) -> str:
    facets = f'<param name="pattern">{form.pattern}</param>'
    if form.bounds:
        facets += f'<param name="minInclusive">{form.bounds[0]}</param>'
        facets += f'<param name="maxInclusive">{form.bounds[1]}</param>'
    return f'<data type="{form.base}">{facets}</data>'
