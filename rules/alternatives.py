"""Alternatives. An exclusive one replaces all its parent's annotation, so it must be complete."""

from collections.abc import Iterator
from typing import NamedTuple

from foliavalidator import (
    ELEMENTS,
    REMOVE_ELEMENT,
    AppendCopy,
    Document,
    Element,
    Finding,
    Fix,
    Kind,
    Severity,
    listing,
    name_of,
    quote,
    rule,
    type_of,
)

SPEC = "alternative_annotation"
MAX_RELATED = 5
INLINE = [name for name, element in ELEMENTS.items() if element.kind is Kind.INLINE]
# What each kind of exclusive alternative has to repeat from its parent: all that it can hold.
MUST_REPEAT = {
    "alt": [*INLINE, "morphology", "phonology"],
    "altlayers": [name for name, element in ELEMENTS.items() if element.kind is Kind.LAYER],
}


class Annotation(NamedTuple):
    """A kind of annotation, such as <pos> of one set."""

    name: str  # of the inline annotation, or of the layer
    set: str | None

    def __str__(self) -> str:
        return f"<{self.name}> of the set {quote(self.set)}" if self.set else f"<{self.name}>"


def is_exclusive(alternative: Element) -> bool:
    return alternative.get("exclusive") in ("yes", "true")


@rule(
    "incomplete-alternative",
    on="alt altlayers",
    of_absence=True,  # The rule is silent where broken XML may have swallowed a child.
    spec=SPEC,
    fix="unsafe: copies the authoritative annotations into the alternative",
    choices=(REMOVE_ELEMENT,),
)
def incomplete_alternative(alternatives: list[Element], document: Document) -> Iterator[Finding]:
    """An exclusive alternative lacks a type and set that its parent has.

    An ordinary alternative shares the annotations that it does not mention. An exclusive one shares
    nothing, so it has to repeat even those that stay the same. Corrected annotations count; those
    in suggestions, originals and other alternatives do not. In the same way, <altlayers> has to
    repeat the layers.

    Bad:
        <w><t>saw</t><pos class="V"/><lemma class="see"/>
          <alt exclusive="yes"><pos class="N"/></alt></w>
    Good:
        <w><t>saw</t><pos class="V"/><lemma class="see"/>
          <alt exclusive="yes"><pos class="N"/><lemma class="saw"/></alt></w>
    """
    required: dict[tuple[Element, str], dict[Annotation, Element]] = {}  # a cache, by parent
    for alternative in alternatives:
        parent = alternative.getparent()
        if parent is None or not is_exclusive(alternative):
            continue
        name = name_of(alternative)
        if (parent, name) not in required:
            required[parent, name] = _annotations_of(parent, MUST_REPEAT[name], document)
        present = _annotations_of(alternative, MUST_REPEAT[name], document, with_empty_layers=True)
        missing = {
            annotation: original
            for annotation, original in required[parent, name].items()
            if not any(_may_be_the_same(annotation, other, document) for other in present)
        }
        if missing:
            yield _finding_for_missing(alternative, missing, document)


def _annotations_of(
    element: Element, names: list[str], document: Document, *, with_empty_layers: bool = False
) -> dict[Annotation, Element]:
    """Return each kind of annotation among the children with these names, with its first child.

    An empty layer in the parent need not be repeated, but in an alternative it is a valid repeat.
    """
    annotations: dict[Annotation, Element] = {}
    for child in document.children(element, *names):
        name = name_of(child)
        if name in INLINE:
            sets = {document.set_of(child)}
        else:
            sets = _sets_in_layer(child, document)
            if not sets and with_empty_layers:
                sets = {document.set_of(child)}
        for set_name in sorted(sets, key=str):
            annotations.setdefault(Annotation(name, set_name), child)
    return annotations


def _sets_in_layer(layer: Element, document: Document) -> set[str | None]:
    annotation_type = ELEMENTS[name_of(layer)].annotation or ""
    has_several_sets = len(document.declarations.by_annotation.get(annotation_type, [])) > 1
    sets = set()
    for span in document.children(layer):
        span_type = type_of(span)
        if span_type and span_type.annotation == annotation_type:
            sets.add(document.set_of(span))
            if not has_several_sets:
                break
    return sets


