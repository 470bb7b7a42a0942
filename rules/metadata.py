"""The outline of a document, its metadata, and foreign data."""

from collections.abc import Iterator
from itertools import pairwise

from foliavalidator import (
    ELEMENTS,
    NAMESPACE,
    REMOVE_ATTRIBUTE,
    REMOVE_ELEMENT,
    Document,
    Element,
    Finding,
    Fix,
    New,
    Place,
    Prepend,
    Severity,
    listing,
    name_of,
    quote,
    rule,
    shorten,
)

BODIES = ("text", "speech")


def _children_of(element: Element, document: Document) -> list[tuple[str, Place]]:
    """Return each child's name and place. Those of the root are no longer in the tree."""
    if element.getparent() is None:
        return list(document.root_children)
    return [(name_of(child), document.place(child)) for child in element]


@rule(
    "missing-metadata",
    on="FoLiA metadata",
    whole=False,
    of_absence=True,
    spec="metadata",
    fix="unsafe: adds it, with the declarations that the body needs",
)
def missing_metadata(parents: list[Element], document: Document) -> Iterator[Finding]:
    """The document has no <metadata>, or that has no <annotations>.

    Both are required, even if there is nothing to declare. Until they are there, elements are not
    checked against their declarations.

    Bad:
        <FoLiA xml:id="d" version="2.5.3"><text/></FoLiA>
    Good:
        <FoLiA xml:id="d" version="2.5.3"><metadata><annotations/></metadata><text/></FoLiA>
    """
    declarations = document.declarations
    for parent in parents:
        parent_type = ELEMENTS[name_of(parent)]
        (needed,) = parent_type.needs
        names = {name for name, _ in _children_of(parent, document)}
        if needed in names or (needed == "metadata" and declarations.metadata_place):
            continue
        fix = None
        # An unknown or misplaced child may be what seems to be missing.
        if names <= parent_type.children and not declarations.by_annotation:
            fix = Fix(f"add <{needed}>", (Prepend(document.position(parent), New(needed)),))
        content = "<annotations>" if needed == "metadata" else "the declarations"
        yield document.finding(
            parent,
            f"<{parent_type.name}> has no <{needed}>",
            f"add <{needed}> as its first child, with {content} in it",
            fix=fix,
        )


@rule("metadata-order", on="FoLiA metadata submetadata", whole=False, spec="metadata")
def metadata_order(parents: list[Element], document: Document) -> Iterator[Finding]:
    """The metadata, or a part of it, is out of order.

    There is one <metadata>, before the body. It holds <annotations>, <provenance>, <meta>,
    <foreign-data> and <submetadata>, in that order.

    This takes a hand, since the parts may have to be merged.

    Bad:
        <FoLiA xml:id="d" version="2.5.3"><text/><metadata><annotations/></metadata></FoLiA>
    Good:
        <FoLiA xml:id="d" version="2.5.3"><metadata><annotations/></metadata><text/></FoLiA>
    """
    for parent in parents:
        order = ELEMENTS[name_of(parent)].order
        ranks = {name: rank for rank, names in enumerate(order) for name in names}
        children = [child for child in _children_of(parent, document) if child[0] in ranks]
        for (previous_name, previous_place), (name, place) in pairwise(children):
            first_name, first_place = children[0]
            if name == first_name == "metadata":
                yield document.finding(
                    place,
                    "there is a second <metadata>",
                    "merge the two",
                    related=[(first_place, "the first is here")],
                )
            elif ranks[name] < ranks[previous_name]:
                steps = ["/".join(names) for names in order]
                yield document.finding(
                    place,
                    f"<{name}> has to come before <{previous_name}>",
                    f"the order is {listing(steps, 'and then')}",
                    related=[(previous_place, f"this <{previous_name}> is too early")],
                )


