"""The annotation types and sets that a document uses, against those that it declares."""

from collections.abc import Iterator

from foliavalidator import (
    REMOVE_ELEMENT,
    SET_VALUE,
    Choice,
    Document,
    Element,
    Finding,
    Kind,
    Place,
    Remove,
    Severity,
    quote,
    rule,
    shorten,
)
from foliavalidator.document.block import written_name
from foliavalidator.document.usage import Usage
from foliavalidator.schemas.table import NEEDS_SET
from foliavalidator.wording import quoted_listing

SPEC = "annotation_declarations"


def undeclared_usages(document: Document) -> list[Usage]:
    """Select the annotations that match no declaration."""
    return [usage for usage in document.usage.in_block if usage.declaration is None]


def needs_no_declaration(usage: Usage, document: Document) -> bool:
    """Before FoLiA 2.0 only annotations with a class had to be declared, and text never had to."""
    if not document.is_legacy or usage.set:
        return False
    needs_class = "class" in usage.type.required
    return usage.type.kind is Kind.CONTENT or not (usage.has_class or needs_class)


def annotations_place(document: Document) -> Place:
    place = document.declarations.annotations_place
    assert place  # Without <annotations>, no usages are recorded.
    return place


@rule(
    "undeclared-type",
    on=undeclared_usages,
    spec=SPEC,
    fix="safe: adds the declaration; unsafe where the type needs a set and no element names one",
)
def undeclared_type(usages: list[Usage], document: Document) -> Iterator[Finding]:
    """An annotation type is used but not declared.

    From FoLiA 2.0 on every type needs a declaration, even text, sentences and descriptions. Before
    that, only annotations with a class did. The fault is reported once, at the first use.

    Bad:
        <FoLiA xml:id="d" version="2.5.3">
          <metadata><annotations/></metadata>
          <text><p/></text>
        </FoLiA>
    Good:
        <FoLiA xml:id="d" version="2.5.3">
          <metadata><annotations><paragraph-annotation/></annotations></metadata>
          <text><p/></text>
        </FoLiA>
    """
    for usage in usages:
        annotation = usage.annotation
        if annotation in document.declarations.by_annotation or needs_no_declaration(
            usage, document
        ):
            continue
        # The type of an element with a misspelt name is only a guess.
        elements = (
            e for e in usage.elements if (document.position(e), None) not in document.misspelt
        )
        if (first := next(elements, None)) is None:
            continue
        # In FoLiA 1, few tools declared a type whose class is optional.
        is_old_habit = document.is_legacy and not usage.set and not usage.type.required
        yield document.finding(
            first,
            f"<{written_name(first)}> is used, but {annotation}-annotation is not declared",
            f"add <{annotation}-annotation/> to <annotations>",
            related=[(annotations_place(document), "the declarations are here")],
            severity=Severity.WARNING if is_old_habit else None,
            group=f"{annotation} class" if is_old_habit else annotation,
        ).once(uses=len(usage.elements))


@rule(
    "undeclared-set",
    on=undeclared_usages,
    spec=SPEC,
    fix="safe: declares a set that is plainly absent, unless a declared one has a like name",
    choices=(SET_VALUE,),
)
def undeclared_set(usages: list[Usage], document: Document) -> Iterator[Finding]:
    """An element names a set that is not declared for its type.

    A set or alias counts only for the type under which it is declared.

    Bad:
        <pos-annotation set="universal"/>
        <w><t>ran</t><pos set="univeral" class="VERB"/></w>
    Good:
        <pos-annotation set="universal"/>
        <w><t>ran</t><pos set="universal" class="VERB"/></w>
    """
    for usage in usages:
        declared = document.declarations.by_annotation.get(usage.annotation)
        if usage.set and declared:
            message = (
                f"the set {quote(usage.set)} is not declared for {usage.annotation}-annotation"
            )
            for element in usage.elements:
                yield document.finding(
                    element,
                    message,
                    "declare it, or correct its name",
                    attribute="set",
                    related=[(declared[0].place, "the type is declared here")],
                    group=message,
                    topic=message,
                )


