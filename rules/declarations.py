"""The types and sets that the body uses, against the declarations."""

from collections.abc import Callable, Iterator
from functools import cache, partial
from itertools import islice
from typing import NamedTuple

from foliavalidator import SetAttribute
from foliavalidator.diagnostics import Severity
from foliavalidator.edits import Append, Fix, New
from foliavalidator.schemas.model import Kind
from foliavalidator.schemas.table import NEEDS_SET
from foliavalidator.shapes import (
    LEGACY_SET,
    Declaration,
    Document,
    Element,
    Finding,
    Header,
    Place,
    Result,
    Tally,
    Usage,
    rule,
    the_root,
    usages,
    written_name,
)
from foliavalidator.wording import Vocabulary, quote, quoted_listing, shorten

SPEC = "annotation_declarations"
MOST_COMPARED_SETS = 20


def unresolved(document: Document) -> list[Usage]:
    return [usage for usage in document.per_block(usages) if usage.declaration is None]


def _header(document: Document) -> tuple[Header, Place]:
    assert document.header and document.header.annotations  # or there would be no usages
    return document.header, document.header.annotations


def _is_implicit(usage: Usage, document: Document) -> bool:
    """Before 2.0 only annotations with a class needed declaring, and no text did."""
    if not document.is_legacy or usage.set:
        return False
    needs_class = "class" in usage.type.required
    return usage.type.kind is Kind.CONTENT or not (usage.has_class or needs_class)


def _declaration(annotation: str, name: str | None) -> New:
    return New(f"{annotation}-annotation", (("set", name),) if name else ())


def _lacking(annotation: str, name: str | None) -> str:
    return f"{annotation} {name or ''}".strip()


def _written(declaration: New) -> str:
    attributes = "".join(f" {name}={quote(value)}" for name, value in declaration.attributes)
    return f"<{declaration.name}{attributes}/>"


@rule(
    "undeclared-type",
    on=unresolved,
    spec=SPEC,
    fix="safe: adds the declaration; unsafe where the type needs a set and no element names one",
)
def undeclared_type(found: list[Usage], document: Document) -> Iterator[Result]:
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
    header, _ = _header(document)
    guessed = {each.place.element for each in document.misspelt if not each.place.attribute}
    for usage in found:
        if usage.annotation not in header.by_annotation and not _is_implicit(usage, document):
            first = next((e for e in usage.elements if document.position(e) not in guessed), None)
            if first is None:
                continue
            is_old_habit = document.is_legacy and not usage.set and not usage.type.required
            finding = document.finding(
                first,
                f"<{written_name(first)}> is used, "
                f"but {usage.annotation}-annotation is not declared",
                severity=Severity.WARNING if is_old_habit else None,
            )
            cause = usage.annotation + " class" * is_old_habit
            finding = finding._replace(cause=cause, uses=len(usage.elements))
            yield partial(_with_declarations, finding, usage.annotation, document)


def _with_declarations(finding: Finding, annotation: str, document: Document) -> Finding:
    _, annotations = _header(document)
    used = document.state(Tally).sets.get(annotation, {None})
    named: list[str | None] = [*sorted(name for name in used if name)]
    needs_set = annotation in NEEDS_SET and not document.is_legacy
    is_guess = needs_set and None in used and len(named) != 1
    if None in used and len(named) != 1:
        named.append(LEGACY_SET if needs_set else None)
    added = [_declaration(annotation, name) for name in named]
    is_doubtful = is_guess or _may_be_misplaced(named, document)
    shown = " ".join(map(_written, added[:3]))
    edits = tuple(Append(annotations.element, new) for new in added)
    return finding._replace(
        help=f"add {shown.replace(LEGACY_SET, '...') if is_guess else shown} to <annotations>",
        related=((annotations, "the declarations are here"),),
        lacks=tuple(_lacking(annotation, name) for name in sorted(used, key=str)),
        fix=Fix(f"add {shown}", edits, safe=not is_doubtful),
    )


