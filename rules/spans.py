"""Span annotations, their roles and their layers."""

from collections.abc import Iterator

from foliavalidator.diagnostics import Severity
from foliavalidator.schemas.model import Kind
from foliavalidator.schemas.table import ELEMENTS
from foliavalidator.shapes import (
    SPAN_TAGS,
    SPANS,
    Declaration,
    Document,
    Element,
    Finding,
    Group,
    Place,
    Usage,
    annotations_in_spans,
    host_of,
    name_of,
    rule,
    type_of,
    usages,
)
from foliavalidator.wording import listing, quote

SPEC = "span_annotation_category"
# What gives a span its words. An unknown element, named "", may be meant to.
SPAN_CONTENT = SPANS | {"wref", "xref", "w", ""}


def spans(document: Document) -> list[Group]:
    return document.block.groups_named(SPANS)


def _without_child(
    elements: list[Element], children: frozenset[str], document: Document
) -> set[Element]:
    groups = document.block.groups_named(children)
    return set(elements).difference(*(group.parents for group in groups))


@rule("missing-role", on=spans, of_absence=True, spec="dependency_annotation")
def missing_role(groups: list[Group], document: Document) -> Iterator[Finding]:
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
    for group in groups:
        lacking: dict[Element, list[str]] = {}
        for role in ELEMENTS[group.shape.name].needs:
            for span in _without_child(group.elements, frozenset([role, ""]), document):
                lacking.setdefault(span, []).append(f"<{role}>")
        for span, roles in lacking.items():
            message = f"<{group.shape.name}> has no {listing(roles, 'and no')}"
            yield document.finding(
                span, message, f"add {listing(roles)}, with a <wref> for each word"
            )


def wordless_spans(document: Document) -> list[Element]:
    optional = (g for g in document.per_block(spans) if not ELEMENTS[g.shape.name].needs)
    candidates = [span for group in optional for span in group.elements]
    return list(_without_child(candidates, SPAN_CONTENT, document)) if candidates else []


@rule("empty-span", on=wordless_spans, of_absence=True, severity=Severity.WARNING, spec=SPEC)
def empty_span(found: list[Element], document: Document) -> Iterator[Finding]:
    """A span or role covers no words.

    Bad:
        <s><w xml:id="w1"><t>Rome</t></w><entities><entity/></entities></s>
    Good:
        <s><w xml:id="w1"><t>Rome</t></w><entities><entity><wref id="w1"/></entity></entities></s>
    """
    for span in found:
        message = f"<{name_of(span)}> refers to no word"
        yield document.finding(span, message, "add a <wref> for each word, or remove it")


@rule("ungrouped-annotation", on=annotations_in_spans, spec=SPEC)
def ungrouped_annotation(groups: list[Group], document: Document) -> Iterator[Finding]:
    """A span holds an inline annotation, but its declaration does not allow group annotations.

    Bad:
        <entity-annotation/>
        <s><w xml:id="w1"><t>Rome</t></w>
          <entities><entity><wref id="w1"/><lemma class="Rome"/></entity></entities></s>
    Good:
        <entity-annotation groupannotations="yes"/>
        <s><w xml:id="w1"><t>Rome</t></w>
          <entities><entity><wref id="w1"/><lemma class="Rome"/></entity></entities></s>
    """
    for group in groups:
        for element, span in zip(group.elements, group.parents, strict=True):
            while span is not None and (found := type_of(span)) and found.kind is Kind.ROLE:
                span = span.getparent()
            if span is None or span.tag not in SPAN_TAGS:
                continue
            if (declaration := document.declaration_of(span)) and not declaration.allows_groups:
                yield document.finding(
                    element,
                    f"<{group.shape.name}> stands in <{name_of(span)}>, without group annotations",
                    f'add groupannotations="yes" to <{declaration.annotation}-annotation>',
                    related=[(declaration.place, "the span's declaration is here")],
                )._replace(cause=f"{declaration.annotation} {declaration.set or ''}")


class LayerSets(dict[int, tuple[Declaration, Place]]):
    """The set of each layer, and where it shows. A large layer's spans come in several blocks."""


def spans_with_a_choice(document: Document) -> list[Usage]:
    """The spans of the types that have several sets."""
    return [
        usage
        for usage in document.per_block(usages)
        if usage.type.kind in (Kind.SPAN, Kind.SUBTOKEN) or usage.type.name == "spanrelation"
        if usage.declaration and usage.declaration.set and document.header
        if len(document.header.by_annotation[usage.annotation]) > 1
    ]


@rule("mixed-layer", on=spans_with_a_choice, spec=SPEC)
def mixed_layer(found: list[Usage], document: Document) -> Iterator[Finding]:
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
    index_of, sets = document.block.index_of, document.state(LayerSets)
    members = [(index_of[span], span, usage) for usage in found for span in usage.elements]
    for _, span, usage in sorted(members, key=lambda member: member[0]):
        layer, declaration = host_of(span), usage.declaration
        is_corrected = layer is not span.getparent()
        around = type_of(layer)
        if layer is None or declaration is None or around is None:
            continue
        if around.kind is not Kind.LAYER or around.annotation != usage.annotation:
            continue
        if index_of[layer] not in sets:
            if is_corrected and not layer.get("set"):
                continue  # or it would make errors of what both libraries accept
            own = document.declaration_of(layer) if layer.get("set") else None
            shown = document.place(layer if own else span, "set")
            sets[index_of[layer]] = (own or declaration, shown)
        expected, shown = sets[index_of[layer]]
        if declaration is not expected:
            yield document.finding(
                span,
                f"<{usage.type.name}> is of the set {quote(declaration.set or '')}, "
                f"in a layer of the set {quote(expected.set or '')}",
                f"use a separate <{around.name}> for each set",
                attribute="set",
                related=[(shown, "this gives the layer its set")],
                severity=Severity.WARNING
                if is_corrected or usage.type.kind is Kind.SUBTOKEN
                else None,
            )._replace(
                cause=(cause := f"{document.anchor(layer)} {around.name} {declaration.set}"),
                group=cause,
                topic="a layer holds spans of several sets",
            )
    for finished in sets.keys() - {container.index for container in document.block.containers}:
        del sets[finished]
