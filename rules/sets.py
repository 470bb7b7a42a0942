"""Checks classes and features against their set definitions. These rules run under --deep."""

from collections.abc import Iterator
from functools import lru_cache
from heapq import nsmallest
from typing import TYPE_CHECKING, NamedTuple

from foliavalidator import (
    REMOVE_ATTRIBUTE,
    SET_VALUE,
    Document,
    Element,
    Finding,
    Severity,
    name_of,
    quote,
    rule,
)
from foliavalidator.choices import MAX_VALUES
from foliavalidator.document.declarations import Declaration
from foliavalidator.schemas.model import FOLIA, Kind
from foliavalidator.schemas.table import BY_TAG, ELEMENTS
from foliavalidator.wording import did_you_mean, quoted_listing

if TYPE_CHECKING:  # A run without --deep does not load this.
    from foliavalidator.sets.model import Classes, Label, SetDefinition, UnusableSet

SPEC = "set_definitions"
MAX_LISTED_CLASSES = 12
MAX_LISTED_REQUIREMENTS = 4
FEAT = f"{FOLIA}feat"
# The elements whose class comes from a set. Branches and roles go with their parent.
CLASSIFIED = {
    name
    for name, element in ELEMENTS.items()
    if element.annotation and "class" in element.attributes
    if element.kind not in (Kind.CONTENT, Kind.BRANCH, Kind.ROLE)
}
WITH_CLASSES = " ".join(sorted(CLASSIFIED))
# A feature is a <feat>, or an attribute that abbreviates one, such as head.
WITH_FEATURES = " ".join(["feat", *sorted(name for name in CLASSIFIED if ELEMENTS[name].features)])


class DeclaredSet(NamedTuple):
    declaration: Declaration
    definition: "SetDefinition"

    def __str__(self) -> str:
        return f"the set {quote(self.declaration.set or '')}"


class Feature(NamedTuple):
    subset: str
    class_: str
    element: Element  # the <feat>, or the annotation that has the feature as an attribute
    attribute: str  # that holds the class


class KnownSets(dict[tuple[object, str | None], DeclaredSet | None]):
    """The result of `_set_of` for each tag and set attribute in a document."""


class ReportedSets(set[Declaration]):
    """The declarations that unchecked-set has reported."""


def _definition_of(
    declaration: Declaration, document: Document
) -> "SetDefinition | UnusableSet | None":
    """Return the definition, or why it cannot be used, or None if the set is only a name."""
    from foliavalidator.sets.library import library_of

    name = declaration.set or ""
    folder = document.source.folder
    lookup = library_of(document.options).find(name, folder)
    document.dependencies[name, folder] = lookup.fingerprint
    return lookup.definition


def _is_checked(declaration: Declaration) -> bool:
    from foliavalidator.sets.library import is_checked

    return bool(declaration.set and is_checked(declaration.annotation, declaration.set))


def _checked_declarations(document: Document) -> list[Declaration]:
    by_annotation = document.declarations.by_annotation
    return [each for declared in by_annotation.values() for each in declared if _is_checked(each)]


def _set_of(element: Element, document: Document) -> DeclaredSet | None:
    """Return the element's set, if it has one with a usable definition."""
    known_sets = document.state(KnownSets)
    key = (element.tag, element.get("set"))
    if key not in known_sets:
        known_sets[key] = None
        declaration = document.declaration_of(element)
        if declaration and _is_checked(declaration) and name_of(element) in CLASSIFIED:
            from foliavalidator.sets.model import SetDefinition

            definition = _definition_of(declaration, document)
            if isinstance(definition, SetDefinition):
                known_sets[key] = DeclaredSet(declaration, definition)
    return known_sets[key]


def _features_at(element: Element) -> list[Feature]:
    """Return the feature that a <feat> is, or those that an annotation has as attributes."""
    if element.tag == FEAT:
        subset = element.get("subset")
        class_ = element.get("class")
        return [Feature(subset, class_, element, "class")] if subset and class_ else []
    return [
        Feature(name, class_, element, name)
        for name in BY_TAG[str(element.tag)].features
        if (class_ := element.get(name))
    ]


def _features_of(annotation: Element) -> list[Feature]:
    holders = (annotation, *annotation.iterchildren(FEAT))
    return [feature for holder in holders for feature in _features_at(holder)]