def _may_be_misplaced(names: list[str | None], document: Document) -> bool:
    """Whether one name may be a slip for another, or its set is declared under the wrong type."""
    header, _ = _header(document)
    used = document.state(Tally).declarations
    idle = {each.set for same in header.by_annotation.values() for each in same if each not in used}
    sets = [name for name in names if name][:MOST_COMPARED_SETS]
    return not idle.isdisjoint(sets) or any(
        Vocabulary(sets[:n]).closest(name) for n, name in enumerate(sets)
    )


@rule(
    "undeclared-set",
    on=unresolved,
    spec=SPEC,
    fix="safe: declares a set that is plainly absent; unsafe: corrects a misspelt name",
)
def undeclared_set(found: list[Usage], document: Document) -> Iterator[Result]:
    """An element names a set that is not declared for its type.

    A set or alias counts only for the type under which it is declared.

    Bad:
        <pos-annotation set="universal"/>
        <w><t>ran</t><pos set="univeral" class="VERB"/></w>
    Good:
        <pos-annotation set="universal"/>
        <w><t>ran</t><pos set="universal" class="VERB"/></w>
    """
    header, _ = _header(document)
    for usage in found:
        if usage.set and usage.annotation in header.by_annotation:
            remedy = document.state(_Remedies).setdefault(
                (usage.annotation, usage.set),
                cache(partial(_remedy, usage.annotation, usage.set, document)),
            )
            for element in usage.elements:
                yield partial(_at_place, document.place(element, "set"), remedy)


class _Remedy(NamedTuple):
    finding: Finding  # but for its place
    rewritten_to: str | None = None  # the set that each element should name


class _Remedies(dict[tuple[str, str], Callable[[], _Remedy | None]]):
    pass


def _at_place(place: Place, remedy: Callable[[], _Remedy | None]) -> Finding | None:
    if (found := remedy()) is None:
        return None
    if name := found.rewritten_to:
        fix = Fix(f"write set={quote(name)}", (SetAttribute(place.element, "set", name),))
        return found.finding._replace(place=place, fix=fix)
    return found.finding._replace(place=place)


def _remedy(annotation: str, name: str, document: Document) -> _Remedy | None:
    """None if the fault is that the declaration lacks its set, which another rule reports."""
    header, annotations = _header(document)
    tally, declared = document.state(Tally), header.by_annotation[annotation]
    default, added = header.resolve(annotation, None), _declaration(annotation, name)
    declaring = Fix(f"add {_written(added)}", (Append(annotations.element, added),))
    is_relied_on = default is not None and None in tally.sets[annotation]
    message = f"the set {quote(name)} is not declared for {annotation}-annotation"
    finding = Finding(
        annotations,
        message,
        related=((declared[0].place, "the type is declared here"),),
        group=message,
        topic=message,
        lacks=(_lacking(annotation, name),),
        assumed=None if default and default.set and is_relied_on else declaring,
    )

    def on_declaration(declaration: Declaration, advice: str) -> _Remedy:
        edit = SetAttribute(declaration.place.element, "set", name)
        return _Remedy(
            finding._replace(help=advice, fix=Fix(f"declare set={quote(name)}", (edit,)))
        )

    similar = header.known_sets(annotation).closest(name)
    if similar and (other := header.resolve(annotation, similar)):
        if other in tally.declarations:
            return _Remedy(finding._replace(help=f"did you mean {quote(similar)}?"), similar)
        advice = f"nothing uses the declared set {quote(similar)}: one of the two names is misspelt"
        if tally.undeclared[annotation, name] > 1 and similar == other.set:
            return on_declaration(other, advice)
        return _Remedy(finding._replace(help=advice))
    if default and tally.set_meant_for(default) == name:
        if annotation in NEEDS_SET and not document.is_legacy:
            return None
        if not is_relied_on:
            return on_declaration(
                default, f"add set={quote(name)} to the declaration, which has none"
            )
    advice = f"{declaring.description} to <annotations>"
    if names := header.set_names.get(annotation):
        advice += f", or use {quoted_listing(names)}"
    if default and default.set and is_relied_on:
        advice += "; with two sets there is no default, so each element then has to name its set"
        return _Remedy(finding._replace(help=advice))
    undeclared = [other for type_, other in islice(tally.undeclared, 1000) if type_ == annotation]
    is_plain = all(each.set and each in tally.declarations for each in declared)
    is_plain = is_plain and not _may_be_misplaced(
        [name, *(n for n in undeclared if n != name)], document
    )
    return _Remedy(finding._replace(help=advice, fix=declaring._replace(safe=is_plain)))


