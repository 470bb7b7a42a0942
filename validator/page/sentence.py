"""Describes a sentence for drawing: its words, their annotations, spans and dependencies.

`sentence.js` draws the result. The document has faults, so nothing here assumes that an element
has the attributes or children that it should have.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from foliavalidator.document.block import name_of
from foliavalidator.document.corrections import CORRECTING_TAGS, authoritative_children
from foliavalidator.document.effective_content import text_in, wrefs_in
from foliavalidator.page.sentence_content import RowNames, places_in, state_of
from foliavalidator.page.sentence_model import (
    Arc,
    Mark,
    RunningText,
    Sentence,
    Span,
    State,
    Value,
    Word,
)
from foliavalidator.page.sentence_runs import (
    Stretch,
    direction_of,
    readable,
    runs_near,
    runs_of,
    visual_order,
)
from foliavalidator.page.sentence_source import DocumentText, Passage
from foliavalidator.parsing.parser import Element
from foliavalidator.schemas.model import XML_ID, Kind, lxml_attribute
from foliavalidator.schemas.table import REFERABLE, names, tags

MAX_WORDS = 80  # Of a longer passage, the words around the fault are shown.
LONGEST_VALUE = 80
LONGEST_WHOLE_TEXT = 700
TEXT_TIER = "text"
_WORDS = tags("w", "hiddenw")
_STRINGS = tags("str")
_TEXTS = tags("t", "ph")
_WREF = tags("wref")
_SPANS = tags(*names(Kind.SPAN))
_SPANS_AND_ROLES = tags(*names(Kind.SPAN, Kind.ROLE))
_SUBTOKENS = tags(*names(Kind.SUBTOKEN))
_INLINE = tags(*names(Kind.INLINE))
_HAVE_TEXT = tags(*names(Kind.STRUCTURE), "str") | _SUBTOKENS
_HOLD_ANNOTATIONS = CORRECTING_TAGS | tags("alt", "altlayers", "morphology", "phonology")
_CURRENT = (None, State.NEW)


class Attribute(NamedTuple):
    """An attribute of one kind of element, such as the offset of <t>."""

    element: str
    name: str


def sentence_at(
    document: DocumentText,
    offset: int,
    marks: Mapping[int, Mark | None],
    attribute: Attribute | None = None,
) -> Sentence | None:
    """Describe the sentence at an offset, or return None if there is no text to show.

    `marks` has the offsets of the elements to mark, or with None, only to keep in view.
    `attribute` gets a tier of its own.
    """
    passage = document.sentence_at(offset)
    own_layer = document.separate_layer_at(offset)
    if own_layer and (element := own_layer.element_at(offset)) is not None:
        passage = _sentence_referred_to(document, element, offset) or passage
    if passage is None:
        return None
    layers = document.layers_after(passage)
    if own_layer and all(each.element_at(offset) is None for each in (passage, *layers)):
        layers.append(own_layer)
    sentence = _Builder(document, passage, layers, marks, attribute).sentence
    return sentence if sentence.words or any(text.runs for text in sentence.texts) else None


def _sentence_referred_to(document: DocumentText, element: Element, offset: int) -> Passage | None:
    """Return the sentence of the nearest word that a part of a layer refers to."""
    for around in (element, *element.iterancestors(*_SPANS_AND_ROLES)):
        for wref in list(around.iter(*_WREF))[:3]:
            if (found := document.offset_of_id(wref.get("id", ""), offset)) is not None:
                return document.sentence_at(found)
    return None


class _Builder:
    def __init__(
        self,
        document: DocumentText,
        passage: Passage,
        layers: list[Passage],
        marks: Mapping[int, Mark | None],
        attribute: Attribute | None,
    ) -> None:
        self._unit = passage.element
        self._passages = [passage, *layers]
        self._marked: dict[Element, Mark | None] = {}
        for offset, mark in marks.items():
            for each in self._passages:
                if (element := each.element_at(offset)) is not None:
                    self._marked[element] = self._marked.get(element) or mark
        self._drawn: dict[Element, Value | Word | Span | Arc | RunningText] = {}
        self._having = passage.having
        self.sentence = Sentence(readable(self._unit.get(XML_ID, "")))

        # Text that is not tokenised, such as OCR output, may have strings.
        self._all_words = self._having(_WORDS) or self._having(_STRINGS)
        self._word_by_wref = self._resolved_wrefs()
        self._numbers = {word: number for number, word in enumerate(self._words_to_show())}
        spans = [
            (span, each)
            for each in self._passages
            for span in each.having(_SPANS)
            if self._is_shown(span)
        ]
        annotations = [*self._having(_INLINE | _SUBTOKENS), *(span for span, _ in spans)]
        self._rows = RowNames(annotations, document.declarations)
        for word in self._numbers:
            self._add_word(word)
        for span, holder in spans:
            self._add_span(span, holder.state or state_of(span, holder.element))
        if attribute:
            self._add_attribute_tier(attribute)
        texts = self._texts()
        self._place_marks()
        self._finish(texts)

    def _state(self, element: Element) -> State | None:
        return self._passages[0].state or state_of(element, self._unit)

    def _resolved_wrefs(self) -> dict[Element, Element]:
        """A reference means the last word with its ID before it, or the word of that morpheme."""
        offsets = self._passages[0].offsets
        targets: defaultdict[str | None, list[tuple[int, Element]]] = defaultdict(list)
        for word in self._all_words:
            for part in word.iter():
                if name_of(part) in REFERABLE and XML_ID in part.attrib:
                    targets[part.get(XML_ID)].append((offsets[part], word))
        words = {}
        for passage in self._passages:
            for wref in passage.having(_WREF):
                if candidates := targets.get(wref.get("id")):
                    if earlier := [each for each in candidates if each[0] < passage.offsets[wref]]:
                        words[wref] = max(earlier, key=lambda each: each[0])[1]
        return words

    def _words_to_show(self) -> list[Element]:
        words = self._all_words
        first = 0
        if len(words) > MAX_WORDS:
            first = max(0, min(self._first_marked_word() - MAX_WORDS // 2, len(words) - MAX_WORDS))
        shown = words[first : first + MAX_WORDS]
        self.sentence.words_before = first
        self.sentence.words_after = len(words) - first - len(shown)
        return shown

    def _first_marked_word(self) -> int:
        numbers = {word: number for number, word in enumerate(self._all_words)}
        for element in self._marked:
            if element is not self._unit:
                for near in (*element.iterancestors(), *element.iter()):
                    if (word := self._word_by_wref.get(near, near)) in numbers:
                        return numbers[word]
        return 0

    def _add_word(self, element: Element) -> None:
        word = Word(
            tiers={},
            state=self._state(element),
            is_hidden=name_of(element) == "hiddenw",
            is_glued=element.get("space") == "no",
        )
        for tier, child, text in self._annotations_of(element):
            own_state = state_of(child, element)
            state = own_state if word.state in _CURRENT else word.state
            value = self._drawn[child] = Value(_short(text), state)
            values = word.tiers.setdefault(_short(tier), [])
            values.insert(0 if own_state is State.OLD else len(values), value)
        if not word.tiers and (element.text or "").strip():  # The <t> is missing.
            word.tiers[TEXT_TIER] = [Value(_short((element.text or "").strip()))]
        self._drawn[element] = word
        self.sentence.words.append(word)

    def _annotations_of(self, parent: Element) -> Iterator[tuple[str, Element, str]]:
        """Yield the tier, the element and the text of everything that is shown under a word."""
        for child in parent:
            if child.tag in _TEXTS:
                yield _text_tier(child), child, text_in(child, "")
            elif child.tag in _INLINE:
                yield self._rows.of(child), child, child.get("class", "?")
            elif child.tag in _SUBTOKENS:
                texts = (text_in(text, "") for text in child.iter(*_TEXTS))
                text = text_in(child, "current") or next(texts, child.get("class", "?"))
                yield self._rows.of(child), child, text
            elif child.tag in _HOLD_ANNOTATIONS:
                yield from self._annotations_of(child)

    def _is_shown(self, span: Element) -> bool:
        inner = list(span.iter())
        if not self._marked.keys().isdisjoint(inner):
            return True
        return any(self._word_by_wref.get(each, each) in self._numbers for each in inner)

    def _add_span(self, element: Element, state: State | None) -> None:
        layer = _short(self._rows.of(element))
        label = _short(element.get("class", ""))
        wrefs = wrefs_in(element)
        elsewhere = [
            _short(wref.get("t") or wref.get("id") or "?")
            for wref in wrefs
            if not self._numbers_of([wref])
        ]
        roles = {name_of(role): role for role in authoritative_children(element)}
        if name_of(element) == "dependency" and {"hd", "dep"} <= roles.keys() and not elsewhere:
            head, dependent = (self._numbers_of(wrefs_in(roles[name])) for name in ("hd", "dep"))
            if head and dependent:
                arc = self._drawn[element] = Arc(layer, label, head, dependent, state)
                self.sentence.arcs.append(arc)
                return
        span = Span(layer, label or layer, self._numbers_of(wrefs), state, elsewhere[:5])
        self._drawn[element] = span
        self.sentence.spans.append(span)

    def _numbers_of(self, wrefs: list[Element]) -> list[int]:
        words = (self._word_by_wref.get(wref, wref) for wref in wrefs)
        return sorted({self._numbers[word] for word in words if word in self._numbers})

    def _add_attribute_tier(self, attribute: Attribute) -> None:
        tier = readable(f"{attribute.element} {attribute.name}")
        key = lxml_attribute(attribute.name)
        for element in dict.fromkeys([*self._passages[0].content, *self._marked]):
            if name_of(element) != attribute.element or key not in element.attrib:
                continue
            has_tier = attribute.name == "class" and element.tag in _INLINE
            is_repeated = element.tag in _WREF and element not in self._marked
            if (word := self._word_of(element)) and not (has_tier or is_repeated):
                text = _short(element.get(key, ""))
                value = Value(text, self._state(element), self._marked.get(element))
                word.tiers.setdefault(tier, []).append(value)

    def _word_of(self, element: Element) -> Word | None:
        """Return the word that an element is in, or that it refers to."""
        for around in (self._word_by_wref.get(element, element), *element.iterancestors()):
            if around in self._numbers:
                return self.sentence.words[self._numbers[around]]
        return None

    def _texts(self) -> list[tuple[RunningText, str, str]]:
        """Return the unit's own texts and the marked ones of its parts, each with its class."""
        texts = []
        for element in self._having(_TEXTS):
            hosts = (each for each in element.iterancestors() if each.tag in _HAVE_TEXT)
            host = next(hosts, self._unit)  # The unit may be foreign, such as a TEI <p>.
            is_part = self._marked.get(element) and self._word_of(element) is None
            if host is self._unit or is_part:
                running = RunningText(_text_tier(element), self._state(element))
                self._drawn[element] = running
                texts.append((running, text_in(element, ""), element.get("class") or "current"))
        if not texts:
            if text := text_in(self._unit, "current") or " ".join((self._unit.text or "").split()):
                texts.append((RunningText(TEXT_TIER, self._passages[0].state), text, "current"))
        return texts

    def _place_marks(self) -> None:
        """Mark what is drawn of each marked element: itself, what holds it, or what is in it."""
        for element, mark in self._marked.items():
            lineage = [element, *element.iterancestors()]
            around = [each for each in lineage if each in self._drawn]
            inside = [each for each in element.iter() if each in self._drawn]
            if element is self._unit or not (around or inside):
                self.sentence.mark = self.sentence.mark or mark
                continue
            words = [self._word_of(element)]
            for each in around[:1] or inside:
                drawn = self._drawn[each]
                drawn.mark = drawn.mark or mark
                if isinstance(drawn, Arc) and element.tag not in _WREF:
                    end = drawn.head if "hd" in map(name_of, lineage) else drawn.dependent
                    words += (self.sentence.words[number] for number in end)
            for word in filter(None, words):
                word.mark = word.mark or mark

    def _finish(self, texts: list[tuple[RunningText, str, str]]) -> None:
        sentence = self.sentence
        tiers = dict.fromkeys(tier for word in sentence.words for tier in word.tiers)
        sentence.tiers = sorted(tiers, key=lambda tier: not tier.startswith(TEXT_TIER))
        for running, text, text_class in texts:
            text = text.replace("\n", " ")
            stretches = self._marked_words_in(text, text_class)
            if len(text) <= LONGEST_WHOLE_TEXT:
                running.runs = runs_of(text, 0, len(text), stretches)
            else:
                at = stretches[0].start if stretches else 0
                running.runs = runs_near(text, 0, len(text), stretches, at)
            sentence.texts.append(running)
        spellings = ["".join(word.itertext(*_TEXTS)) for word in self._numbers]
        sentence.direction = direction_of(
            "".join([text[:500] for _, text, _ in texts] or spellings)
        )
        sentence.order = visual_order(spellings, sentence.direction)

    def _marked_words_in(self, text: str, text_class: str) -> list[Stretch]:
        if not any(word.mark for word in self.sentence.words):
            return []
        words = [
            word
            for word in self._all_words
            if name_of(word) != "hiddenw" and state_of(word, self._unit) in _CURRENT
        ]
        places = places_in(text, [text_in(word, text_class) for word in words])
        return [
            Stretch(place.start, place.stop, mark)
            for word, place in zip(words, places, strict=True)
            if place and word in self._numbers and (mark := self._drawn[word].mark)
        ]


def _text_tier(text: Element) -> str:
    name = TEXT_TIER if name_of(text) == "t" else "phonetic"
    text_class = text.get("class") or "current"
    # The text that a correction has replaced stands with the text that replaces it.
    if text_class == "current" or text_class == name_of(text.getparent()) == "original":
        return name
    return f"{name} ({_short(text_class)})"


def _short(text: str) -> str:
    if len(text) > LONGEST_VALUE:
        text = f"{text[:LONGEST_VALUE]}\u2026"
    return readable(text)
