"""A document's words with their annotations, in little memory.

A dependency may stand far behind its words, so all words are kept until the document ends.
"""

from array import array
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator
from sys import intern
from zlib import crc32

from foliavalidator.corpus.packing import FIELD, RECORDS_PER_PACKET, pack

COMPARED_TYPES = ("pos", "lemma", "dependency")
NO_WORD = -1


class Layer:
    """The annotations of one type and set. Each sequence has an item for every word."""

    def __init__(self, annotation: str, set_name: str = "", declaration: int = 0) -> None:
        self._annotation = annotation
        self.set_key = f"{crc32(set_name.encode()):x}"
        self.declaration = declaration  # the position of the element that declares the set
        self.covered = bytearray()  # 1 for each word that has such an annotation
        self.classes: list[str] = []  # This and the positions are only for the `COMPARED_TYPES`.
        self.positions = array("I")
        self.features: list[str] = []  # of tags
        self.heads = array("i")  # of dependencies: the number of the word that is the head

    def grow(self, words: int) -> None:
        added = words - len(self.covered)
        self.covered += bytes(added)
        if self._annotation in COMPARED_TYPES:
            self.classes += [""] * added
            self.positions += array("I", [0]) * added
        if self._annotation == "pos":
            self.features += [""] * added
        if self._annotation == "dependency":
            self.heads += array("i", [NO_WORD]) * added


class Words:
    """Words are known by their number, which counts from 0 in the order of the document."""

    def __init__(self) -> None:
        self.layers: dict[tuple[str, str], Layer] = {}  # by annotation type and set
        self._forms: list[str] = []
        self._anchors = bytearray()  # As strings they would take more memory than all the rest.
        self._anchor_starts = array("Q", [0])
        self._positions = array("I")
        self._starts_sentence = bytearray()
        self._last_sentence: int | None = None

    def __len__(self) -> int:
        return len(self._forms)

    def add(self, form: str, anchor: str, position: int, sentence: int) -> int:
        """Add a word and return its number. `sentence` is the position of its sentence."""
        self._forms.append(intern(form))
        self._anchors += anchor.encode()
        self._anchor_starts.append(len(self._anchors))
        self._positions.append(position)
        self._starts_sentence.append(sentence != self._last_sentence)
        self._last_sentence = sentence
        return len(self._forms) - 1

    def number_at(self, position: int | None) -> int:
        """Return the number of the word at this position, or `NO_WORD`."""
        number = bisect_left(self._positions, position or 0)
        is_there = number < len(self._positions) and self._positions[number] == position
        return number if is_there else NO_WORD

    def layer(self, annotation: str, set_name: str, declaration: int) -> Layer:
        """Return the layer, with room for all words so far."""
        if (annotation, set_name) not in self.layers:
            self.layers[annotation, set_name] = Layer(annotation, set_name, declaration)
        layer = self.layers[annotation, set_name]
        layer.grow(len(self))
        return layer

    def packed_occurrences(self) -> list[bytes]:
        """Return records that each have a word in lower case, and then some of its occurrences.

        An occurrence has the fields of `rules.consistency.annotations.Occurrence` after `file`.
        """
        packets = []
        for layers, set_keys in self._readings():
            for start in range(0, len(self), RECORDS_PER_PACKET):
                numbers = range(start, min(len(self), start + RECORDS_PER_PACKET))
                by_word = self._occurrences(numbers, layers, set_keys)
                packets += pack(FIELD.join((word, *each)) for word, each in by_word.items())
        return packets

    def _readings(self) -> Iterator[tuple[list[Layer], list[str]]]:
        """Yield a layer of tags, lemmas and relations, with the keys of their sets.

        A document with two tag sets is read twice. The second time its lemmas and relations are
        only context, and so they get no key.
        """
        by_type = [self._layers_of(annotation) for annotation in COMPARED_TYPES]
        for number in range(max(map(len, by_type))):
            layers = []
            set_keys = []
            for annotation, same_type in zip(COMPARED_TYPES, by_type, strict=True):
                is_new = number < len(same_type)
                layer = same_type[number] if is_new else next(iter(same_type), Layer(annotation))
                layer.grow(len(self))
                layers.append(layer)
                set_keys.append(layer.set_key if is_new else "")
            yield layers, set_keys

    def _layers_of(self, annotation: str) -> list[Layer]:
        """Return the layers of one type. The one that covers the most words comes first."""
        layers = [layer for key, layer in sorted(self.layers.items()) if key[0] == annotation]
        return sorted(layers, key=lambda layer: -layer.covered.count(1))

    def _occurrences(
        self, numbers: range, layers: list[Layer], set_keys: list[str]
    ) -> dict[str, list[str]]:
        tags, lemmas, relations = layers
        tag_set, lemma_set, relation_set = set_keys
        forms = self._forms
        starts = self._anchor_starts
        by_word = defaultdict(list)
        for number in numbers:
            form = forms[number]
            if not form:
                continue
            word = form.lower()
            is_first = self._starts_sentence[number]
            is_last = number + 1 == len(forms) or self._starts_sentence[number + 1]
            tag = tags.classes[number]
            lemma = lemmas.classes[number]
            relation = relations.classes[number]
            head = relations.heads[number]
            fields = (
                self._anchors[starts[number] : starts[number + 1]].decode(),
                form,
                word if is_first else form,
                "" if is_first else forms[number - 1].lower(),
                "" if is_last else forms[number + 1].lower(),
                "" if head == NO_WORD else forms[head].lower(),
                "" if is_first else tags.classes[number - 1],
                "" if is_last else tags.classes[number + 1],
                "" if head == NO_WORD else tags.classes[head],
                "" if head == NO_WORD else "left" if head < number else "right",
                tags.features[number],
                tag,
                tag and tag_set,
                str(tags.positions[number]),
                lemma,
                lemma and lemma_set,
                str(lemmas.positions[number]),
                relation,
                relation and relation_set,
                str(relations.positions[number]),
            )
            by_word[word].append(FIELD.join(fields))
        return by_word
