"""Describes a sentence for drawing: its words, their annotations, spans and dependencies.

`sentence.js` draws the result. The document has faults, so nothing here assumes that an element
has the attributes or children that it should have.
"""

import unicodedata
from collections import Counter
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from foliavalidator.document.block import name_of, type_of
from foliavalidator.document.text_value import value_of
from foliavalidator.page.sentence_model import Arc, RunningText, Sentence, Span, Value, Word
from foliavalidator.page.sentence_runs import Mark, Stretch, readable, runs_near, runs_of
from foliavalidator.page.sentence_source import DocumentText, Passage
from foliavalidator.parsing.parser import Element
from foliavalidator.schemas.model import XML_ID, Kind, lxml_attribute
from foliavalidator.schemas.table import names, tags

MAX_WORDS = 80  # Of a longer passage, the words around the fault are shown.
LONGEST_VALUE = 80
LONGEST_WHOLE_TEXT = 700
TEXT_TIER = "text"
_WORDS = tags("w", "hiddenw")
_STRINGS = tags("str")
_WREF = tags("wref")
_SPANS = tags(*names(Kind.SPAN))
_SPANS_AND_ROLES = tags(*names(Kind.SPAN, Kind.ROLE))
_SUBTOKENS = names(Kind.SUBTOKEN)
_INLINE = names(Kind.INLINE)
_STRUCTURE = names(Kind.STRUCTURE)
# What it means for an element to be inside one of these.
_STATES = {
    "original": "old",
    "new": "new",
    "suggestion": "suggested",
    "alt": "alternative",
    "altlayers": "alternative",
}


class Attribute(NamedTuple):
    """An attribute of one kind of element, such as the offset of <t>."""

    element: str
    name: str


def sentence_at(
    document: DocumentText,
    offset: int,
    marks: Mapping[int, Mark],
    attribute: Attribute | None = None,
) -> Sentence | None:
    """Describe the sentence at an offset, or return None if there is no text to show.

    `marks` has the offsets of the elements to mark. `attribute` gets a tier of its own.
    """
    passage = document.sentence_at(offset)
    layer = document.separate_layer_at(offset)
    separate_spans = []
    if layer and (element := layer.element_at(offset)) is not None:
        passage = _sentence_referred_to(document, element) or passage
        separate_spans = [
            each for each in (element, *element.iterancestors()) if each.tag in _SPANS
        ]
    if passage is None:
        return None

    marked: dict[Element, Mark] = {}
    for marked_offset, mark in marks.items():
        element = layer.element_at(marked_offset) if layer else None
        if element is None:
            element = passage.element_at(marked_offset)
        if element is not None:
            marked.setdefault(element, mark)
    sentence = _Builder(passage.element, separate_spans[-1:], marked, attribute).sentence
    return sentence if sentence.words or sentence.texts else None


def _sentence_referred_to(document: DocumentText, element: Element) -> Passage | None:
    """Return the sentence of the nearest word that a part of a layer refers to."""
    for around in (element, *element.iterancestors(*_SPANS_AND_ROLES)):
        for wref in list(around.iter(*_WREF))[:3]:
            if (offset := document.offset_of_id(wref.get("id", ""))) is not None:
                return document.sentence_at(offset)
    return None


