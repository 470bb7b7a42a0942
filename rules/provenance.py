"""Processors, and the annotators that tie them to declarations."""

from collections.abc import Iterator

from foliavalidator import (
    REMOVE_ATTRIBUTE,
    SET_VALUE,
    Document,
    Finding,
    Kind,
    quote,
    rule,
)
from foliavalidator.document.block import Group
from foliavalidator.document.usage import Usage
from foliavalidator.wording import quoted_listing

SPEC = "provenance_data"


def all_usages(document: Document) -> list[Usage]:
    return document.usage.in_block


def groups_with_processor(document: Document) -> list[Group]:
    """Select the elements that name a processor, unless a part of the metadata is missing."""
    metadata = document.declarations.metadata_place
    if metadata is None or metadata.element in document.unread.elements:
        return []
    return document.block.groups_having("processor")


@rule(
    "unknown-processor",
    on=groups_with_processor,
    spec=SPEC,
    fix="unsafe: writes the one ID that is close",
    blocks_other_fixes=True,
    choices=(SET_VALUE, REMOVE_ATTRIBUTE),
)
def unknown_processor(groups: list[Group], document: Document) -> Iterator[Finding]:
    """A processor attribute names no processor.

    Bad:
        <provenance><processor xml:id="tagger" name="Tagger"/></provenance>
        <pos-annotation set="tags"><annotator processor="taggre"/></pos-annotation>
    Good:
        <provenance><processor xml:id="tagger" name="Tagger"/></provenance>
        <pos-annotation set="tags"><annotator processor="tagger"/></pos-annotation>
    """
    processors = document.declarations.processors
    for group in groups:
        element_type = group.shape.type
        if not element_type or not (element_type.annotation or element_type.name == "annotator"):
            continue
        ids = group.values("processor")
        if set(ids) <= processors.keys():
            continue
        for element, id_ in zip(group.elements, ids, strict=True):
            if id_ in processors:
                continue
            declaration = document.declaration_of(element)
            # If the declaration lists the same ID, the fault is reported at that <annotator>.
            if declaration is None or id_ not in declaration.annotators:
                message = f"there is no processor {quote(id_)}"
                advice = f'add <processor xml:id={quote(id_)} name="..."/> to <provenance>'
                yield document.finding(
                    element, message, advice, attribute="processor", group=id_, topic=message
                )


@rule(
    "processor-on-typeless-element",
    on=groups_with_processor,
    spec=SPEC,
    choices=(REMOVE_ATTRIBUTE,),
)
def processor_on_typeless_element(groups: list[Group], document: Document) -> Iterator[Finding]:
    """An element that has no declaration names a processor.

    A processor has to be listed in the element's declaration, and the body, <item>, <label>,
    <caption>, <row>, <cell> and <tablehead> have none.

    Bad:
        <provenance><processor xml:id="p" name="Converter"/></provenance>
        <list><item processor="p"/></list>
    Good:
        <list><item annotator="Converter"/></list>
    """
    for group in groups:
        element_type = group.shape.type
        if element_type and element_type.kind is Kind.STRUCTURE and not element_type.annotation:
            message = f"<{element_type.name}> is not an annotation, so it cannot have a processor"
            for element in group.elements:
                yield document.finding(element, message, "remove it", attribute="processor")


