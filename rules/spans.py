"""Span annotations, their roles and their layers."""

from collections.abc import Iterator
from typing import NamedTuple

from foliavalidator import (
    ELEMENTS,
    REMOVE_ELEMENT,
    Document,
    Element,
    Finding,
    Kind,
    Severity,
    listing,
    name_of,
    quote,
    rule,
    type_of,
)
from foliavalidator.document.annotations import annotations_in_spans
from foliavalidator.document.block import Group
from foliavalidator.document.corrections import host_of
from foliavalidator.document.declarations import Declaration
from foliavalidator.findings import Place
from foliavalidator.schemas.table import names, tags

SPEC = "span_annotation_category"
SPANS_AND_ROLES = names(Kind.SPAN, Kind.ROLE)
NEED_ROLES = {name for name in SPANS_AND_ROLES if ELEMENTS[name].needs}
LAYER_MEMBERS = names(Kind.SPAN, Kind.SUBTOKEN) | {"spanrelation"}
WORD_GIVING_TAGS = tags(*SPANS_AND_ROLES, "wref", "xref")


@rule(
    "missing-role",
    on=" ".join(NEED_ROLES),
    of_absence=True,
    spec="dependency_annotation",
    choices=(REMOVE_ELEMENT,),
)
def missing_role(spans: list[Element], document: Document) -> Iterator[Finding]:
    """A span lacks a role that it requires.

    A dependency has exactly one <hd> and one <dep>, and a coreference chain at least one link.

    Bad:
        <s><w xml:id="w1"><t>it</t></w><w xml:id="w2"><t>ran</t></w>
          <dependencies><dependency><dep><wref id="w1"/></dep></dependency></dependencies></s>
    Good:
        <s><w xml:id="w1"><t>it</t></w><w xml:id="w2"><t>ran</t></w>
          <dependencies><dependency>
            <hd><wref id="w2"/></hd><dep><wref id="w1"/></dep>
          </dependency></dependencies></s>
    """
    if document.passes_schema:
        return  # The schema demands the roles too, so there is only a refusal to explain.
    for span in spans:
        children = [name_of(child) for child in span]
        missing = [role for role in ELEMENTS[name_of(span)].needs if role not in children]
        if missing:
            roles = [f"<{role}>" for role in missing]
            message = f"<{name_of(span)}> has no {listing(roles, 'and no')}"
            advice = f"add {listing(roles)}, with a <wref> for each word"
            yield document.finding(span, message, advice)


@rule(
    "empty-span",
    on=" ".join(SPANS_AND_ROLES - NEED_ROLES),
    of_absence=True,
    severity=Severity.WARNING,
    spec=SPEC,
    choices=(REMOVE_ELEMENT,),
)
def empty_span(spans: list[Element], document: Document) -> Iterator[Finding]:
    """A span or role covers no words.

    Bad:
        <s><w xml:id="w1"><t>Rome</t></w><entities><entity/></entities></s>
    Good:
        <s><w xml:id="w1"><t>Rome</t></w><entities><entity><wref id="w1"/></entity></entities></s>
    """
    for span in spans:
        if len(span) > 0 and span[-1].tag in WORD_GIVING_TAGS:
            continue  # This is the usual case, and quicker to see than the next.
        if not any(child.tag in WORD_GIVING_TAGS for child in span):
            message = f"<{name_of(span)}> refers to no word"
            yield document.finding(span, message, "add a <wref> for each word, or remove it")


@rule("ungrouped-annotation", on=annotations_in_spans, spec=SPEC)
def ungrouped_annotation(groups: list[Group], document: Document) -> Iterator[Finding]:
    """A span holds an inline annotation, but its declaration does not allow group annotations.

    This takes a hand, since the annotation may be meant for the span or for one of its words.

    Bad:
        <entity-annotation/>
        <s><w xml:id="w1"><t>Rome</t></w>
          <entities><entity><wref id="w1"/><lemma class="Rome"/></entity></entities></s>
    Good:
        <entity-annotation groupannotations="yes"/>
        <s><w xml:id="w1"><t>Rome</t></w>
          <entities><entity><wref id="w1"/><lemma class="Rome"/></entity></entities></s>
    """
    for annotation in document.block.elements(groups):
        span = _span_around(annotation)
        declaration = None if span is None else document.declaration_of(span)
        if declaration and not declaration.allows_groups:
            yield document.finding(
                annotation,
                f"<{name_of(annotation)}> stands in <{name_of(span)}>, without group annotations",
                f'add groupannotations="yes" to <{declaration.annotation}-annotation>',
                related=[(declaration.place, "the span's declaration is here")],
                group=f"{declaration.annotation} {declaration.set or ''}",
            ).once()