class _Builder:
    def __init__(
        self,
        unit: Element,
        separate_spans: list[Element],
        marked: dict[Element, Mark],
        attribute: Attribute | None,
    ) -> None:
        self._unit = unit
        self._marked = marked
        self._drawn: dict[Element, Value | Word | Span | Arc | RunningText] = {}
        self._texts: list[tuple[RunningText, str]] = []
        self._number_by_id: dict[str, int] = {}
        unit_type = type_of(unit)
        kind = (unit_type and unit_type.annotation) or name_of(unit)
        self.sentence = Sentence(kind, readable(unit.get(XML_ID, "")))

        self._all_words = _words_in(unit)
        self._word_elements = self._words_to_show()
        for element in self._word_elements:
            self._add_word(element)
        roots = [unit, *separate_spans]
        for root in roots:
            for element in root.iter(*_SPANS):
                self._add_span(element)
        if attribute:
            self._add_attribute_tier(roots, attribute)
        self._add_texts()
        self._place_marks()
        self._finish()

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
        by_id = {word.get(XML_ID): number for word, number in numbers.items()}
        for element in self._marked:
            if element is self._unit:
                continue
            for near in (*element.iterancestors(), *element.iter()):
                if near in numbers:
                    return numbers[near]
                if near.tag in _WREF and near.get("id", "") in by_id:
                    return by_id[near.get("id", "")]
        return 0

    def _add_word(self, element: Element) -> None:
        word = Word(
            tiers={},
            state=_state(element, self._unit),
            is_hidden=name_of(element) == "hiddenw",
            is_glued=element.get("space") == "no",
        )
        for tier, child, text in _annotations_of(element):
            self._add_value(word, tier, child, Value(_short(text), _state(child, element)))
        if not word.tiers and (element.text or "").strip():  # The <t> is missing.
            word.tiers[TEXT_TIER] = [Value(_short((element.text or "").strip()))]
        for part in element.iter():  # A span may refer to a morpheme.
            if id_ := part.get(XML_ID):
                self._number_by_id.setdefault(id_, len(self.sentence.words))
        self._drawn[element] = word
        self.sentence.words.append(word)

    def _add_value(self, word: Word, tier: str, element: Element, value: Value) -> None:
        values = word.tiers.setdefault(tier, [])
        values.insert(0 if value.state == "old" else len(values), value)
        self._drawn[element] = value

    def _add_span(self, element: Element) -> None:
        if name_of(element) == "dependency" and self._add_arc(element):
            return
        wrefs = list(element.iter(*_WREF))
        numbers = self._numbers_of(element)
        is_marked = any(each in self._marked for each in element.iter())
        if not numbers and not is_marked:
            return
        span_type = type_of(element)
        layer = (span_type and span_type.annotation) or ""
        span = Span(
            layer=layer,
            label=_short(element.get("class") or layer),
            words=numbers,
            state=_state(element, self._unit),
            elsewhere=[
                _short(wref.get("t") or wref.get("id") or "?")
                for wref in wrefs
                if wref.get("id") not in self._number_by_id
            ][:5],
        )
        self._drawn[element] = span
        self.sentence.spans.append(span)

    def _add_arc(self, dependency: Element) -> bool:
        """Return False if the head or the dependent is not among the words."""
        ends = {name_of(role): self._numbers_of(role) for role in dependency}
        if not (ends.get("hd") and ends.get("dep")):
            return False
        label = _short(dependency.get("class", ""))
        arc = Arc(label, ends["hd"][0], ends["dep"][0], _state(dependency, self._unit))
        self._drawn[dependency] = arc
        self.sentence.arcs.append(arc)
        return True

    def _numbers_of(self, span: Element) -> list[int]:
        ids = {wref.get("id", "") for wref in span.iter(*_WREF)}
        return sorted({self._number_by_id[id_] for id_ in ids if id_ in self._number_by_id})

    def _add_attribute_tier(self, roots: list[Element], attribute: Attribute) -> None:
        if attribute.name == "class" and attribute.element in _INLINE:
            return  # It has a tier already.
        tier = readable(f"{attribute.element} {attribute.name}")
        key = lxml_attribute(attribute.name)
        for root in roots:
            for element in root.iter():
                if name_of(element) != attribute.element or key not in element.attrib:
                    continue
                word = self._word_of(element)
                is_repeated = word and element.tag in _WREF and element not in self._marked
                if word and not is_repeated:
                    value = Value(_short(element.get(key, "")), mark=self._marked.get(element))
                    word.tiers.setdefault(tier, []).append(value)

    def _word_of(self, element: Element) -> Word | None:
        """Return the word that an element is in, or that it refers to."""
        if element.tag in _WREF:
            number = self._number_by_id.get(element.get("id", ""))
            return None if number is None else self.sentence.words[number]
        for around in (element, *element.iterancestors()):
            if isinstance(drawn := self._drawn.get(around), Word):
                return drawn
        return None

    def _add_texts(self) -> None:
        """Add the unit's own texts, and any text of a part of it that is marked."""
        for element in self._unit.iter(*tags("t", "ph")):
            hosts = (each for each in element.iterancestors() if _can_have_text(each))
            host = next(hosts, self._unit)  # The unit may be foreign, such as a TEI <p>.
            is_part = element in self._marked and self._word_of(element) is None
            if host is self._unit or is_part:
                running = RunningText(_text_tier(element), _state(element, self._unit))
                self._drawn[element] = running
                self._texts.append((running, value_of(element, False).replace("\n", " ")))
        if not self._texts:
            spelt = "".join(map(_spelling, self.sentence.words)).strip()
            if text := spelt or " ".join((self._unit.text or "").split()):
                self._texts.append((RunningText(TEXT_TIER, None), text))

    def _place_marks(self) -> None:
        """Mark what is drawn of each marked element: itself, what holds it, or what is in it."""
        for element, mark in self._marked.items():
            around = [each for each in (element, *element.iterancestors()) if each in self._drawn]
            inside = [each for each in element.iter() if each in self._drawn]
            if element is self._unit or not (around or inside):
                self.sentence.mark = self.sentence.mark or mark
                continue
            for each in around[:1] or inside:
                drawn = self._drawn[each]
                drawn.mark = drawn.mark or mark
                if isinstance(drawn, Arc):
                    dependent = self.sentence.words[drawn.dependent]
                    dependent.mark = dependent.mark or mark
            if word := self._word_of(element):
                word.mark = word.mark or mark

    def _finish(self) -> None:
        sentence = self.sentence
        tiers = dict.fromkeys(tier for word in sentence.words for tier in word.tiers)
        sentence.tiers = sorted(tiers, key=lambda tier: not tier.startswith(TEXT_TIER))
        for running, text in self._texts:
            stretches = list(self._marked_words_in(text, running.label))
            if len(text) <= LONGEST_WHOLE_TEXT:
                running.runs = runs_of(text, 0, len(text), stretches)
            else:
                at = stretches[0].start if stretches else 0
                running.runs = runs_near(text, 0, len(text), stretches, at)
            sentence.texts.append(running)
        sentence.direction = direction_of("".join(text[:500] for _, text in self._texts))

    def _marked_words_in(self, text: str, tier: str) -> Iterator[Stretch]:
        """Yield where the marked words stand in a running text, as far as they can be found."""
        position = 0
        for element in self._all_words:
            if name_of(element) == "hiddenw" or _state(element, self._unit) not in (None, "new"):
                continue
            spellings = (each for name, _, each in _annotations_of(element) if name == tier)
            spelling = next(spellings, "")
            start = text.find(spelling, position, position + len(spelling) + LONGEST_VALUE)
            if start >= 0:
                position = start + len(spelling)
                if (word := self._drawn.get(element)) and word.mark:
                    yield Stretch(start, position, word.mark)