@rule(
    "unlisted-processor",
    on=all_usages,
    spec=SPEC,
    fix="safe: adds the annotator, unless that changes whom other elements are credited to",
)
def unlisted_processor(usages: list[Usage], document: Document) -> Iterator[Finding]:
    """An element's processor is not an annotator of its declaration.

    Each processor has to be listed for each type and set that it annotates. Listing a processor
    does not list those nested in it. The fault is reported once, at the first use.

    Bad:
        <provenance><processor xml:id="tagger" name="Tagger"/></provenance>
        <pos-annotation set="tags"/>
        <w><t>ran</t><pos class="V" processor="tagger"/></w>
    Good:
        <provenance><processor xml:id="tagger" name="Tagger"/></provenance>
        <pos-annotation set="tags"><annotator processor="tagger"/></pos-annotation>
        <w><t>ran</t><pos class="V" processor="tagger"/></w>
    """
    declarations = document.declarations
    for usage in usages:
        id_ = usage.processor
        declaration = usage.declaration
        if id_ is None or id_ not in declarations.processors:
            continue
        if declaration is None or id_ in declaration.annotators:
            continue
        annotation = declaration.annotation
        which = f" with the set {quote(declaration.set)}" if declaration.set else ""
        yield document.finding(
            usage.elements[0],
            f"the processor {quote(id_)} is not an annotator of {annotation}-annotation{which}",
            f"add <annotator processor={quote(id_)}/> to the declaration",
            attribute="processor",
            related=[(declaration.place, "the declaration is here")],
            group=f"{annotation} {declaration.set or ''} {id_}",
        ).once(uses=len(usage.elements))


@rule(
    "ambiguous-processor",
    on=all_usages,
    of_absence=True,
    spec=SPEC,
    fix="unsafe: assigns the only annotator that no element names, or the first if none names it",
    choices=(SET_VALUE,),
)
def ambiguous_processor(usages: list[Usage], document: Document) -> Iterator[Finding]:
    """An element names no processor, while its declaration has several annotators.

    There is a default only if the declaration has one annotator.

    Bad:
        <provenance><processor xml:id="a" name="A"/><processor xml:id="b" name="B"/></provenance>
        <token-annotation><annotator processor="a"/><annotator processor="b"/></token-annotation>
        <w><t>ran</t></w>
    Good:
        <provenance><processor xml:id="a" name="A"/><processor xml:id="b" name="B"/></provenance>
        <token-annotation><annotator processor="a"/><annotator processor="b"/></token-annotation>
        <w processor="b"><t>ran</t></w>
    """
    for usage in usages:
        declaration = usage.declaration
        if declaration is None or len(declaration.annotators) < 2 or usage.processor is not None:
            continue
        if "processor" not in usage.type.attributes or usage.type.name == "content":
            continue
        listed = list(declaration.annotators)
        name = usage.type.name
        message = f"<{name}> names no processor, and its declaration has {len(listed)} annotators"
        advice = f'add processor="..."; the annotators are {quoted_listing(listed)}'
        related = [(declaration.place, "the declaration is here")]
        group = str(declaration.place.element)
        choices = [SET_VALUE._replace(values=tuple(listed))]
        for element in usage.elements:
            yield document.finding(
                document.place(element),
                message,
                advice,
                attribute="processor",
                related=related,
                choices=choices,
                group=group,
                topic=message,
            )


@rule("annotator-mismatch", on=all_usages, spec=SPEC, choices=(REMOVE_ATTRIBUTE,))
def annotator_mismatch(usages: list[Usage], document: Document) -> Iterator[Finding]:
    """An element's annotator attribute is not the name of its processor.

    The processor may be the default of the declaration.

    Bad:
        <provenance><processor xml:id="p" name="Splitter"/></provenance>
        <token-annotation><annotator processor="p"/></token-annotation>
        <w annotator="Other"><t>ran</t></w>
    Good:
        <provenance><processor xml:id="p" name="Splitter"/></provenance>
        <token-annotation><annotator processor="p"/></token-annotation>
        <w><t>ran</t></w>
    """
    for usage in usages:
        if not usage.annotator or usage.declaration is None:
            continue
        id_ = usage.processor
        if id_ is None and len(usage.declaration.annotators) == 1:
            (id_,) = usage.declaration.annotators
        name = document.declarations.processors.get(id_) if id_ else None
        if name is not None and name != usage.annotator:
            message = (
                f"the annotator is {quote(usage.annotator)}, but the processor is {quote(name)}"
            )
            advice = "remove the annotator attribute, or name the right processor"
            for element in usage.elements:
                yield document.finding(element, message, advice, attribute="annotator")
