"""Collects the observations of one document. Only what is authoritative counts."""

from sys import intern

from foliavalidator.api.policy import policy_for
from foliavalidator.corpus.consistency.words import COMPARED_TYPES, NO_WORD, Layer, Words
from foliavalidator.corpus.observations import Observations
from foliavalidator.document.class_counts import MAX_CLASSES, OPEN_SUBSETS, OPEN_TYPES, classes_in
from foliavalidator.document.corrections import host_of
from foliavalidator.document.document import Document
from foliavalidator.document.text_value import plain_value
from foliavalidator.document.usage import Usage
from foliavalidator.parsing.parser import Element
from foliavalidator.rules.consistency import annotations, classes
from foliavalidator.rules.consistency.classes import ClassUse
from foliavalidator.rules.consistency.documents import Coverage
from foliavalidator.schemas.model import FOLIA, Kind
from foliavalidator.schemas.table import tags

_WORDS = frozenset(["w"])
_SENTENCE = f"{FOLIA}s"
_TEXT = f"{FOLIA}t"
_PLAIN_ATTRIBUTES = frozenset(["offset"])
_FEATURE = f"{FOLIA}feat"
_WREF = f"{FOLIA}wref"
_HEADS = tags("hd")
_DEPENDENTS = tags("dep")
_WITH_OTHER_READINGS = frozenset(["correction", "original", "suggestion", "alt", "altlayers"])


class _Classes(dict[tuple[str, str, str], dict[str, ClassUse]]):
    """The classes of a document, by annotation type, set and subset."""


def observe_block(document: Document) -> None:
    words = document.state(Words)
    numbers = _add_words(document, words)
    for usage in document.usage.in_block:
        elements = _authoritative(usage.elements, document)
        if not elements:
            continue
        if usage.annotation not in OPEN_TYPES:
            _add_classes(usage, elements, document)
        if usage.shape.name == "w":
            layer = _layer_of(usage, words)
            for word in elements:
                layer.covered[numbers[word]] = 1
        elif usage.type.kind is Kind.INLINE:
            _add_inline(usage, elements, numbers, document)
        elif usage.type.kind is Kind.SPAN:
            _add_spans(usage, elements, document)


def observations_of(document: Document, *, is_whole: bool) -> Observations:
    """Return the observations of a document, once `observe_block` has seen all its blocks."""
    words = document.state(Words)
    coverages = [
        Coverage(annotation, set_name, count, layer.declaration)
        for (annotation, set_name), layer in sorted(words.layers.items())
        if (count := layer.covered.count(1))
    ]
    uses = [use for by_class in document.state(_Classes).values() for use in by_class.values()]
    policy = policy_for(document.options)
    compares_words = any(map(policy.enables, annotations.RULES.values()))
    return Observations(
        document.id,
        len(words),
        coverages if is_whole else None,
        uses if policy.enables(classes.RULE) else [],
        words.packed_occurrences() if compares_words else [],
    )


def _authoritative(elements: list[Element], document: Document) -> list[Element]:
    if document.per_block(_is_all_authoritative):
        return elements
    return [element for element in elements if document.is_authoritative(element)]


def _is_all_authoritative(document: Document) -> bool:
    block = document.block
    return (
        block.names.isdisjoint(_WITH_OTHER_READINGS)
        and not any("auth" in group.shape.attributes for group in block.groups)
        and all(document.is_authoritative(container.element) for container in block.containers)
    )


def _add_words(document: Document, words: Words) -> dict[Element | None, int]:
    """Add the words of the block, and return the number of each."""
    block = document.block
    numbers: dict[Element | None, int] = {}
    parent = None
    sentence = 0
    for word in _authoritative(block.elements(block.groups_named(_WORDS)), document):
        if word.getparent() is not parent:
            parent = word.getparent()
            holder = next(word.iterancestors(_SENTENCE), None)
            holder = document.host(word) if holder is None else holder
            sentence = 0 if holder is None else document.position(holder)
        anchor = document.anchor(word) or ""
        numbers[word] = words.add(_form(word, document), anchor, document.position(word), sentence)
    return numbers


def _form(word: Element, document: Document) -> str:
    """Return the word's text. Nearly all words start with a plain <t>, which is quick to read."""
    first = word[0] if len(word) else word
    if first.tag == _TEXT and not len(first) and _PLAIN_ATTRIBUTES.issuperset(first.keys()):
        return plain_value(first.text or "")
    return document.text(word)


def _layer_of(usage: Usage, words: Words) -> Layer:
    declaration = usage.declaration.place.element if usage.declaration else 0
    return words.layer(usage.annotation, usage.set_name or "", declaration)


def _add_inline(
    usage: Usage, elements: list[Element], numbers: dict[Element | None, int], document: Document
) -> None:
    layer = _layer_of(usage, document.state(Words))
    for element in elements:
        number = numbers.get(host_of(element))
        if number is None:  # It annotates something else, such as a morpheme.
            continue
        layer.covered[number] = 1
        if usage.annotation in COMPARED_TYPES:
            _set_class(layer, number, element, document)
        if usage.annotation == "pos" and len(element):
            features = [f"{f.get('subset')}={f.get('class')}" for f in element if f.tag == _FEATURE]
            layer.features[number] = intern(" ".join(sorted(features)))


def _add_spans(usage: Usage, spans: list[Element], document: Document) -> None:
    words = document.state(Words)
    layer = _layer_of(usage, words)
    for span in spans:
        heads = []
        dependents = []
        for wref in span.iter(_WREF):
            number = words.number_at(document.word_position(wref))
            if number == NO_WORD:
                continue
            layer.covered[number] = 1
            role = wref.getparent().tag  # type: ignore[union-attr]
            if role in _HEADS:
                heads.append(number)
            elif role in _DEPENDENTS:
                dependents.append(number)
        # A relation is compared if it links two single words. Of a word's relations, the first is.
        if usage.annotation == "dependency" and len(heads) == len(dependents) == 1:
            number = dependents[0]
            if not layer.classes[number] or document.position(span) < layer.positions[number]:
                _set_class(layer, number, span, document)
                layer.heads[number] = heads[0]


def _set_class(layer: Layer, number: int, annotation: Element, document: Document) -> None:
    layer.classes[number] = intern(annotation.get("class", ""))
    layer.positions[number] = document.position(annotation)


def _add_classes(usage: Usage, elements: list[Element], document: Document) -> None:
    set_name = usage.set_name or ""
    for (subset, class_), users in classes_in(usage, elements).items():
        by_class = document.state(_Classes).setdefault((usage.annotation, set_name, subset), {})
        if subset in OPEN_SUBSETS or len(by_class) > MAX_CLASSES:
            continue
        first = users[0]
        earlier = by_class.get(class_)
        uses = len(users) + (earlier.uses if earlier else 0)
        if earlier and earlier.position < document.position(first):
            by_class[class_] = earlier._replace(uses=uses)
            continue
        attribute = subset if subset and first.tag != _FEATURE else "class"
        place = (document.position(first), document.anchor(first), attribute)
        by_class[class_] = ClassUse(usage.annotation, set_name, subset, class_, uses, *place)