@rule("ambiguous-set", on=unresolved, of_absence=True, spec=SPEC)
def ambiguous_set(found: list[Usage], document: Document) -> Iterator[Finding]:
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
    header, _ = _header(document)
    for usage in found:
        declared = header.by_annotation.get(usage.annotation)
        if usage.set or not declared or usage.type.kind is Kind.LAYER:
            continue
        if not _is_implicit(usage, document):
            message = f"<{usage.type.name}> names no set, and {len(declared)} are declared"
            advice = (
                f'add set="..."; the sets are {quoted_listing(header.set_names[usage.annotation])}'
            )
            related = tuple((other.place, "a set is declared here") for other in declared[:2])
            for element in usage.elements:
                yield Finding(
                    document.place(element),
                    message,
                    advice,
                    related,
                    group=usage.annotation,
                    topic=message,
                )


@rule("class-without-set", on=usages, severity=Severity.WARNING, spec=SPEC)
def class_without_set(found: list[Usage], document: Document) -> Iterator[Finding]:
    """An element has a class, but its type is declared without a set.

    A class means something only as a member of a set. The classes of <t> and <ph> are exempt.

    Bad:
        <division-annotation/>
        <div class="chapter"/>
    Good:
        <division-annotation set="book-parts"/>
        <div class="chapter"/>
    """
    for usage in found:
        declaration = usage.declaration
        if declaration is None or declaration.set or document.is_legacy or not usage.has_class:
            continue
        if usage.type.kind is not Kind.CONTENT and usage.annotation not in NEEDS_SET:
            yield document.finding(
                usage.elements[0],
                f"<{usage.type.name}> has a class, but {usage.annotation}-annotation has no set",
                'add set="..." to the declaration',
                attribute="class",
                related=[(declaration.place, "declared without a set")],
            )._replace(cause=usage.annotation, uses=len(usage.elements))


@rule("unused-declaration", on=the_root, severity=Severity.NOTE, spec=SPEC)
def unused_declaration(roots: list[Element], document: Document) -> Iterator[Finding]:
    """A type or set is declared, but nothing uses it.

    That is valid. It may mean that a step of a pipeline produced nothing.

    Bad:
        <lemma-annotation set="lemmas"/>
    Good:
        <lemma-annotation set="lemmas"/>
        <w><t>ran</t><lemma class="run"/></w>
    """
    header, tally = document.header, document.state(Tally)
    document.per_block(usages)
    if header is None or header.annotations is None or document.unread.has_gaps:
        return
    for annotation, declared in header.by_annotation.items():
        if any(header.resolve(annotation, name) is None for name in tally.sets.get(annotation, ())):
            continue  # the elements without a declaration may be meant for one of these
        for declaration in declared:
            if declaration not in tally.declarations:
                which = f" with the set {quote(declaration.set)}" if declaration.set else ""
                place = declaration.place._replace(subject=f"{annotation} {shorten(which)}")
                message = f"{annotation}-annotation{which} is declared but not used"
                yield Finding(
                    place, message, "it can be removed", topic="a declaration is not used"
                )
