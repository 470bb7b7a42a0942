"""The declarations in <annotations>, each by itself and against each other."""

from collections.abc import Iterator
from functools import partial

from foliavalidator import Deferred, Fix, Place, SetAttribute
from foliavalidator.diagnostics import Severity
from foliavalidator.schemas.table import NEEDS_SET
from foliavalidator.shapes import (
    SPAN_TYPES,
    Declaration,
    Document,
    Element,
    Finding,
    Tally,
    declarations,
    rule,
)
from foliavalidator.wording import quote

SPEC = "annotation_declarations"


@rule(
    "missing-set", on=declarations, spec=SPEC, fix="unsafe: adds the one set that its elements name"
)
def missing_set(found: list[tuple[Element, str]], document: Document) -> Iterator[Deferred]:
    """A type whose elements require a class is declared without a set.

    These are the inline annotations and semantic roles. Before FoLiA 2.0 this was allowed.

    Bad:
        <pos-annotation/>
    Good:
        <pos-annotation set="universal"/>
    """

    def judge(place: Place, declaration: Declaration | None, annotation: str) -> Finding:
        message = f"<{annotation}-annotation> needs a set"
        if declaration and (name := document.state(Tally).set_meant_for(declaration)):
            fix = Fix(f"add set={quote(name)}", (SetAttribute(place.element, "set", name),))
            return Finding(
                place,
                message,
                f"{fix.description}, which its elements name",
                fix=fix,
                unsettles=True,
            )
        advice = 'add set="...", with the URL or the name of the set of classes'
        return Finding(place, message, advice, unsettles=True)

    assert document.header
    for element, annotation in found:
        if annotation in NEEDS_SET and not element.get("set") and not document.is_legacy:
            declaration = document.header.resolve(annotation, None)
            yield partial(judge, document.place(element), declaration, annotation)


@rule("duplicate-declaration", on=declarations, severity=Severity.WARNING, spec=SPEC)
def duplicate_declaration(
    found: list[tuple[Element, str]], document: Document
) -> Iterator[Finding]:
    """A type is declared twice with the same set.

    The two count as one, with the annotators of both.

    Bad:
        <pos-annotation set="universal"/><pos-annotation set="universal"/>
    Good:
        <pos-annotation set="universal"/>
    """
    firsts: dict[tuple[str, str], Element] = {}
    for element, annotation in found:
        name = element.get("set", "")
        if (first := firsts.setdefault((annotation, name), element)) is not element:
            which = f"with the set {quote(name)}" if name else "without a set"
            message = f"{annotation}-annotation is declared again {which}"
            related = [(first, "first declared here")]
            yield document.finding(element, message, "merge the two", related=related)


@rule("alias-conflict", on=declarations, spec=SPEC)
def alias_conflict(found: list[tuple[Element, str]], document: Document) -> Iterator[Finding]:
    """Within one type, an alias stands for two sets, or a set has two aliases.

    An alias that is also the name of an earlier set without an alias gets a warning only.

    Bad:
        <pos-annotation set="universal" alias="u"/><pos-annotation set="uralic" alias="u"/>
    Good:
        <pos-annotation set="universal" alias="un"/><pos-annotation set="uralic" alias="ur"/>
    """
    by_alias: dict[tuple[str, str], Element] = {}
    by_set: dict[tuple[str, str], Element] = {}
    for element, annotation in found:
        name, alias = element.get("set", ""), element.get("alias", "")
        same_set, same_alias = by_set.get((annotation, name)), by_alias.get((annotation, alias))
        shadowed = by_set.get((annotation, alias)) if alias and alias != name else None
        other, severity = by_alias.get((annotation, name)), None
        if other is not None and other.get("set") != name:
            message = f"the set {quote(name)} is already an alias for another set"
        elif (other := same_alias) is not None and other.get("set", "") != name:
            message = f"the alias {quote(alias)} already stands for another set"
        elif alias and (other := same_set) is not None and other.get("alias") not in (None, alias):
            message = f"the set {quote(name)} already has another alias"
        elif (other := shadowed) is not None:
            message = f"the alias {quote(alias)} is also the name of a set"
            severity = None if other.get("alias") else Severity.WARNING
        else:
            other, message = None, ""
        if other is not None:
            advice, related = "give each set one alias of its own", [(other, "declared here")]
            yield document.finding(element, message, advice, related=related, severity=severity)
        if alias:
            by_alias.setdefault((annotation, alias), element)
        if same_set is None or (alias and not same_set.get("alias")):
            by_set[annotation, name] = element


@rule("ineffective-declaration", on=declarations, severity=Severity.WARNING, spec=SPEC)
def ineffective_declaration(
    found: list[tuple[Element, str]], document: Document
) -> Iterator[Finding]:
    """An attribute of a declaration has no effect.

    groupannotations is for span types only, and annotatortype is auto or manual.

    Bad:
        <pos-annotation set="universal" groupannotations="yes"/>
    Good:
        <entity-annotation groupannotations="yes"/>
    """
    for element, annotation in found:
        if element.get("groupannotations") in ("yes", "true") and annotation not in SPAN_TYPES:
            message = f"groupannotations has no effect on {annotation}-annotation"
            yield document.finding(element, message, "remove it", attribute="groupannotations")
        if (kind := element.get("annotatortype", "auto")) not in ("auto", "manual"):
            message = f"annotatortype {quote(kind)} means nothing"
            yield document.finding(
                element, message, "write auto or manual", attribute="annotatortype"
            )
