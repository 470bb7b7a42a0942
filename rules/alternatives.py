"""Alternatives. An exclusive one replaces all of its parent's annotation, so it has to be whole."""

from collections.abc import Iterator
from typing import NamedTuple, TypeAlias

from foliavalidator.diagnostics import Severity
from foliavalidator.edits import AppendCopy, Fix
from foliavalidator.schemas.model import FOLIA, Kind
from foliavalidator.schemas.table import ELEMENTS, names
from foliavalidator.shapes import (
    Document,
    Element,
    Finding,
    Place,
    authoritative_children,
    name_of,
    rule,
    type_of,
)
from foliavalidator.wording import listing, quote

SPEC = "alternative_annotation"
LAYERS = names(Kind.LAYER)
Key: TypeAlias = tuple[str, str | None]  # the name of an annotation or layer, and its set


class Streamed(dict[int, dict[Key, Place]]):
    """By container, the layers and spans that went ahead of it in earlier blocks."""


class Exclusive(NamedTuple):
    element: Element
    lacking: dict[Key, Place]


def is_exclusive(alternative: Element) -> bool:
    return alternative.get("exclusive") in ("yes", "true")


def _keys(element: Element, document: Document, *, empty_counts: bool = False) -> set[Key]:
    """A layer has the sets of its spans."""
    found = type_of(element)
    if found is None or found.kind not in (Kind.INLINE, Kind.LAYER):
        return set()
    if found.kind is Kind.INLINE:
        return {(found.name, document.set_of(element))}
    keys = set(document.state(Streamed).get(document.block.index_of[element], ()))
    has_one_set = (
        document.header and len(document.header.by_annotation.get(found.annotation or "", ())) < 2
    )
    for span in authoritative_children(element):
        if (member := type_of(span)) and member.annotation == found.annotation:
            keys.add((found.name, document.set_of(span)))
            if has_one_set:
                break
    return keys or ({(found.name, document.set_of(element))} if empty_counts else set())


def _remember_streamed(document: Document) -> None:
    block, streamed = document.block, document.state(Streamed)
    for top in block.subtrees if block.containers else ():
        parent, found = top.getparent(), type_of(top)
        if parent is None or found is None or top.get("auth") == "no":
            continue
        keys: set[Key] = _keys(top, document) if found.kind is Kind.LAYER else set()
        if (layer := name_of(parent)) in LAYERS:
            spans = authoritative_children(top) if found.name == "correction" else [top]
            annotation = ELEMENTS[layer].annotation
            own = (s for s in spans if (member := type_of(s)) and member.annotation == annotation)
            keys = {(layer, document.set_of(span)) for span in own}
        known = streamed.setdefault(block.index_of[parent], {}) if keys else {}
        for key in keys.difference(known):
            known[key] = document.place(top)


def incomplete_alternatives(document: Document) -> list[Exclusive]:
    _remember_streamed(document)
    block, found = document.block, []
    of_parent: dict[Element, dict[Key, Place]] = {}
    for alternative in filter(is_exclusive, block.elements(block.groups_having("exclusive"))):
        parent = alternative.getparent()
        if (
            parent is None or parent not in block.index_of or not all(map(type_of, alternative))
        ):  # an unknown child may be what is missing
            continue
        if parent not in of_parent:
            of_parent[parent] = dict(document.state(Streamed).get(block.index_of[parent], {}))
            for child in authoritative_children(parent):
                for key in _keys(child, document).difference(of_parent[parent]):
                    of_parent[parent][key] = document.place(child)
        can_hold = ELEMENTS[name_of(alternative)].children
        children = authoritative_children(alternative)
        held = {key for child in children for key in _keys(child, document, empty_counts=True)}
        lacking = {
            key: place
            for key, place in sorted(
                of_parent[parent].items(), key=lambda e: (e[1].element, str(e[0]))
            )
            if key[0] in can_hold and key not in held and not _is_covered(key, held, document)
        }
        if lacking:
            found.append(Exclusive(alternative, lacking))
    return found


def _is_covered(key: Key, held: set[Key], document: Document) -> bool:
    """An annotation whose set does not resolve is a fault of its own, and may be meant for any."""
    annotation, header = ELEMENTS[key[0]].annotation or "", document.header
    same_type = [name for element, name in held if element == key[0]]
    sets = (*same_type, key[1]) if same_type else ()
    return header is not None and any(header.resolve(annotation, name) is None for name in sets)


