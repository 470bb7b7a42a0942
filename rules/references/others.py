"""References other than <wref>: from relations, markup and suggestions, and to submetadata."""

from collections.abc import Iterator

from foliavalidator import (
    ELEMENTS,
    REMOVE_ATTRIBUTE,
    SET_VALUE,
    Document,
    Element,
    Finding,
    Place,
    Severity,
    quote,
    rule,
)
from foliavalidator.document.text.pointers import Pointer, suspect_pointers
from foliavalidator.schemas.table import OLD_NAMES

FIX = "unsafe: writes the ID that is plainly meant, or drops a reference to what is gone"


@rule(
    "dangling-reference",
    on=suspect_pointers,
    severity=Severity.WARNING,
    spec="relation_annotation",
    fix=FIX,
    choices=(REMOVE_ATTRIBUTE, SET_VALUE),
)
def dangling_reference(pointers: list[Pointer], document: Document) -> Iterator[Finding]:
    """A reference names an ID that no element has.

    This covers <xref>, <ref>, <t-ref> and other markup with an id, and merge and split on a
    suggestion. With xlink:href the ID belongs to another document; --corpus checks those.
    References that are wrong in the same way, such as by a "#" before the ID, are one fault.

    Bad:
        <p><ref id="n2"/></p><note xml:id="n1"/>
    Good:
        <p><ref id="n1"/></p><note xml:id="n1"/>
    """
    if document.unread.is_cut_off or document.unread.has_lost_tags:
        return  # The ID may be in the part of the file that is lost.
    for pointer in pointers:
        if missing := [id_ for id_ in pointer.ids if id_ not in document.ids]:
            subject = f"<{pointer.name}>" if pointer.attribute == "id" else pointer.attribute
            message = f"{subject} refers to {quote(missing[0])}, but no element has that ID"
            advice = "correct the ID, or remove the reference"
            yield document.finding(pointer.place, message, advice, group=missing[0])


@rule(
    "reference-type-mismatch",
    on=suspect_pointers,
    severity=Severity.WARNING,
    spec="relation_annotation",
    choices=(REMOVE_ATTRIBUTE, SET_VALUE),
)
def reference_type_mismatch(pointers: list[Pointer], document: Document) -> Iterator[Finding]:
    """The type attribute of a reference is not the tag of its target.

    Bad:
        <p><ref id="n1" type="figure"/></p><note xml:id="n1"/>
    Good:
        <p><ref id="n1" type="note"/></p><note xml:id="n1"/>
    """
    for pointer in pointers:
        if not pointer.type:
            continue
        id_ = pointer.ids[0]
        targets = document.ids.all_with(id_)
        if len(targets) != 1 or targets[0].name not in ELEMENTS:
            continue
        target = targets[0]
        if OLD_NAMES.get(pointer.type, pointer.type) != target.name:
            yield document.finding(
                pointer.place,
                f"type says {quote(pointer.type)}, but {quote(id_)} is a <{target.name}>",
                f'write type="{target.name}", or correct the id',
                attribute="type",
                related=[(Place(target.position), "this is the target")],
            )


@rule(
    "unknown-submetadata",
    on="@metadata",
    whole=False,
    spec="metadata",
    fix="unsafe: writes the ID that is plainly meant",
    choices=(REMOVE_ATTRIBUTE, SET_VALUE),
)
def unknown_submetadata(elements: list[Element], document: Document) -> Iterator[Finding]:
    """A metadata attribute does not name a <submetadata> block.

    Bad:
        <p metadata="letter"/>
    Good:
        <submetadata xml:id="letter"/>
        <p metadata="letter"/>
    """
    for element in elements:
        id_ = element.get("metadata", "")
        if document.declarations.metadata_place and id_ not in document.declarations.submetadata:
            advice = f"add <submetadata xml:id={quote(id_)}> to <metadata>"
            message = f"there is no submetadata {quote(id_)}"
            yield document.finding(element, message, advice, attribute="metadata", group=id_)
