"""The declarations in <annotations>, each by itself and compared with each other."""

from collections.abc import Iterator
from typing import NamedTuple

from foliavalidator import (
    REMOVE_ATTRIBUTE,
    REMOVE_ELEMENT,
    SET_VALUE,
    Document,
    Element,
    Finding,
    Severity,
    quote,
    rule,
)
from foliavalidator.document.annotations import SPAN_TYPES
from foliavalidator.document.declarations import declared_annotation
from foliavalidator.schemas.table import NEEDS_SET

SPEC = "annotation_declarations"


def _declarations_in(parents: list[Element], document: Document) -> Iterator[tuple[Element, str]]:
    """Yield each declaration with its annotation type, such as "pos".

    Only the first <annotations> counts, since a second one is reported as one fault.
    """
    first = document.declarations.annotations_place
    for parent in parents:
        if first and document.position(parent) == first.element:
            for child in parent:
                if annotation := declared_annotation(child):
                    yield child, annotation


@rule(
    "missing-set",
    on="annotations",
    spec=SPEC,
    fix="unsafe: adds the one set that its elements name",
    blocks_other_fixes=True,
    choices=(SET_VALUE,),
)
def missing_set(parents: list[Element], document: Document) -> Iterator[Finding]:
    """A type whose elements require a class is declared without a set.

    These are the inline annotations and semantic roles. Before FoLiA 2.0 this was allowed.

    Bad:
        <pos-annotation/>
    Good:
        <pos-annotation set="universal"/>
    """
    if document.is_legacy:
        return
    for element, annotation in _declarations_in(parents, document):
        if annotation in NEEDS_SET and not element.get("set"):
            advice = 'add set="...", with the URL or the name of the set of classes'
            message = f"<{annotation}-annotation> needs a set"
            yield document.finding(document.place(element), message, advice, attribute="set")


@rule(
    "duplicate-declaration",
    on="annotations",
    severity=Severity.WARNING,
    spec=SPEC,
    choices=(REMOVE_ELEMENT,),
)
def duplicate_declaration(parents: list[Element], document: Document) -> Iterator[Finding]:
    """A type is declared twice with the same set.

    The two count as one, with the annotators of both.

    Bad:
        <pos-annotation set="universal"/><pos-annotation set="universal"/>
    Good:
        <pos-annotation set="universal"/>
    """
    firsts: dict[tuple[str, str], Element] = {}
    for element, annotation in _declarations_in(parents, document):
        name = element.get("set", "")
        first = firsts.setdefault((annotation, name), element)
        if first is not element:
            which = f"with the set {quote(name)}" if name else "without a set"
            yield document.finding(
                element,
                f"{annotation}-annotation is declared again {which}",
                "merge the two",
                related=[(first, "first declared here")],
            )


class Conflict(NamedTuple):
    earlier: Element
    message: str
    severity: Severity | None = None


class EarlierDeclarations:
    """The declarations of one annotation type that have been seen so far."""

    def __init__(self) -> None:
        self._by_set: dict[str, Element] = {}
        self._by_alias: dict[str, Element] = {}

    def add(self, declaration: Element) -> None:
        name = declaration.get("set", "")
        alias = declaration.get("alias")
        if alias:
            self._by_alias.setdefault(alias, declaration)
        if name not in self._by_set or (alias and not self._by_set[name].get("alias")):
            self._by_set[name] = declaration

    def conflict_with(self, declaration: Element) -> Conflict | None:
        name = declaration.get("set", "")
        alias = declaration.get("alias")
        earlier = self._by_alias.get(name)
        if earlier is not None and earlier.get("set") != name:
            return Conflict(earlier, f"the set {quote(name)} is already an alias for another set")
        if not alias:
            return None
        earlier = self._by_alias.get(alias)
        if earlier is not None and earlier.get("set", "") != name:
            return Conflict(earlier, f"the alias {quote(alias)} already stands for another set")
        earlier = self._by_set.get(name)
        if earlier is not None and earlier.get("alias") not in (None, alias):
            return Conflict(earlier, f"the set {quote(name)} already has another alias")
        earlier = self._by_set.get(alias)
        if earlier is not None and alias != name:
            severity = None if earlier.get("alias") else Severity.WARNING
            return Conflict(
                earlier, f"the alias {quote(alias)} is also the name of a set", severity
            )
        return None


@rule("alias-conflict", on="annotations", spec=SPEC)
def alias_conflict(parents: list[Element], document: Document) -> Iterator[Finding]:
    """Within one type, an alias stands for two sets, or a set has two aliases.

    An alias that is also the name of an earlier set without an alias gets a warning only.

    This takes a hand, since each use of the alias may mean either set.

    Bad:
        <pos-annotation set="universal" alias="u"/><pos-annotation set="uralic" alias="u"/>
    Good:
        <pos-annotation set="universal" alias="un"/><pos-annotation set="uralic" alias="ur"/>
    """
    by_type: dict[str, EarlierDeclarations] = {}
    for element, annotation in _declarations_in(parents, document):
        earlier = by_type.setdefault(annotation, EarlierDeclarations())
        if conflict := earlier.conflict_with(element):
            yield document.finding(
                element,
                conflict.message,
                "give each set one alias of its own",
                related=[(conflict.earlier, "declared here")],
                severity=conflict.severity,
            )
        earlier.add(element)


@rule(
    "ineffective-declaration",
    on="annotations",
    severity=Severity.WARNING,
    spec=SPEC,
    choices=(REMOVE_ATTRIBUTE,),
)
def ineffective_declaration(parents: list[Element], document: Document) -> Iterator[Finding]:
    """An attribute of a declaration has no effect.

    groupannotations is for span types only, and annotatortype is auto or manual.

    Bad:
        <pos-annotation set="universal" groupannotations="yes"/>
    Good:
        <entity-annotation groupannotations="yes"/>
    """
    for element, annotation in _declarations_in(parents, document):
        if element.get("groupannotations") in ("yes", "true") and annotation not in SPAN_TYPES:
            message = f"groupannotations has no effect on {annotation}-annotation"
            yield document.finding(element, message, "remove it", attribute="groupannotations")
        annotator_type = element.get("annotatortype", "auto")
        if annotator_type not in ("auto", "manual"):
            message = f"annotatortype {quote(annotator_type)} means nothing"
            advice = "write auto or manual"
            yield document.finding(element, message, advice, attribute="annotatortype")
