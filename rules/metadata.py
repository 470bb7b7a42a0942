"""The outline of a document, its metadata block, and foreign data."""

from collections.abc import Iterator
from itertools import pairwise

from foliavalidator import Fix, New, Prepend
from foliavalidator.diagnostics import Severity
from foliavalidator.schemas.model import FOLIA
from foliavalidator.schemas.table import ELEMENTS
from foliavalidator.shapes import (
    Document,
    Element,
    Finding,
    Place,
    name_of,
    rule,
    type_of,
    written_name,
)
from foliavalidator.wording import listing, quote, shorten

BODIES = ("text", "speech")
OUTLINED = frozenset(["FoLiA", "metadata", "submetadata"])


class RootChildren(list[tuple[str, Place]]):
    """They are kept, because the root's children are gone by the time it ends."""


Outline = tuple[Element, list[tuple[str, Place]]]


def outlines(document: Document) -> list[Outline]:
    """The finished elements whose children have an order, with the names and places of these."""
    block, of_root = document.block, document.state(RootChildren)
    of_root += sorted(
        (
            (group.shape.name, document.place(element))
            for group in block.groups
            if f"{FOLIA}FoLiA" in group.parent_tags
            for element, parent in zip(group.elements, group.parents, strict=True)
            if parent is block.root
        ),
        key=lambda child: child[1].element,
    )
    return [
        (element, of_root)
        if element is block.root
        else (element, [(name_of(child), document.place(child)) for child in element])
        for element in block.elements(block.groups_named(OUTLINED))
    ]


@rule(
    "missing-metadata",
    on=outlines,
    of_absence=True,
    spec="metadata",
    fix="unsafe: adds it, with the declarations that the body needs",
)
def missing_metadata(found: list[Outline], document: Document) -> Iterator[Finding]:
    """The document has no <metadata>, or that has no <annotations>.

    Both are required, even if there is nothing to declare. Until they are there, elements are not
    checked against their declarations.

    Bad:
        <FoLiA xml:id="d" version="2.5.3"><text/></FoLiA>
    Good:
        <FoLiA xml:id="d" version="2.5.3"><metadata><annotations/></metadata><text/></FoLiA>
    """
    for element, children in found:
        parent, names = ELEMENTS[name_of(element)], {name for name, _ in children}
        for needed in parent.needs:
            if needed not in names and not (needed == "metadata" and document.header):
                inner = "<annotations>" if needed == "metadata" else "the declarations"
                advice = f"add <{needed}> as its first child, with {inner} in it"
                added = Prepend(document.position(element), New(needed))
                # An unknown or misplaced child may be what seems to be missing.
                fix = (
                    Fix(f"add <{needed}>", (added,))
                    if names <= parent.children
                    and not (document.header and document.header.by_annotation)
                    else None
                )
                yield document.finding(
                    element, f"<{parent.name}> has no <{needed}>", advice, fix=fix
                )


@rule("metadata-order", on=outlines, spec="metadata")
def metadata_order(found: list[Outline], document: Document) -> Iterator[Finding]:
    """The metadata, or a part of it, is out of order.

    There is one <metadata>, before the body. It holds <annotations>, <provenance>, <meta>,
    <foreign-data> and <submetadata>, in that order.

    Bad:
        <FoLiA xml:id="d" version="2.5.3"><text/><metadata><annotations/></metadata></FoLiA>
    Good:
        <FoLiA xml:id="d" version="2.5.3"><metadata><annotations/></metadata><text/></FoLiA>
    """
    for element, children in found:
        order = ELEMENTS[name_of(element)].order
        ranks = {name: rank for rank, step in enumerate(order) for name in step}
        known = [(name, place) for name, place in children if name in ranks]
        for (earlier, earlier_place), (name, place) in pairwise(known):
            if name == "metadata" and (first := known[0])[0] == name:
                related = ((first[1], "the first is here"),)
                yield Finding(place, "there is a second <metadata>", "merge the two", related)
            elif ranks[name] < ranks[earlier]:
                advice = f"the order is {listing(['/'.join(step) for step in order], 'and then')}"
                related = ((earlier_place, f"this <{earlier}> is too early"),)
                yield Finding(place, f"<{name}> has to come before <{earlier}>", advice, related)