def _features_with_sets(
    elements: list[Element], document: Document
) -> Iterator[tuple[Feature, DeclaredSet]]:
    for element in elements:
        for feature in _features_at(element):
            annotation = element.getparent() if element.tag == FEAT else element
            if annotation is not None and (set_ := _set_of(annotation, document)):
                yield feature, set_


def _class_finding(
    element: Element, attribute: str, subset: str | None, set_: DeclaredSet, document: Document
) -> Finding:
    """Make the finding for a class that is not in the main set, or not in a subset."""
    class_ = element.get(attribute, "")
    if subset is None:
        classes = set_.definition.main
        where = str(set_)
    else:
        classes = set_.definition.subsets[subset]
        where = f"the subset {quote(subset)}"
    message = f"{quote(class_)} is not a class of {where}"
    advice = _listed(classes) + classes.vocabulary.hint(class_)
    if class_ in set_.definition.unlisted:
        advice = "the definition has it, but does not list it as a member: add it to skos:member"
    return document.finding(
        element,
        message,
        advice,
        attribute=attribute,
        related=[(set_.declaration.place, "the set")],
        choices=[SET_VALUE._replace(values=_values_for(class_, classes)), REMOVE_ATTRIBUTE],
        severity=Severity.WARNING if classes.type == "mixed" else None,
        topic=message,
    )


@lru_cache(maxsize=256)
def _values_for(class_: str, classes: "Classes") -> tuple[str, ...]:
    """Return the classes to offer in the place of this one, the closest first."""
    closest = classes.vocabulary.closest(class_)
    names = nsmallest(MAX_VALUES, classes.names, key=lambda name: (name != closest, name))
    return tuple(names)


def _listed(classes: "Classes") -> str:
    if classes.type == "empty" or not classes.names:
        return "it has no classes"
    if len(classes.names) > MAX_LISTED_CLASSES:
        return f"use one of its {len(classes.names):,} classes"
    return f"its classes are {quoted_listing(sorted(classes.names), MAX_LISTED_CLASSES)}"


@rule("unknown-class", on="@class", whole=False, spec=SPEC, choices=(SET_VALUE, REMOVE_ATTRIBUTE))
def unknown_class(elements: list[Element], document: Document) -> Iterator[Finding]:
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
    for element in elements:
        set_ = _set_of(element, document)
        class_ = element.get("class")
        if set_ and class_ and not set_.definition.main.accepts(class_):
            yield _class_finding(element, "class", None, set_, document)


@rule(
    "unknown-subset",
    on=WITH_FEATURES,
    whole=False,
    spec=SPEC,
    choices=(SET_VALUE, REMOVE_ATTRIBUTE),
)
def unknown_subset(elements: list[Element], document: Document) -> Iterator[Finding]:
    """A feature's subset is not in the set.

    This holds for an open set too, and for attributes that abbreviate a feature, such as head.

    Bad:
        <pos-annotation set="tags.ttl"/>
        <w><t>ran</t><pos class="V"><feat subset="tempus" class="past"/></pos></w>
    Good:
        <pos-annotation set="tags.ttl"/>
        <w><t>ran</t><pos class="V"><feat subset="tense" class="past"/></pos></w>
    """
    for feature, set_ in _features_with_sets(elements, document):
        if feature.subset in set_.definition.subsets:
            continue
        known = sorted(set_.definition.subsets)
        message = f"{set_} has no subset {quote(feature.subset)}"
        advice = f"its subsets are {quoted_listing(known)}" if known else "it has no subsets"
        yield document.finding(
            feature.element,
            message,
            advice + did_you_mean(feature.subset, known),
            attribute="subset" if feature.element.tag == FEAT else feature.attribute,
            related=[(set_.declaration.place, "the set")],
            topic=message,
        )


@rule(
    "unknown-feature-class",
    on=WITH_FEATURES,
    whole=False,
    spec=SPEC,
    choices=(SET_VALUE, REMOVE_ATTRIBUTE),
)
def unknown_feature_class(elements: list[Element], document: Document) -> Iterator[Finding]:
    """A feature's class is not in its subset.

    Bad:
        <pos-annotation set="tags.ttl"/>
        <w><t>ran</t><pos class="V"><feat subset="tense" class="passed"/></pos></w>
    Good:
        <pos-annotation set="tags.ttl"/>
        <w><t>ran</t><pos class="V"><feat subset="tense" class="past"/></pos></w>
    """
    for feature, set_ in _features_with_sets(elements, document):
        classes = set_.definition.subsets.get(feature.subset)
        if classes and not classes.accepts(feature.class_):
            yield _class_finding(feature.element, feature.attribute, feature.subset, set_, document)


