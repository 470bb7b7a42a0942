"""The set that each annotation belongs to: it has to be declared, and clear."""

from collections.abc import Iterator
from functools import cached_property, partial
from itertools import islice
from typing import NamedTuple

from foliavalidator import (
    Deferred,
    Document,
    Finding,
    Fix,
    Kind,
    Place,
    SetAttribute,
    Severity,
    quote,
    rule,
)
from foliavalidator.document.declarations import Declaration
from foliavalidator.document.usage import Usage
from foliavalidator.rules.declarations.missing import (
    SPEC,
    baseline_key,
    fix_that_declares,
    may_be_a_slip,
    needs_no_declaration,
    undeclared_usages,
)
from foliavalidator.schemas.table import NEEDS_SET
from foliavalidator.wording import quoted_listing

MAX_UNDECLARED_SETS = 1000  # This many are searched for a misspelling of one another.


@rule(
    "undeclared-set",
    on=undeclared_usages,
    spec=SPEC,
    fix="safe: declares a set that is plainly absent, unless a declared one has a like name",
)
def undeclared_set(usages: list[Usage], document: Document) -> Iterator[Deferred]:
    """An element names a set that is not declared for its type.

    A set or alias counts only for the type under which it is declared.

    Bad:
        <pos-annotation set="universal"/>
        <w><t>ran</t><pos set="univeral" class="VERB"/></w>
    Good:
        <pos-annotation set="universal"/>
        <w><t>ran</t><pos set="universal" class="VERB"/></w>
    """
    known = document.state(_UndeclaredSets)
    for usage in usages:
        if usage.set and usage.annotation in document.declarations.by_annotation:
            key = (usage.annotation, usage.set)
            if key not in known:
                known[key] = _UndeclaredSet(usage.annotation, usage.set, document)
            for element in usage.elements:
                # The advice depends on what the rest of the document uses, so it waits for that.
                yield partial(known[key].finding_at, document.place(element, "set"))


class _Remedy(NamedTuple):
    advice: str
    fix: Fix | None = None  # one for the whole document


class _UndeclaredSet:
    """A set that is used and not declared. What to do about it is worked out once."""

    def __init__(self, annotation: str, name: str, document: Document) -> None:
        self.annotation = annotation
        self.name = name
        self.document = document
        self.declared = document.declarations.by_annotation[annotation]
        self.default = document.declarations.resolve(annotation, None)
        self.message = f"the set {quote(name)} is not declared for {annotation}-annotation"
        self.declaring = fix_that_declares(annotation, [name], document)

    def finding_at(self, place: Place) -> Finding | None:
        if self.remedy is None:
            return None
        advice, fix = self.remedy
        return self.document.finding(
            place,
            self.message,
            advice,
            related=[(self.declared[0].place, "the type is declared here")],
            fix=fix,
            group=self.message,
            topic=self.message,
        )._replace(
            lacks=(baseline_key(self.annotation, self.name),),
            assumed=None if self.declaring_ends_the_default else self.declaring,
        )

    @cached_property
    def default_is_used(self) -> bool:
        return self.default is not None and None in self.document.usage.sets[self.annotation]

    @cached_property
    def declaring_ends_the_default(self) -> bool:
        return bool(self.default and self.default.set and self.default_is_used)

    @cached_property
    def remedy(self) -> _Remedy | None:
        """This is None if the declaration lacks a set that it needs, which another rule reports."""
        if similar := self.document.declarations.known_sets(self.annotation).closest(self.name):
            # Two tag sets of one tool can have like names, so only a person can tell.
            return _Remedy(
                f"did you mean {quote(similar)}, which is declared? If {quote(self.name)} is "
                f"right, correct that declaration or {self.declaring.description}"
            )
        if self.default and self.document.usage.set_meant_for(self.default) == self.name:
            if self.annotation in NEEDS_SET and not self.document.is_legacy:
                return None
            if not self.default_is_used:
                advice = f"add set={quote(self.name)} to the declaration, which has none"
                return _Remedy(advice, self._fix_that_changes(self.default))
        return self._add_declaration()

    def _add_declaration(self) -> _Remedy:
        advice = f"{self.declaring.description} to <annotations>"
        if names := self.document.declarations.set_names.get(self.annotation):
            advice += f", or use {quoted_listing(names)}"
        if self.declaring_ends_the_default:
            advice += (
                "; with two sets there is no default, so each element then has to name its set"
            )
            return _Remedy(advice)
        usage = self.document.usage
        others = [
            name
            for annotation, name in islice(usage.undeclared, MAX_UNDECLARED_SETS)
            if annotation == self.annotation and name != self.name
        ]
        all_are_used = all(each.set and each in usage.declarations for each in self.declared)
        is_safe = all_are_used and not may_be_a_slip([self.name, *others], self.document)
        return _Remedy(
            advice, fix_that_declares(self.annotation, [self.name], self.document, is_safe)
        )

    def _fix_that_changes(self, declaration: Declaration) -> Fix:
        edit = SetAttribute(declaration.place.element, "set", self.name)
        return Fix(f"declare set={quote(self.name)}", (edit,))


class _UndeclaredSets(dict[tuple[str, str], _UndeclaredSet]):
    """A document's undeclared sets, by annotation type and name."""


@rule("ambiguous-set", on=undeclared_usages, of_absence=True, spec=SPEC)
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
                element, message, advice, related=related, group=usage.annotation, topic=message
            )


def usages_with_class(document: Document) -> list[Usage]:
    return [usage for usage in document.usage.in_block if usage.has_class]


@rule("class-without-set", on=usages_with_class, severity=Severity.WARNING, spec=SPEC)
def class_without_set(usages: list[Usage], document: Document) -> Iterator[Finding]:
    """An element has a class, but its type is declared without a set.

    A class means something only as a member of a set. The classes of <t> and <ph> are exempt.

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