@rule("body-count", on=outlines, of_absence=True, severity=Severity.WARNING, spec="introduction")
def body_count(found: list[Outline], document: Document) -> Iterator[Finding]:
    """The document has no <text> or <speech>, or more than one.

    Bad:
        <FoLiA xml:id="d" version="2.5.3"><metadata><annotations/></metadata></FoLiA>
    Good:
        <FoLiA xml:id="d" version="2.5.3"><metadata><annotations/></metadata><text/></FoLiA>
    """
    for element, children in found:
        if element is document.block.root:
            bodies = [place for name, place in children if name in BODIES]
            if all(name == "metadata" for name, _ in children):
                yield document.finding(
                    element, "the document has no body", "add <text> or <speech>"
                )
            for place in bodies[1:]:
                advice = "tools may read only one: merge them, with a <div> for each"
                related = ((bodies[0], "the first is here"),)
                yield Finding(place, "the document has more than one body", advice, related)


@rule("metadata-conflict", on="metadata submetadata", spec="metadata")
def metadata_conflict(blocks: list[Element], document: Document) -> Iterator[Finding]:
    """A metadata block holds something that its src or type rules out.

    Metadata with src lives in that other file. In <submetadata>, the type native (the default)
    takes <meta>, and every other type takes <foreign-data>.

    Bad:
        <submetadata xml:id="m" src="m.xml"><meta id="genre">news</meta></submetadata>
    Good:
        <submetadata xml:id="m"><meta id="genre">news</meta></submetadata>
    """
    for block in blocks:
        name, kind = name_of(block), block.get("type") or "native"
        for child in block.iterchildren(f"{FOLIA}meta", f"{FOLIA}foreign-data"):
            if block.get("src") and (name == "metadata" or name_of(child) == "meta"):
                attribute, reason, advice = "src", "has src", "remove src, or the inline metadata"
            elif name == "submetadata" and (kind == "native") != (name_of(child) == "meta"):
                attribute, reason = "type", f"is of type {quote(kind)}"
                advice = 'use <meta> with type="native", and <foreign-data> with any other type'
            else:
                continue
            message = f"<{name}> {reason}, so it cannot hold <{name_of(child)}>"
            related = [(child, "held here")]
            yield document.finding(block, message, advice, attribute=attribute, related=related)
            break


@rule("duplicate-meta", on="meta", severity=Severity.WARNING, spec="metadata")
def duplicate_meta(entries: list[Element], document: Document) -> Iterator[Finding]:
    """Two <meta> elements of one block have the same key.

    Bad:
        <meta id="author">Ada</meta><meta id="author">Bo</meta>
    Good:
        <meta id="author">Ada; Bo</meta>
    """
    firsts: dict[tuple[Element | None, str], Element] = {}
    for meta in entries:
        key = meta.get("id")
        if key and (first := firsts.setdefault((meta.getparent(), key), meta)) is not meta:
            yield document.finding(
                meta,
                f"the metadata key {quote(key)} is used again",
                "join the values, or use another key",
                attribute="id",
                related=[(first, "first used here")],
            )


@rule("folia-in-foreign-data", on="foreign-data", spec="foreign_annotation")
def folia_in_foreign_data(wrappers: list[Element], document: Document) -> Iterator[Finding]:
    """Foreign data holds elements in the FoLiA namespace.

    Mostly the foreign elements lack a namespace of their own, and so inherit FoLiA's. Deeper down,
    such an element without children gets a warning only, because both libraries accept it.

    Bad:
        <s><foreign-data><author>Ada</author></foreign-data></s>
    Good:
        <s><foreign-data><author xmlns="urn:x">Ada</author></foreign-data></s>
    """
    for wrapper in wrappers:
        pending = list(wrapper)
        while pending:
            element = pending.pop()
            if not str(element.tag).startswith(FOLIA):
                pending.extend(element)
                continue
            is_tolerated = element.getparent() is not wrapper and not len(element)
            message = (
                f"<{shorten(written_name(element))}> in foreign data is in the FoLiA namespace"
            )
            yield document.finding(
                element,
                message,
                "move it out" if type_of(element) else 'give it a namespace with xmlns="..."',
                severity=Severity.WARNING if is_tolerated else None,
            )._replace(group=message, topic=message)
