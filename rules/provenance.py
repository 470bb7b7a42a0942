"""Processors, and the annotators that tie them to declarations."""

from collections.abc import Iterator
from functools import cached_property, partial
from itertools import islice
from typing import NamedTuple

from foliavalidator import (
    Append,
    Deferred,
    Document,
    Element,
    Finding,
    Fix,
    Kind,
    New,
    Place,
    SetAttribute,
    quote,
    rule,
)
from foliavalidator.document.block import Group
from foliavalidator.document.declarations import Declaration
from foliavalidator.document.usage import Usage
from foliavalidator.wording import quoted_listing

SPEC = "provenance_data"
MAX_SEARCHED_PROCESSORS = 100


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
                yield _unknown_processor_finding(element, id_, document)


def _unknown_processor_finding(element: Element, id_: str, document: Document) -> Finding:
    message = f"there is no processor {quote(id_)}"
    meant, mistake = _guess_processor(id_, document)
    advice = mistake or f'add <processor xml:id={quote(id_)} name="..."/> to <provenance>'
    fix = None
    if meant:
        question = f"did you mean {quote(meant)}?"
        advice = f"{mistake}; {question}" if mistake else question
        edit = SetAttribute(document.position(element), "processor", meant)
        fix = Fix(f"write {quote(meant)}", (edit,))
    return document.finding(
        element,
        message,
        advice,
        attribute="processor",
        fix=fix,
        group=mistake or id_,
        topic=mistake or message,
    )._replace(blocks_other_fixes=True)


class _Guess(NamedTuple):
    meant: str | None  # the ID of a processor
    mistake: str | None = None  # if it is one that a script makes everywhere, such as "#tagger"


class _Guesses(dict[str, _Guess]):
    """What each unknown processor of a document may mean."""


def _guess_processor(id_: str, document: Document) -> _Guess:
    from foliavalidator.document.id_mistakes import explain_undeclared

    guesses = document.state(_Guesses)
    if id_ not in guesses:
        declarations = document.declarations
        guesses[id_] = _Guess(declarations.known_processors.closest(id_))
        if len(declarations.processors) <= MAX_SEARCHED_PROCESSORS:
            if explanation := explain_undeclared([id_], declarations.processors).get(id_):
                guesses[id_] = _Guess(explanation.only_id, explanation.mistake.value)
    return guesses[id_]


@rule("processor-on-typeless-element", on=groups_with_processor, spec=SPEC)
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
def unlisted_processor(usages: list[Usage], document: Document) -> Iterator[Deferred]:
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
        unknown = _unknown_annotators(declaration, document)
        if any(_guess_processor(each, document).meant == id_ for each in unknown):
            continue  # It is listed, but misspelt.
        place = document.place(usage.elements[0], "processor")
        # The fix depends on whether any element relies on the default, so it waits for the end.
        yield partial(_unlisted_finding, document, place, declaration, id_, len(usage.elements))


def _unknown_annotators(declaration: Declaration, document: Document) -> list[str]:
    listed = islice(declaration.annotators, MAX_SEARCHED_PROCESSORS)
    return [id_ for id_ in listed if id_ not in document.declarations.processors]


def _unlisted_finding(
    document: Document, place: Place, declaration: Declaration, id_: str, uses: int
) -> Finding:
    def adding(safe: bool) -> Fix:
        edit = Append(declaration.place.element, New("annotator", (("processor", id_),)))
        return Fix(f"add the annotator {quote(id_)}", (edit,), safe=safe)

    advice = f"add <annotator processor={quote(id_)}/> to the declaration"
    fix = None
    assumed = None
    has_unattributed_elements = declaration in document.usage.unattributed
    if has_unattributed_elements and len(declaration.annotators) == 1:
        advice += ", and a processor to the elements that rely on the default"
    elif has_unattributed_elements and not declaration.annotators:
        advice += "; it then counts for the elements without a processor too"
        named = [each for each, _ in document.usage.processors if each is declaration]
        fix = adding(safe=False) if len(named) == 1 else None
    elif _unknown_annotators(declaration, document):  # One of those may be meant for this one.
        assumed = adding(safe=True)
    else:
        fix = adding(safe=True)
    annotation = declaration.annotation
    which = f" with the set {quote(declaration.set)}" if declaration.set else ""
    return (
        document.finding(
            place,
            f"the processor {quote(id_)} is not an annotator of {annotation}-annotation{which}",
            advice,
            related=[(declaration.place, "the declaration is here")],
            fix=fix,
            group=f"{annotation} {declaration.set or ''} {id_}",
        )
        .once(uses=uses)
        ._replace(assumed=assumed)
    )


@rule(
    "ambiguous-processor",
    on=all_usages,
    of_absence=True,
    spec=SPEC,
    fix="unsafe: assigns the only annotator that no element names, or the first if none names it",
)
def ambiguous_processor(usages: list[Usage], document: Document) -> Iterator[Deferred]:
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
        ambiguity = _Ambiguity(usage.type.name, declaration, document)
        for element in usage.elements:
            # The fix depends on which annotators the whole document names, so it waits for that.
            yield partial(ambiguity.finding_at, document.place(element))


class _Ambiguity:
    """What the findings at all elements of one declaration have in common."""

    def __init__(self, name: str, declaration: Declaration, document: Document) -> None:
        self.declaration = declaration
        self.document = document
        self.listed = list(declaration.annotators)
        count = len(self.listed)
        self.message = f"<{name}> names no processor, and its declaration has {count} annotators"
        self.advice = f'add processor="..."; the annotators are {quoted_listing(self.listed)}'

    @cached_property
    def former_default(self) -> str | None:
        """When an annotator is added, the work of the one before it is left without a name."""
        named = self.document.usage.processors
        unnamed = [id_ for id_ in self.listed if (self.declaration, id_) not in named]
        if len(unnamed) == 1 or self.listed[0] in unnamed:
            return unnamed[0]
        return None

    def finding_at(self, place: Place) -> Finding:
        def assigning(id_: str) -> Fix:
            return Fix(f"assign {quote(id_)}", (SetAttribute(place.element, "processor", id_),))

        return self.document.finding(
            place,
            self.message,
            self.advice,
            related=[(self.declaration.place, "the declaration is here")],
            fix=assigning(self.former_default) if self.former_default else None,
            group=str(self.declaration.place.element),
            topic=self.message,
        )._replace(assumed=assigning(self.listed[0]))


@rule("annotator-mismatch", on=all_usages, spec=SPEC)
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
