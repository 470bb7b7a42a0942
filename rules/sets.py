"""Deep validation: classes and features against their set definitions. It needs --deep."""

from collections.abc import Iterator
from typing import NamedTuple

from foliavalidator.diagnostics import Severity
from foliavalidator.schemas.model import FOLIA, Kind
from foliavalidator.sets.model import Classes, Label, SetDefinition, Unusable, described
from foliavalidator.shapes import (
    LEGACY_SET,
    Declaration,
    Document,
    Element,
    Finding,
    Selector,
    Tally,
    Usage,
    rule,
    the_root,
    usages,
)
from foliavalidator.wording import did_you_mean, quote, quoted_listing

SPEC = "set_definitions"
MOST_LISTED = 12


class Labelled(set[Declaration]):
    """The declarations under which some element has a class or a feature."""


class Written(NamedTuple):
    """A label of an element, and where it stands."""

    label: Label
    element: Element
    attribute: str


def _definition(declaration: Declaration, document: Document) -> SetDefinition | Unusable | None:
    from foliavalidator.sets.library import library_of

    key = (declaration.set or "", document.source.folder)
    found = library_of(document.options).find(*key)
    document.dependencies[key] = found.fingerprint
    return found.definition


def _is_checked(declaration: Declaration) -> bool:
    name = declaration.set or "_"
    return not name.startswith("_") and declaration.annotation not in ("text", "phon")


def _labels(element: Element, usage: Usage) -> list[Written]:
    found = [
        Written(Label(None if name == "class" else name, value), element, name)
        for name in ("class", *usage.type.features)
        if (value := element.get(name))
    ]
    for feat in element.iterchildren(f"{FOLIA}feat") if len(element) else ():
        if (subset := feat.get("subset")) and (value := feat.get("class")):
            found.append(Written(Label(subset, value), feat, "class"))
    return found


def _set_faults(document: Document) -> list[tuple[str, Finding]]:
    faults: list[tuple[str, Finding]] = []
    for usage in document.per_block(usages) if document.options.deep else ():
        declaration = usage.declaration
        if declaration is None or not _is_checked(declaration):
            continue
        if usage.type.kind is Kind.CONTENT or "class" not in usage.type.attributes:
            continue
        definition, fine = _definition(declaration, document), set()
        for element in usage.elements:
            written = _labels(element, usage)
            labels = tuple(each.label for each in written)
            if labels and labels not in fine:
                document.state(Labelled).add(declaration)
                before = len(faults)
                if isinstance(definition, SetDefinition):
                    faults += _judge(element, written, definition, declaration, document)
                if len(faults) == before:
                    fine.add(labels)
    return faults


def _judge(
    element: Element,
    written: list[Written],
    definition: SetDefinition,
    declaration: Declaration,
    document: Document,
) -> Iterator[tuple[str, Finding]]:
    the_set, related = f"the set {quote(declaration.set or '')}", [(declaration.place, "the set")]
    is_known = True
    for (subset, value), at, attribute in written:
        classes = definition.main if subset is None else definition.subsets.get(subset)
        if classes is not None and classes.accepts(value or ""):
            continue
        severity = Severity.WARNING if classes and classes.type == "mixed" else None
        if classes is None:
            rule_id, message = "unknown-subset", f"{the_set} has no subset {quote(subset or '')}"
            known = sorted(definition.subsets)
            advice = f"its subsets are {quoted_listing(known)}" if known else "it has no subsets"
            advice += did_you_mean(subset or "", known)
            attribute = attribute if at is element else "subset"
        else:
            rule_id = "unknown-class" if subset is None else "unknown-feature-class"
            where = the_set if subset is None else f"the subset {quote(subset)}"
            message, advice = f"{quote(value or '')} is not a class of {where}", _choices(classes)
            advice += classes.vocabulary.hint(value or "")
            if value in definition.unlisted:
                advice = (
                    "the definition has it, but does not list it as a member: add it to skos:member"
                )
        is_known = False
        finding = document.finding(at, message, advice, attribute=attribute, related=related)
        yield rule_id, finding._replace(severity=severity, topic=message)
    if is_known:  # or the misspelt label may be the one that a constraint asks for
        yield from _broken_constraints(element, written, definition, document)


def _choices(classes: Classes) -> str:
    if classes.type == "empty" or not classes.names:
        return "it has no classes"
    if len(classes.names) > MOST_LISTED:
        return f"use one of its {len(classes.names):,} classes"
    return f"its classes are {quoted_listing(sorted(classes.names), MOST_LISTED)}"


def _broken_constraints(
    element: Element, written: list[Written], definition: SetDefinition, document: Document
) -> Iterator[tuple[str, Finding]]:
    places = {each.label: each for each in written}
    places |= {Label(each.label.subset, None): each for each in written if each.label.subset}
    if broken := definition.broken_links(places):
        demands = [f"{label} requires {described(link)}" for label, link in broken[:4]]
        feats = {places[label].element: label for label, _ in broken}
        finding = document.finding(
            element,
            "; ".join(demands),
            "change the class or the features so that the set's constraints hold",
            attribute="class",
            related=[(at, f"{label}") for at, label in feats.items() if at is not element][:4],
        )
        yield "broken-constraint", finding


