"""References other than <wref>: from relations, markup and suggestions, and to submetadata."""

from collections.abc import Iterator

from foliavalidator import (
    ELEMENTS,
    Document,
    Element,
    Finding,
    Fix,
    Place,
    SetAttribute,
    Severity,
    quote,
    rule,
)
from foliavalidator.document.text.pointers import Pointer, suspect_pointers
from foliavalidator.schemas.table import OLD_NAMES
from foliavalidator.wording import Vocabulary

FIX = "unsafe: writes the ID that is plainly meant, or drops a reference to what is gone"
FEW_SUBMETADATA = 20  # Among more IDs than this, one that is spelt alike may be so by chance.


@rule(
    "dangling-reference",
    on=suspect_pointers,
    severity=Severity.WARNING,
    spec="relation_annotation",
    fix=FIX,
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
        return
    dangling = [
        (pointer, missing[0])
        for pointer in pointers
        if (missing := [id_ for id_ in pointer.ids if id_ not in document.ids])
    ]
    if not dangling:
        return
    from foliavalidator.rules.references.unresolved import DanglingPointers

    adviser = DanglingPointers(dangling, document)
    for pointer, id_ in dangling:
        subject = f"<{pointer.name}>" if pointer.attribute == "id" else pointer.attribute
        advice = adviser.advice_for(pointer, id_)
        yield document.finding(
            pointer.place,
            f"{subject} refers to {quote(id_)}, but no element has that ID",
            advice.help,
            fix=advice.fix,
            group=advice.topic or id_,
            topic=advice.topic,
        )


@rule(
    "reference-type-mismatch",
    on=suspect_pointers,
    severity=Severity.WARNING,
    spec="relation_annotation",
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
)
def unknown_submetadata(elements: list[Element], document: Document) -> Iterator[Finding]:
    """A metadata attribute does not name a <submetadata> block.

    Bad:
        <p metadata="letter"/>
    Good:
        <submetadata xml:id="letter"/>
        <p metadata="letter"/>
    """
    declared = document.declarations.submetadata
    unknown = {element.get("metadata", "") for element in elements} - declared
    if not unknown or document.declarations.metadata_place is None:
        return
    from foliavalidator.document.id_mistakes import explain_undeclared

    explanations = explain_undeclared(unknown, declared)
    spellings = Vocabulary(declared if len(declared) < FEW_SUBMETADATA else ())
    for element in elements:
        id_ = element.get("metadata", "")
        if id_ in declared:
            continue
        position = document.position(element)
        explanation = explanations.get(id_)
        mistake = explanation.mistake.value if explanation else None
        meant = explanation.only_id if explanation else spellings.closest(id_)
        fix = None
        if meant:
            advice = f"did you mean {quote(meant)}?"
            if mistake:
                advice = f"{mistake}; {advice}"
            fix = Fix(f"refer to {quote(meant)}", (SetAttribute(position, "metadata", meant),))
        elif mistake:
            advice = f"{mistake}: write the ID of one <submetadata>"
        else:
            advice = f"add <submetadata xml:id={quote(id_)}> to <metadata>"
        yield document.finding(
            element,
            f"there is no submetadata {quote(id_)}",
            advice,
            attribute="metadata",
            fix=fix,
            group=mistake or id_,
            topic=mistake,
        )