@rule("broken-constraint", on=WITH_CLASSES, whole=False, spec=SPEC, choices=(SET_VALUE,))
def broken_constraint(elements: list[Element], document: Document) -> Iterator[Finding]:
    """An element's class and features do not go together, by the constraints of the set.

    Bad:
        <pos-annotation set="tags.ttl"/>
        <w><t>run</t><pos class="N"><feat subset="tense" class="past"/></pos></w>
    Good:
        <pos-annotation set="tags.ttl"/>
        <w><t>ran</t><pos class="V"><feat subset="tense" class="past"/></pos></w>
    """
    for element in elements:
        set_ = _set_of(element, document)
        if set_ is None or not set_.definition.conditions:
            continue
        labels = _labels_of(element)
        unmet = set_.definition.unmet_requirements(labels)
        # A misspelt class or feature may be the very one that a constraint asks for.
        if unmet and all(set_.definition.has(label) for label in labels):
            holders = {labels[each.label]: each.label for each in unmet}
            features = [(at, str(label)) for at, label in holders.items() if at is not element]
            yield document.finding(
                element,
                "; ".join(str(each) for each in unmet[:MAX_LISTED_REQUIREMENTS]),
                "change the class or the features so that the set's constraints hold",
                attribute="class",
                related=features[:MAX_LISTED_REQUIREMENTS],
            )


def _labels_of(annotation: Element) -> dict["Label", Element]:
    """Return the annotation's class and features, each with the element where it is written."""
    from foliavalidator.sets.model import Label

    labels = {}
    if class_ := annotation.get("class"):
        labels[Label(None, class_)] = annotation
    features = _features_of(annotation)
    labels.update((Label(each.subset, each.class_), each.element) for each in features)
    labels.update((Label(each.subset, None), each.element) for each in features)
    return labels


@rule("unusable-set", on="/FoLiA", spec=SPEC)
def unusable_set(roots: list[Element], document: Document) -> Iterator[Finding]:
    """A set's definition cannot be found, downloaded or read.

    Its classes have not been checked. If no element has a class of the set, this is a warning.

    This takes a hand, since the definition has to be found or mended.

    Bad:
        <pos-annotation set="tgas.ttl"/>
        <w><t>ran</t><pos class="V"/></w>
    Good:
        <pos-annotation set="tags.ttl"/>
        <w><t>ran</t><pos class="V"/></w>
    """
    from foliavalidator.sets.model import UnusableSet

    used = document.usage.with_classes
    reported = set()
    # Several types can declare one set. It is reported once, at a declaration that is used.
    for declaration in sorted(_checked_declarations(document), key=lambda each: each not in used):
        name = declaration.set or ""
        problem = _definition_of(declaration, document)
        if isinstance(problem, UnusableSet) and name not in reported:
            reported.add(name)
            yield document.finding(
                declaration.place._replace(subject=name),
                f"the definition of the set {quote(name)} cannot be used: {problem.message}",
                problem.help,
                attribute="set",
                severity=None if declaration in used else Severity.WARNING,
            )


@rule("unchecked-set", on=WITH_CLASSES, whole=False, severity=Severity.WARNING, spec=SPEC)
def unchecked_set(elements: list[Element], document: Document) -> Iterator[Finding]:
    """A set is only a name, without a definition to check its classes against.

    FoLiA allows such ad-hoc sets. One whose name starts with an underscore is passed over.

    This takes a hand, since the definition has to be written or named.

    Bad:
        <pos-annotation set="my-tags"/>
        <w><t>ran</t><pos class="V"/></w>
    Good:
        <pos-annotation set="_my-tags"/>
        <w><t>ran</t><pos class="V"/></w>
    """
    reported = document.state(ReportedSets)
    without_definition = {
        declaration
        for declaration in _checked_declarations(document)
        if declaration not in reported and _definition_of(declaration, document) is None
    }
    for element in elements:
        if not without_definition:
            return
        declaration = document.declaration_of(element)
        if declaration and declaration in without_definition and _labels_of(element):
            without_definition.remove(declaration)
            reported.add(declaration)
            name = declaration.set or ""
            yield document.finding(
                declaration.place._replace(subject=name),
                f"the set {quote(name)} has no definition, so its classes are not checked",
                "name it by the URL of its definition, or put a file of that name in a --set-dir; "
                "--write-sets writes one from the corpus",
                attribute="set",
            )