def _may_be_the_same(first: Annotation, second: Annotation, document: Document) -> bool:
    """A set that is not declared is a fault of its own, and may be meant for any other set."""
    if first.name != second.name:
        return False
    if first.set == second.set:
        return True
    annotation_type = ELEMENTS[first.name].annotation or ""
    resolve = document.declarations.resolve
    return not resolve(annotation_type, first.set) or not resolve(annotation_type, second.set)


def _finding_for_missing(
    alternative: Element, missing: dict[Annotation, Element], document: Document
) -> Finding:
    missing_names = listing([str(annotation) for annotation in missing])
    related = [(child, f"the authoritative <{name_of(child)}>") for child in missing.values()]
    copies = [
        AppendCopy(document.position(alternative), document.position(child))
        for child in dict.fromkeys(missing.values())
    ]
    return document.finding(
        alternative,
        f"the exclusive <{name_of(alternative)}> lacks {missing_names}",
        'repeat what is missing in it, or remove exclusive="yes"',
        related=related[:MAX_RELATED],
        fix=Fix("copy what is missing", tuple(copies)),
    )


@rule("alternative-without-text", on="alt", of_absence=True, severity=Severity.WARNING, spec=SPEC)
def alternative_without_text(alternatives: list[Element], document: Document) -> Iterator[Finding]:
    """An exclusive alternative has no text, while its parent has.

    The documentation wants the text repeated, but the official schema rejects <t> in <alt>. So this
    is a warning, and one to disable if the documents have to pass FoLiA-tools too.

    This takes a hand, since repeating the text makes FoLiA-tools refuse the document.

    Bad:
        <w><t>saw</t><alt exclusive="yes"><pos class="N"/></alt></w>
    Good:
        <w><t>saw</t><alt exclusive="yes"><t>saw</t><pos class="N"/></alt></w>
    """
    texts: dict[Element, list[Element]] = {}  # a cache, by parent
    for alternative in alternatives:
        parent = alternative.getparent()
        if parent is None or not is_exclusive(alternative) or document.children(alternative, "t"):
            continue
        if parent not in texts:
            texts[parent] = document.children(parent, "t")
        if texts[parent]:
            yield document.finding(
                alternative,
                "the exclusive <alt> has no <t>, so it has no text",
                "repeat the text in it (which FoLiA-tools rejects), or disable this rule",
                related=[(texts[parent][0], "the authoritative text")],
            )


@rule("text-in-alternative", on="alt", spec=SPEC, choices=(REMOVE_ELEMENT,))
def text_in_alternative(alternatives: list[Element], document: Document) -> Iterator[Finding]:
    """An alternative that is not exclusive holds text.

    Bad:
        <w><t>saw</t><alt><t>sew</t></alt></w>
    Good:
        <w><t>saw</t><correction><suggestion><t>sew</t></suggestion></correction></w>
    """
    for alternative in alternatives:
        for child in alternative:
            if name_of(child) == "t" and not is_exclusive(alternative):
                yield document.finding(
                    child,
                    "<t> cannot stand in an <alt> that is not exclusive",
                    "remove it, or offer another text in a <suggestion> of a <correction>",
                )


@rule("text-in-exclusive-alternative", on="alt", severity=Severity.NOTE, spec=SPEC)
def text_in_exclusive_alternative(
    alternatives: list[Element], document: Document
) -> Iterator[Finding]:
    """An exclusive alternative repeats the text, which FoLiApy and libfolia cannot load.

    The documentation asks for this, so it is valid.

    Bad:
        <w><t>saw</t><alt exclusive="yes"><t>saw</t><pos class="N"/></alt></w>
    Good:
        <w><t>saw</t><alt><pos class="N"/></alt></w>
    """
    for alternative in filter(is_exclusive, alternatives):
        for child in alternative:
            if name_of(child) == "t":
                yield document.finding(
                    child,
                    "FoLiApy 2.5 and libfolia 2.22 cannot load <t> in an exclusive <alt>",
                    "the documentation asks for it, but the official schema rejects it",
                    group="t",
                ).once()
