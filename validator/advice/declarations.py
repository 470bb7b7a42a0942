"""The advisers for missing declarations. They wait until they know all that the document uses."""

from collections.abc import Iterable, Iterator
from functools import cached_property, partial
from itertools import islice

from foliavalidator import (
    ELEMENTS,
    Append,
    Deferred,
    Document,
    Finding,
    Fix,
    New,
    Place,
    SetAttribute,
    name_of,
    quote,
)
from foliavalidator.advice.remedy import Remedy
from foliavalidator.document.declarations import LEGACY_SET, declared_annotation
from foliavalidator.rules.declarations import annotations_place
from foliavalidator.schemas.table import NEEDS_SET
from foliavalidator.wording import Vocabulary, quoted_listing

MAX_COMPARED_SETS = 20
MAX_SHOWN_DECLARATIONS = 3
MAX_UNDECLARED_SETS = 1000  # This many are searched for a misspelling of one another.


def undeclared_type(findings: Iterable[Finding], document: Document) -> Iterator[Deferred]:
    for finding in findings:
        annotation = ELEMENTS[name_of(document.element_at(finding.place))].annotation or ""
        yield partial(_with_declarations, finding, annotation, document)


def _with_declarations(finding: Finding, annotation: str, document: Document) -> Finding:
    used = document.usage.sets.get(annotation, {None})
    set_names: list[str | None] = [*sorted(name for name in used if name)]
    is_guess = False
    if None in used and len(set_names) != 1:  # Some elements name no set, and there is no default.
        is_guess = annotation in NEEDS_SET and not document.is_legacy
        set_names.append(LEGACY_SET if is_guess else None)
    is_safe = not is_guess and not _may_be_a_slip(set_names, document)
    fix = _fix_that_declares(annotation, set_names, document, is_safe)
    advice = fix.description.replace(LEGACY_SET, "...") if is_guess else fix.description
    lacks = tuple(_baseline_key(annotation, name) for name in sorted(used, key=str))
    return finding._replace(help=f"{advice} to <annotations>", fix=fix, lacks=lacks)


def missing_set(findings: Iterable[Finding], document: Document) -> Iterator[Deferred]:
    for finding in findings:
        annotation = declared_annotation(document.element_at(finding.place)) or ""
        yield partial(_with_set, finding, annotation, document)


def _with_set(finding: Finding, annotation: str, document: Document) -> Finding:
    name = _set_meant_for_default(annotation, document)
    if name is None:
        return finding._replace(assumed=_naming_the_old_set(finding.place))
    fix = Fix(f"add set={quote(name)}", (SetAttribute(finding.place.element, "set", name),))
    return finding._replace(help=f"{fix.description}, which its elements name", fix=fix)


def class_without_set(findings: Iterable[Finding], document: Document) -> Iterator[Finding]:
    for finding in findings:
        ((declaration, _),) = finding.related
        yield finding._replace(assumed=_naming_the_old_set(declaration))


def _naming_the_old_set(declaration: Place) -> Fix:
    """Before FoLiA 2.0, a declaration without a set declared this one. An upgrade writes it."""
    return Fix("", (SetAttribute(declaration.element, "set", LEGACY_SET),))


def _set_meant_for_default(annotation: str, document: Document) -> str | None:
    """If the type is declared without a set, and uses one undeclared set, return that."""
    default = document.declarations.resolve(annotation, None)
    if default is None or default.set:
        return None
    used = [name for each, name in document.usage.undeclared if each == annotation]
    return used[0] if len(used) == 1 else None


def undeclared_set(findings: Iterable[Finding], document: Document) -> Iterator[Deferred]:
    known = document.state(_UndeclaredSets)
    for finding in findings:
        element = document.element_at(finding.place)
        key = (ELEMENTS[name_of(element)].annotation or "", element.get("set", ""))
        if key not in known:
            known[key] = _UndeclaredSet(*key, document)
        yield partial(known[key].advised, finding)