def _words_in(unit: Element) -> list[Element]:
    """Return the words. Text that is not tokenised, such as OCR output, may have strings."""
    words = list(unit.iter(*_WORDS)) or list(unit.iter(*_STRINGS))
    # A correction usually lists its new words first, but the old ones are shown first.
    for number in range(1, len(words)):
        while number and _replaces(words[number - 1], words[number]):
            words[number - 1], words[number] = words[number], words[number - 1]
            number -= 1
    return words


def _replaces(new: Element, old: Element) -> bool:
    if name_of(old.getparent()) != "original" or name_of(new.getparent()) != "new":
        return False
    return list(new.iterancestors())[1] is list(old.iterancestors())[1]


def _annotations_of(parent: Element) -> Iterator[tuple[str, Element, str]]:
    """Yield the tier, the element and the text of everything that is shown under a word."""
    for child in parent:
        name = name_of(child)
        if name in ("t", "ph"):
            yield _text_tier(child), child, value_of(child, False)
        elif name in _INLINE:
            yield name, child, child.get("class", "?")
        elif name in _SUBTOKENS:
            texts = (value_of(text, False) for text in child.iter(*tags("t", "ph")))
            yield f"{name}s", child, next(texts, child.get("class", "?"))
        elif name in (*_STATES, "correction", "current", "morphology", "phonology"):
            yield from _annotations_of(child)


def _can_have_text(element: Element) -> bool:
    return name_of(element) in _STRUCTURE | _SUBTOKENS | {"str"}


def _text_tier(text: Element) -> str:
    name = TEXT_TIER if name_of(text) == "t" else "phonetic"
    text_class = text.get("class", "current")
    # The text that a correction has replaced stands with the text that replaces it.
    if text_class == "current" or name_of(text.getparent()) == "original":
        return name
    return f"{name} ({_short(text_class)})"


def _state(element: Element, top: Element) -> str | None:
    """Say whether an element is old, new, suggested or an alternative, looking up to `top`."""
    for ancestor in element.iterancestors():
        if ancestor is top:
            break
        if state := _STATES.get(name_of(ancestor)):
            return state
    return None


def _spelling(word: Word) -> str:
    """Return what a word adds to the running text."""
    if word.is_hidden or word.state not in (None, "new"):
        return ""
    for value in word.tiers.get(TEXT_TIER, ()):
        if value.state in (None, "new"):
            return value.text if word.is_glued else f"{value.text} "
    return ""


def _short(text: str) -> str:
    if len(text) > LONGEST_VALUE:
        text = f"{text[:LONGEST_VALUE]}\u2026"
    return readable(text)


def direction_of(text: str) -> str:
    """Return "rtl" if most of the letters are written from right to left, and else "ltr"."""
    classes = Counter(map(unicodedata.bidirectional, text))
    return "rtl" if classes["R"] + classes["AL"] > classes["L"] else "ltr"
