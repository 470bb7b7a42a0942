"""Processors, and the annotators that tie them to declarations."""

from collections.abc import Callable, Iterator
from functools import cache, partial
from itertools import islice

from foliavalidator import Deferred, Place
from foliavalidator.edits import Append, Fix, New, SetAttribute
from foliavalidator.schemas.model import Kind
from foliavalidator.shapes import (
    Declaration,
    Document,
    Finding,
    Group,
    Result,
    Tally,
    Usage,
    rule,
    usages,
)
from foliavalidator.wording import quote, quoted_listing

SPEC = "provenance_data"


def naming_processors(document: Document) -> list[Group]:
    header = document.header
    is_whole = header and header.place.element not in document.unread.elements
    return document.block.groups_having("processor") if is_whole else []


@rule(
    "unknown-processor",
    on=naming_processors,
    spec=SPEC,
    fix="unsafe: writes the one ID that is close",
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
    header = document.header
    assert header
    for group in groups:
        found, values = group.shape.type, group.values("processor")
        assert found
        is_annotator = found.name == "annotator"
        if set(values) <= header.processors.keys() or not (is_annotator or found.annotation):
            continue
        for element, id_ in zip(group.elements, values, strict=True):
            if id_ in header.processors:
                continue
            declaration = document.declaration_of(element)
            if declaration is None or id_ not in declaration.annotators:  # else reported there
                advice = f'add <processor xml:id={quote(id_)} name="..."/> to <provenance>'
                place, fix = document.place(element, "processor"), None
                if meant := header.known_processors.closest(id_):
                    advice = f"did you mean {quote(meant)}?"
                    fix = Fix(
                        f"write {quote(meant)}", (SetAttribute(place.element, "processor", meant),)
                    )
                message = f"there is no processor {quote(id_)}"
                yield Finding(
                    place, message, advice, fix=fix, group=id_, topic=message, unsettles=True
                )


@rule("processor-on-typeless-element", on=naming_processors, spec=SPEC)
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
        found = group.shape.type
        if found and found.kind is Kind.STRUCTURE and found.annotation is None:
            for element in group.elements:
                message = f"<{found.name}> is not an annotation, so it cannot have a processor"
                yield document.finding(element, message, "remove it", attribute="processor")


@rule(
    "unlisted-processor",
    on=usages,
    spec=SPEC,
    fix="safe: adds the annotator, unless that changes whom other elements are credited to",
)
def unlisted_processor(found: list[Usage], document: Document) -> Iterator[Result]:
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
    header = document.header
    for usage in found:
        id_, declaration = usage.processor, usage.declaration
        if id_ is None or header is None or id_ not in header.processors:
            continue
        if declaration is None or id_ in declaration.annotators:
            continue
        unknown = (
            each for each in islice(declaration.annotators, 100) if each not in header.processors
        )
        if id_ in map(header.known_processors.closest, unknown):  # it is listed, but misspelt
            continue
        which = f" with the set {quote(declaration.set)}" if declaration.set else ""
        finding = document.finding(
            usage.elements[0],
            f"the processor {quote(id_)} is not an annotator "
            f"of {usage.annotation}-annotation{which}",
            f"add <annotator processor={quote(id_)}/> to the declaration",
            attribute="processor",
            related=[(declaration.place, "the declaration is here")],
        )
        cause = f"{usage.annotation} {declaration.set or ''} {id_}"
        finding = finding._replace(cause=cause, uses=len(usage.elements))
        yield partial(_with_annotator, finding, declaration, id_, document)


def _with_annotator(
    finding: Finding, declaration: Declaration, id_: str, document: Document
) -> Finding:
    assert document.header
    added = Append(declaration.place.element, New("annotator", (("processor", id_),)))
    fix = Fix(f"add the annotator {quote(id_)}", (added,), safe=True)
    listed = declaration.annotators
    if len(listed) < 2 and declaration in document.state(Tally).unattributed:
        if listed:
            advice = f"{finding.help}, and a processor to the elements that rely on the default"
            return finding._replace(help=advice)
        advice = f"{finding.help}; it then counts for the elements without a processor too"
        return finding._replace(help=advice, fix=fix._replace(safe=False))
    if not all(each in document.header.processors for each in islice(listed, 100)):
        return finding._replace(assumed=fix)  # the unknown one may be meant for this
    return finding._replace(fix=fix)


@rule(
    "ambiguous-processor",
    on=usages,
    of_absence=True,
    spec=SPEC,
    fix="unsafe: assigns the one annotator that no element names",
)
def ambiguous_processor(found: list[Usage], document: Document) -> Iterator[Deferred]:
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
    for usage in found:
        declaration, name = usage.declaration, usage.type.name
        if declaration is None or len(declaration.annotators) < 2 or usage.processor is not None:
            continue
        if "processor" not in usage.type.attributes or name == "content":
            continue
        listed = list(declaration.annotators)
        message = f"<{name}> names no processor, and its declaration has {len(listed)} annotators"
        advice = f'add processor="..."; the annotators are {quoted_listing(listed)}'
        related = ((declaration.place, "the declaration is here"),)
        former_default = cache(partial(_former_default, declaration, document))
        for element in usage.elements:
            place = document.place(element)
            group = str(declaration.place.element)
            finding = Finding(
                place,
                message,
                advice,
                related,
                group=group,
                topic=message,
                assumed=_assigning(place, listed[0]),
            )
            yield partial(_assigned, finding, former_default)


def _former_default(declaration: Declaration, document: Document) -> str | None:
    """When an annotator is added, the work of the first is all that goes without a name."""
    named = document.state(Tally).processors
    idle = [id_ for id_ in declaration.annotators if (declaration, id_) not in named]
    return idle[0] if len(idle) == 1 else None


def _assigning(place: Place, id_: str) -> Fix:
    return Fix(f"assign {quote(id_)}", (SetAttribute(place.element, "processor", id_),))


def _assigned(finding: Finding, former_default: Callable[[], str | None]) -> Finding:
    id_ = former_default()
    return finding._replace(fix=_assigning(finding.place, id_)) if id_ else finding


@rule("annotator-mismatch", on=usages, spec=SPEC)
def annotator_mismatch(found: list[Usage], document: Document) -> Iterator[Finding]:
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
    for usage in found:
        if not usage.annotator or usage.declaration is None or document.header is None:
            continue
        id_, listed = usage.processor, usage.declaration.annotators
        if id_ is None and len(listed) == 1:
            (id_,) = listed
        name = document.header.processors.get(id_) if id_ else None
        if name is not None and name != usage.annotator:
            message = (
                f"the annotator is {quote(usage.annotator)}, but the processor is {quote(name)}"
            )
            advice = "remove the annotator attribute, or name the right processor"
            for element in usage.elements:
                yield document.finding(element, message, advice, attribute="annotator")