@rule("ambiguous-set", on=undeclared_usages, of_absence=True, spec=SPEC, choices=(SET_VALUE,))
def ambiguous_set(usages: list[Usage], document: Document) -> Iterator[Finding]:
    """An element names no set, while its type has several.

    There is a default only if the type is declared once, or once without a set. A span does not
    inherit the set of its layer.

    Bad:
        <pos-annotation set="universal"/><pos-annotation set="penn"/>
        <w><t>ran</t><pos class="VERB"/></w>
    Good:
        <pos-annotation set="universal"/><pos-annotation set="penn"/>
        <w><t>ran</t><pos set="universal" class="VERB"/></w>
    """
    for usage in usages:
        declared = document.declarations.by_annotation.get(usage.annotation)
        if usage.set or not declared or usage.type.kind is Kind.LAYER:
            continue
        if needs_no_declaration(usage, document):
            continue
        message = f"<{usage.type.name}> names no set, and {len(declared)} are declared"
        names = document.declarations.set_names[usage.annotation]
        advice = f'add set="..."; the sets are {quoted_listing(names)}'
        related = [(declaration.place, "a set is declared here") for declaration in declared[:2]]
        for element in usage.elements:
            yield document.finding(
                document.place(element),
                message,
                advice,
                attribute="set",
                related=related,
                choices=[SET_VALUE._replace(values=tuple(names))],
                group=usage.annotation,
                topic=message,
            )


def usages_with_class(document: Document) -> list[Usage]:
    return [usage for usage in document.usage.in_block if usage.has_class]


@rule("class-without-set", on=usages_with_class, severity=Severity.WARNING, spec=SPEC)
def class_without_set(usages: list[Usage], document: Document) -> Iterator[Finding]:
    """An element has a class, but its type is declared without a set.

    A class means something only as a member of a set. The classes of <t> and <ph> are exempt.

    This takes a hand, since the set is named on the declaration, and only you know it.

    Bad:
        <division-annotation/>
        <div class="chapter"/>
    Good:
        <division-annotation set="book-parts"/>
        <div class="chapter"/>
    """
    if document.is_legacy:
        return
    for usage in usages:
        declaration = usage.declaration
        if declaration is None or declaration.set:
            continue
        if usage.type.kind is not Kind.CONTENT and usage.annotation not in NEEDS_SET:
            yield document.finding(
                usage.elements[0],
                f"<{usage.type.name}> has a class, but {usage.annotation}-annotation has no set",
                'add set="..." to the declaration',
                attribute="class",
                related=[(declaration.place, "it is declared without a set here")],
                group=usage.annotation,
            ).once(uses=len(usage.elements))


@rule(
    "unused-declaration", on="/FoLiA", severity=Severity.NOTE, spec=SPEC, choices=(REMOVE_ELEMENT,)
)
def unused_declaration(roots: list[Element], document: Document) -> Iterator[Finding]:
    """A type or set is declared, but nothing uses it.

    That is valid. It may mean that a step of a pipeline produced nothing.

    Bad:
        <lemma-annotation set="lemmas"/>
    Good:
        <lemma-annotation set="lemmas"/>
        <w><t>ran</t><lemma class="run"/></w>
    """
    declarations = document.declarations
    if declarations.annotations_place is None or document.unread.has_gaps:
        return
    for annotation, declared in declarations.by_annotation.items():
        used_sets = document.usage.sets.get(annotation, ())
        if any(declarations.resolve(annotation, name) is None for name in used_sets):
            continue  # The elements without a declaration may be meant for one of these.
        for declaration in declared:
            if declaration not in document.usage.declarations:
                which = f" with the set {quote(declaration.set)}" if declaration.set else ""
                yield document.finding(
                    declaration.place._replace(subject=f"{annotation} {shorten(which)}"),
                    f"{annotation}-annotation{which} is declared but not used",
                    "it can be removed",
                    choices=[
                        Choice(
                            "remove", "remove the declaration", (Remove(declaration.place.element),)
                        )
                    ],
                    topic="a declaration is not used",
                )