class _UndeclaredSet:
    """A set that is used and not declared. What to do about it is worked out once."""

    def __init__(self, annotation: str, name: str, document: Document) -> None:
        self._annotation = annotation
        self._name = name
        self._document = document
        self._default = document.declarations.resolve(annotation, None)
        self._declaring = _fix_that_declares(annotation, [name], document)
        self._lacks = (_baseline_key(annotation, name),)

    def advised(self, finding: Finding) -> Finding:
        if self._remedy is None:
            return finding._replace(lacks=self._lacks).symptom_of("missing-set")
        advice, fix, _ = self._remedy
        assumed = None if self._declaring_ends_the_default else self._declaring
        return finding._replace(help=advice, fix=fix, lacks=self._lacks, assumed=assumed)

    @cached_property
    def _default_is_used(self) -> bool:
        return self._default is not None and None in self._document.usage.sets[self._annotation]

    @cached_property
    def _declaring_ends_the_default(self) -> bool:
        return bool(self._default and self._default.set and self._default_is_used)

    @cached_property
    def _remedy(self) -> Remedy | None:
        """This is None if the declaration lacks a set that it needs."""
        name = self._name
        if similar := self._document.state(_KnownSets).closest(
            self._annotation, name, self._document
        ):
            # Two tag sets of one tool can have like names, so only a person can tell.
            return Remedy(
                f"did you mean {quote(similar)}, which is declared? If {quote(name)} is "
                f"right, correct that declaration or {self._declaring.description}"
            )
        if self._default and _set_meant_for_default(self._annotation, self._document) == name:
            if self._annotation in NEEDS_SET and not self._document.is_legacy:
                return None
            if not self._default_is_used:
                edit = SetAttribute(self._default.place.element, "set", name)
                advice = f"add set={quote(name)} to the declaration, which has none"
                return Remedy(advice, Fix(f"declare set={quote(name)}", (edit,)))
        return self._add_declaration()

    def _add_declaration(self) -> Remedy:
        document = self._document
        advice = f"{self._declaring.description} to <annotations>"
        if names := document.declarations.set_names.get(self._annotation):
            advice += f", or use {quoted_listing(names)}"
        if self._declaring_ends_the_default:
            why = "with two sets there is no default, so each element then has to name its set"
            return Remedy(f"{advice}; {why}")
        others = [
            name
            for annotation, name in islice(document.usage.undeclared, MAX_UNDECLARED_SETS)
            if annotation == self._annotation and name != self._name
        ]
        declared = document.declarations.by_annotation[self._annotation]
        all_are_used = all(each.set and each in document.usage.declarations for each in declared)
        is_safe = all_are_used and not _may_be_a_slip([self._name, *others], document)
        return Remedy(advice, self._declaring._replace(safe=is_safe))


class _UndeclaredSets(dict[tuple[str, str], _UndeclaredSet]):
    """A document's undeclared sets, by annotation type and name."""


class _KnownSets(dict[str, Vocabulary]):
    """The declared sets and aliases of each annotation type."""

    def closest(self, annotation: str, name: str, document: Document) -> str | None:
        if annotation not in self:
            declarations = document.declarations
            aliases = [alias for each, alias in declarations.by_alias if each == annotation]
            self[annotation] = Vocabulary([*declarations.set_names.get(annotation, []), *aliases])
        return self[annotation].closest(name)


def _baseline_key(annotation: str, set_name: str | None) -> str:
    """Return the name under which a baseline knows a missing declaration."""
    return f"{annotation} {set_name or ''}".strip()


def _fix_that_declares(
    annotation: str, set_names: list[str | None], document: Document, safe: bool = False
) -> Fix:
    """Return the fix that adds a declaration for each set. None stands for one without a set."""
    tag = f"{annotation}-annotation"
    parent = annotations_place(document).element
    edits = [Append(parent, New(tag, (("set", name),) if name else ())) for name in set_names]
    shown = [
        f"<{tag} set={quote(name)}/>" if name else f"<{tag}/>"
        for name in set_names[:MAX_SHOWN_DECLARATIONS]
    ]
    return Fix(f"add {' '.join(shown)}", tuple(edits), safe=safe)


def _may_be_a_slip(set_names: list[str | None], document: Document) -> bool:
    """Return whether declaring these sets might only cover up another mistake.

    One of the names may be a misspelling of another, or may be declared under the wrong type.
    """
    names = [name for name in set_names if name][:MAX_COMPARED_SETS]
    for declarations in document.declarations.by_annotation.values():
        for declaration in declarations:
            if declaration.set in names and declaration not in document.usage.declarations:
                return True
    return any(Vocabulary(names[:number]).closest(name) for number, name in enumerate(names))