@rule(
    "incomplete-alternative",
    on=incomplete_alternatives,
    of_absence=True,
    spec=SPEC,
    fix="unsafe: copies the authoritative annotations into the alternative",
)
def incomplete_alternative(found: list[Exclusive], document: Document) -> Iterator[Finding]:
    """An exclusive alternative lacks a type and set that its parent has.

    An ordinary alternative shares the annotations that it does not mention. An exclusive one shares
    nothing, so it has to repeat even those that stay the same. Corrected annotations count; those
    in suggestions, originals and other alternatives do not. <altlayers> is held to the layers
    likewise.

    Bad:
        <w><t>saw</t><pos class="V"/><lemma class="see"/>
          <alt exclusive="yes"><pos class="N"/></alt></w>
    Good:
        <w><t>saw</t><pos class="V"/><lemma class="see"/>
          <alt exclusive="yes"><pos class="N"/><lemma class="saw"/></alt></w>
    """
    for element, lacking in found:
        named = [
            f"<{name}>" + (f" of the set {quote(set_)}" if set_ else "") for name, set_ in lacking
        ]
        index = document.block.index_of[element]
        originals = dict.fromkeys(place.element for place in lacking.values())
        yield document.finding(
            element,
            f"the exclusive <{name_of(element)}> lacks {listing(named)}",
            'repeat what is missing in it, or remove exclusive="yes"',
            related=[(place, f"the authoritative <{key[0]}>") for key, place in lacking.items()][
                :5
            ],
            fix=Fix("copy what is missing", tuple(AppendCopy(index, each) for each in originals)),
        )


@rule(
    "alternative-without-text",
    on="@exclusive",
    of_absence=True,
    severity=Severity.WARNING,
    spec=SPEC,
)
def alternative_without_text(found: list[Element], document: Document) -> Iterator[Finding]:
    """An exclusive alternative has no text, while its parent has.

    The documentation wants the text repeated, but the official schema rejects <t> in <alt>. So this
    is a warning, and one to disable if the documents have to pass FoLiA-tools too.

    Bad:
        <w><t>saw</t><alt exclusive="yes"><pos class="N"/></alt></w>
    Good:
        <w><t>saw</t><alt exclusive="yes"><t>saw</t><pos class="N"/></alt></w>
    """
    texts: dict[Element, Element | None] = {}
    for alt in filter(is_exclusive, found):
        parent = alt.getparent()
        if parent is None or name_of(alt) != "alt" or _first_text(alt) is not None:
            continue
        if parent not in texts:
            texts[parent] = _first_text(parent)
        if (text := texts[parent]) is not None:
            yield document.finding(
                alt,
                "the exclusive <alt> has no <t>, so it has no text",
                "repeat the text in it (which FoLiA-tools rejects), or disable this rule",
                related=[(text, "the authoritative text")],
            )


def _first_text(parent: Element) -> Element | None:
    return next((c for c in authoritative_children(parent) if name_of(c) == "t"), None)


def texts_in_alternatives(document: Document) -> list[tuple[Element, Element]]:
    return [
        (text, parent)
        for group in document.block.groups_named(frozenset(["t"]))
        if f"{FOLIA}alt" in group.parent_tags
        for text, parent in zip(group.elements, group.parents, strict=True)
        if parent is not None and name_of(parent) == "alt"
    ]


@rule("text-in-alternative", on=texts_in_alternatives, spec=SPEC)
def text_in_alternative(
    found: list[tuple[Element, Element]], document: Document
) -> Iterator[Finding]:
    """An alternative that is not exclusive holds text.

    Bad:
        <w><t>saw</t><alt><t>sew</t></alt></w>
    Good:
        <w><t>saw</t><correction><suggestion><t>sew</t></suggestion></correction></w>
    """
    for text, alt in found:
        if not is_exclusive(alt):
            advice = "remove it, or offer another text in a <suggestion> of a <correction>"
            yield document.finding(
                text, "<t> cannot stand in an <alt> that is not exclusive", advice
            )


@rule("text-in-exclusive-alternative", on=texts_in_alternatives, severity=Severity.NOTE, spec=SPEC)
def text_in_exclusive_alternative(
    found: list[tuple[Element, Element]], document: Document
) -> Iterator[Finding]:
    """An exclusive alternative repeats the text, which FoLiApy and libfolia cannot load.

    The documentation asks for this, so it is valid.

    Bad:
        <w><t>saw</t><alt exclusive="yes"><t>saw</t><pos class="N"/></alt></w>
    Good:
        <w><t>saw</t><alt><pos class="N"/></alt></w>
    """
    for text, alt in found:
        if is_exclusive(alt):
            message = "FoLiApy 2.5 and libfolia 2.22 cannot load <t> in an exclusive <alt>"
            advice = "the documentation asks for it, but the official schema rejects it"
            yield document.finding(text, message, advice)._replace(cause="t")
