"""Annotation types that are used and not declared, or declared and not used."""

from collections.abc import Iterator
from functools import partial

from foliavalidator import (
    Deferred,
    Document,
    Element,
    Finding,
    Place,
    Severity,
    quote,
    rule,
    shorten,
)
from foliavalidator.document.block import written_name
from foliavalidator.document.declarations import LEGACY_SET
from foliavalidator.document.usage import Usage
from foliavalidator.rules.declarations.missing import (
    SPEC,
    annotations_place,
    baseline_key,
    fix_that_declares,
    may_be_a_slip,
    needs_no_declaration,
    undeclared_usages,
)
from foliavalidator.schemas.table import NEEDS_SET


@rule(
    "undeclared-type",
    on=undeclared_usages,
    spec=SPEC,
    fix="safe: adds the declaration; unsafe where the type needs a set and no element names one",
)
def undeclared_type(usages: list[Usage], document: Document) -> Iterator[Deferred]:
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
    # The type of an element with a misspelt name is only a guess.
    misspelt = {each.place.element for each in document.misspelt if not each.place.attribute}
    for usage in usages:
        if usage.annotation in document.declarations.by_annotation:
            continue
        if needs_no_declaration(usage, document):
            continue
        certain = (each for each in usage.elements if document.position(each) not in misspelt)
        first = next(certain, None)
        if first is None:
            continue
        # The fix has to declare every set that the type uses, so it waits for the document's end.
        yield partial(
            _undeclared_type_finding,
            document,
            document.place(first),
            usage.annotation,
            f"<{written_name(first)}> is used, but {usage.annotation}-annotation is not declared",
            uses=len(usage.elements),
            is_old_habit=document.is_legacy and not usage.set and not usage.type.required,
        )


def _undeclared_type_finding(
    document: Document, place: Place, annotation: str, message: str, uses: int, is_old_habit: bool
) -> Finding:
    """`is_old_habit` is about an optional class in FoLiA 1, which few tools declared."""
    used = document.usage.sets.get(annotation, {None})
    set_names: list[str | None] = [*sorted(name for name in used if name)]
    is_guess = False
    if None in used and len(set_names) != 1:  # Some elements name no set, and there is no default.
        is_guess = annotation in NEEDS_SET and not document.is_legacy
        set_names.append(LEGACY_SET if is_guess else None)
    is_safe = not is_guess and not may_be_a_slip(set_names, document)
    fix = fix_that_declares(annotation, set_names, document, is_safe)
    advice = fix.description.replace(LEGACY_SET, "...") if is_guess else fix.description
    return (
        document.finding(
            place,
            message,
            f"{advice} to <annotations>",
            related=[(annotations_place(document), "the declarations are here")],
            fix=fix,
            severity=Severity.WARNING if is_old_habit else None,
            group=f"{annotation} class" if is_old_habit else annotation,
        )
        .once(uses=uses)
        ._replace(lacks=tuple(baseline_key(annotation, name) for name in sorted(used, key=str)))
    )


@rule("unused-declaration", on="/FoLiA", severity=Severity.NOTE, spec=SPEC)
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
                    topic="a declaration is not used",
                )