@rule("body-count", on="/FoLiA", of_absence=True, severity=Severity.WARNING, spec="introduction")
def body_count(roots: list[Element], document: Document) -> Iterator[Finding]:
    """The document has no <text> or <speech>, or more than one.

    This takes a hand, since only you know how the bodies belong together.

    Bad:
        <FoLiA xml:id="d" version="2.5.3"><metadata><annotations/></metadata></FoLiA>
    Good:
        <FoLiA xml:id="d" version="2.5.3"><metadata><annotations/></metadata><text/></FoLiA>
    """
    bodies = [child.place for child in document.root_children if child.name in BODIES]
    if not bodies:
        yield document.finding(roots[0], "the document has no body", "add <text> or <speech>")
    for place in bodies[1:]:
        yield document.finding(
            place,
            "the document has more than one body",
            "tools may read only one: merge them, with a <div> for each",
            related=[(bodies[0], "the first is here")],
        )


@rule("metadata-conflict", on="metadata submetadata", spec="metadata", choices=(REMOVE_ATTRIBUTE,))
def metadata_conflict(containers: list[Element], document: Document) -> Iterator[Finding]:
    """A metadata block holds something that its src or type rules out.

    Metadata with src lives in that other file. In <submetadata>, the type native (the default)
    takes <meta>, and every other type takes <foreign-data>.

    Bad:
        <submetadata xml:id="m" src="m.xml"><meta id="genre">news</meta></submetadata>
    Good:
        <submetadata xml:id="m"><meta id="genre">news</meta></submetadata>
    """
    for container in containers:
        for child in container:
            if finding := _conflict(container, child, document):
                yield finding
                break


def _conflict(container: Element, child: Element, document: Document) -> Finding | None:
    name = name_of(container)
    child_name = name_of(child)
    if child_name not in ("meta", "foreign-data"):
        return None
    metadata_type = container.get("type") or "native"
    allowed_by_type = "meta" if metadata_type == "native" else "foreign-data"
    if container.get("src") and (name == "metadata" or child_name == "meta"):
        attribute = "src"
        message = f"<{name}> has src, so it cannot hold <{child_name}>"
        advice = "remove src, or the inline metadata"
    elif name == "submetadata" and child_name != allowed_by_type:
        attribute = "type"
        message = f"<{name}> is of type {quote(metadata_type)}, so it cannot hold <{child_name}>"
        advice = 'use <meta> with type="native", and <foreign-data> with any other type'
    else:
        return None
    related = [(child, "held here")]
    return document.finding(container, message, advice, attribute=attribute, related=related)


@rule(
    "duplicate-meta",
    on="meta",
    severity=Severity.WARNING,
    spec="metadata",
    choices=(REMOVE_ELEMENT,),
)
def duplicate_meta(entries: list[Element], document: Document) -> Iterator[Finding]:
    """Two <meta> elements with one parent have the same key.

    Bad:
        <meta id="author">Ada</meta><meta id="author">Bo</meta>
    Good:
        <meta id="author">Ada; Bo</meta>
    """
    firsts: dict[tuple[Element | None, str], Element] = {}
    for meta in entries:
        key = meta.get("id", "")
        first = firsts.setdefault((meta.getparent(), key), meta)
        if key and first is not meta:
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

    This takes a hand, since only you know which vocabulary the elements are from.

    Bad:
        <s><foreign-data><author>Ada</author></foreign-data></s>
    Good:
        <s><foreign-data><author xmlns="urn:x">Ada</author></foreign-data></s>
    """
    for wrapper in wrappers:
        pending = list(wrapper)
        while pending:
            element = pending.pop()
            if not str(element.tag).startswith(f"{{{NAMESPACE}}}"):
                pending.extend(element)
                continue
            name = shorten(document.written_name(element))
            message = f"<{name}> in foreign data is in the FoLiA namespace"
            is_tolerated = element.getparent() is not wrapper and len(element) == 0
            yield document.finding(
                element,
                message,
                "move it out" if name_of(element) else 'give it a namespace with xmlns="..."',
                severity=Severity.WARNING if is_tolerated else None,
                group=message,
                topic=message,
            )