def _span_around(annotation: Element) -> Element | None:
    """Return the span that holds the annotation, directly or in one of its roles."""
    for ancestor in annotation.iterancestors():
        ancestor_type = type_of(ancestor)
        if ancestor_type is None or ancestor_type.kind is not Kind.ROLE:
            return ancestor if name_of(ancestor) in SPANS_AND_ROLES else None
    return None


class LayerSet(NamedTuple):
    declaration: Declaration
    place: Place  # of the layer or of its first span, whichever names the set


class LayerSets(dict[int, LayerSet]):
    """The set of each layer so far, by the layer's position."""


@rule(
    "mixed-layer",
    on=" ".join(LAYER_MEMBERS),
    spec=SPEC,
    fix="unsafe: gives the spans of each further set a layer of their own",
)
def mixed_layer(spans: list[Element], document: Document) -> Iterator[Finding]:
    """A layer holds spans of more than one set.

    For morphemes and phonemes, and inside a correction, this is a warning.

    Bad:
        <entity-annotation set="names"/><entity-annotation set="terms"/>
        <s><w xml:id="w1"><t>Rome</t></w><entities>
          <entity set="names"><wref id="w1"/></entity>
          <entity set="terms"><wref id="w1"/></entity>
        </entities></s>
    Good:
        <entity-annotation set="names"/><entity-annotation set="terms"/>
        <s><w xml:id="w1"><t>Rome</t></w>
          <entities><entity set="names"><wref id="w1"/></entity></entities>
          <entities><entity set="terms"><wref id="w1"/></entity></entities></s>
    """
    declared = document.declarations.by_annotation
    types_with_several_sets = [
        name for name in LAYER_MEMBERS if len(declared.get(ELEMENTS[name].annotation or "", ())) > 1
    ]
    if not types_with_several_sets:
        return
    for span in spans:
        if name_of(span) in types_with_several_sets:
            yield from _compare_with_layer(span, document)
    # Only a layer that is still being read can get more spans.
    layer_sets = document.state(LayerSets)
    for position in layer_sets.keys() - {each.index for each in document.block.containers}:
        del layer_sets[position]


def _compare_with_layer(span: Element, document: Document) -> Iterator[Finding]:
    declaration = document.declaration_of(span)
    layer = host_of(span)
    layer_type = type_of(layer)
    if layer is None or layer_type is None or declaration is None or not declaration.set:
        return
    if layer_type.kind is not Kind.LAYER or layer_type.annotation != declaration.annotation:
        return
    is_corrected = layer is not span.getparent()
    layer_sets = document.state(LayerSets)
    position = document.position(layer)
    if position not in layer_sets:
        if layer.get("set") and (own := document.declaration_of(layer)):
            layer_sets[position] = LayerSet(own, document.place(layer, "set"))
        elif is_corrected and not layer.get("set"):
            return  # In FoLiA's libraries a corrected span does not give the layer its set.
        else:
            layer_sets[position] = LayerSet(declaration, document.place(span, "set"))
    expected = layer_sets[position]
    if declaration is expected.declaration:
        return
    is_tolerated = is_corrected or ELEMENTS[name_of(span)].kind is Kind.SUBTOKEN
    cause = f"{document.anchor(layer)} {layer_type.name} {declaration.set}"
    yield document.finding(
        span,
        f"<{name_of(span)}> is of the set {quote(declaration.set)}, "
        f"in a layer of the set {quote(expected.declaration.set or '')}",
        f"use a separate <{layer_type.name}> for each set",
        attribute="set",
        related=[(expected.place, "this gives the layer its set")],
        severity=Severity.WARNING if is_tolerated else None,
        group=cause,
        topic="a layer holds spans of several sets",
    )._replace(known_as=(cause,))