def set_faults(rule_id: str) -> Selector:
    return lambda document: [f for rule, f in document.per_block(_set_faults) if rule == rule_id]


@rule("unknown-class", on=set_faults("unknown-class"), spec=SPEC)
def unknown_class(found: list[Finding], document: Document) -> list[Finding]:
    """A class is not in its set.

    Names are compared exactly, case included. An open set takes any class, and under a mixed set
    this is a warning. In the examples, tags.ttl has the classes N and V, and the subset tense with
    the classes past and present, which requires V.

    Bad:
        <pos-annotation set="tags.ttl"/>
        <w><t>ran</t><pos class="v"/></w>
    Good:
        <pos-annotation set="tags.ttl"/>
        <w><t>ran</t><pos class="V"/></w>
    """
    return found


@rule("unknown-subset", on=set_faults("unknown-subset"), spec=SPEC)
def unknown_subset(found: list[Finding], document: Document) -> list[Finding]:
    """A feature's subset is not in the set.

    This holds for an open set too, and for attributes that abbreviate a feature, such as head.

    Bad:
        <pos-annotation set="tags.ttl"/>
        <w><t>ran</t><pos class="V"><feat subset="tempus" class="past"/></pos></w>
    Good:
        <pos-annotation set="tags.ttl"/>
        <w><t>ran</t><pos class="V"><feat subset="tense" class="past"/></pos></w>
    """
    return found


@rule("unknown-feature-class", on=set_faults("unknown-feature-class"), spec=SPEC)
def unknown_feature_class(found: list[Finding], document: Document) -> list[Finding]:
    """A feature's class is not in its subset.

    Bad:
        <pos-annotation set="tags.ttl"/>
        <w><t>ran</t><pos class="V"><feat subset="tense" class="passed"/></pos></w>
    Good:
        <pos-annotation set="tags.ttl"/>
        <w><t>ran</t><pos class="V"><feat subset="tense" class="past"/></pos></w>
    """
    return found


@rule("broken-constraint", on=set_faults("broken-constraint"), spec=SPEC)
def broken_constraint(found: list[Finding], document: Document) -> list[Finding]:
    """An element's class and features do not go together, by the constraints of the set.

    Bad:
        <pos-annotation set="tags.ttl"/>
        <w><t>run</t><pos class="N"><feat subset="tense" class="past"/></pos></w>
    Good:
        <pos-annotation set="tags.ttl"/>
        <w><t>ran</t><pos class="V"><feat subset="tense" class="past"/></pos></w>
    """
    return found


def declared_sets(document: Document) -> list[Declaration]:
    """In the last block, when it is known which of them are used."""
    if not document.options.deep or not document.header:
        return []
    document.per_block(_set_faults)
    declared = document.header.by_annotation.values() if the_root(document) else ()
    return [each for same_type in declared for each in same_type if _is_checked(each)]


@rule("unusable-set", on=declared_sets, spec=SPEC)
def unusable_set(declarations: list[Declaration], document: Document) -> Iterator[Finding]:
    """A set's definition cannot be found, downloaded or read.

    Its classes have not been checked. If nothing uses the set, this is a warning.

    Bad:
        <pos-annotation set="tgas.ttl"/>
        <w><t>ran</t><pos class="V"/></w>
    Good:
        <pos-annotation set="tags.ttl"/>
        <w><t>ran</t><pos class="V"/></w>
    """
    used, reported = document.state(Tally).declarations, set()
    for declaration in sorted(declarations, key=lambda each: each not in used):
        error, name = _definition(declaration, document), declaration.set or ""
        if isinstance(error, Unusable) and name not in reported:
            reported.add(name)
            yield Finding(
                declaration.place._replace(attribute="set", subject=name),
                f"the definition of the set {quote(name)} cannot be used: {error.message}",
                error.help,
                severity=None if declaration in used else Severity.WARNING,
            )


@rule("unchecked-set", on=declared_sets, severity=Severity.WARNING, spec=SPEC)
def unchecked_set(declarations: list[Declaration], document: Document) -> Iterator[Finding]:
    """A set is only a name, without a definition to check its classes against.

    FoLiA allows such ad-hoc sets. One whose name starts with an underscore is passed over.

    Bad:
        <pos-annotation set="my-tags"/>
        <w><t>ran</t><pos class="V"/></w>
    Good:
        <pos-annotation set="_my-tags"/>
        <w><t>ran</t><pos class="V"/></w>
    """
    for declaration in declarations:
        name = declaration.set or LEGACY_SET
        if declaration in document.state(Labelled) and not _definition(declaration, document):
            yield Finding(
                declaration.place._replace(attribute="set", subject=name),
                f"the set {quote(name)} has no definition, so its classes are not checked",
                "name it by the URL of its definition, or put a file of that name in a --set-dir",
            )
