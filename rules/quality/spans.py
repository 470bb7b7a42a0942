"""Which words a span takes, how often, and in what order."""

from collections.abc import Iterator
from dataclasses import dataclass

from foliavalidator import REMOVE_ELEMENT, Document, Element, Finding, name_of, quote, rule

SPEC = "span_annotation_category"
WITH_WREFS = (
    "chunk entity observation predicate semrole sentiment statement su timesegment "
    "coreferencelink cue dep hd rel scope source target"
)
SPANS = {
    *("chunk", "coreferencechain", "dependency", "entity", "modality", "observation"),
    *("predicate", "semrole", "sentiment", "statement", "su", "timesegment"),
}
LAYERS = {
    *("chunking", "coreferences", "dependencies", "entities", "modalities", "observations"),
    *("semroles", "sentiments", "statements", "syntax", "timing"),
}
# What can stand between a span and the element whose words it is about.
BELOW_THE_SCOPE = LAYERS | {"altlayers", "correction", "new", "current"}
# Attributes that do not make a span differ from another. A <wref> may or may not have `t`.
BOOKKEEPING = ("{http://www.w3.org/XML/1998/namespace}id", "set", "datetime", "t")
WREF = "{http://ilk.uvt.nl/folia}wref"


def _own_words(span: Element, document: Document) -> Iterator[tuple[Element, int]]:
    """Yield each <wref> outside the span's roles and parts, with the position of its word."""
    for wref in span.iterchildren(WREF):
        position = document.word_position(wref)
        if position is not None:
            yield wref, position


def _quoted_id(wref: Element) -> str:
    return quote(wref.get("id", ""))


@rule(
    "repeated-word",
    on=WITH_WREFS,
    severity="warning",
    spec=SPEC,
    by_default=False,
    choices=(REMOVE_ELEMENT,),
)
def repeated_word(spans: list[Element], document: Document) -> Iterator[Finding]:
    """A span names a word twice.

    Bad:
        <s><w xml:id="w1"><t>Rome</t></w>
          <entities><entity><wref id="w1"/><wref id="w1"/></entity></entities></s>
    Good:
        <s><w xml:id="w1"><t>Rome</t></w><entities><entity><wref id="w1"/></entity></entities></s>
    """
    for span in spans:
        if len(span) < 2:
            continue
        seen: dict[int, Element] = {}
        for wref, position in _own_words(span, document):
            if seen.setdefault(position, wref) is not wref and document.is_authoritative(span):
                yield document.finding(
                    wref,
                    f"<{name_of(span)}> names the word {_quoted_id(wref)} twice",
                    "remove this reference, or give the ID of the word that is meant",
                    attribute="id",
                    related=[(seen[position], "first here")],
                )


@rule("words-out-of-order", on=WITH_WREFS, severity="warning", spec=SPEC, by_default=False)
def words_out_of_order(spans: list[Element], document: Document) -> Iterator[Finding]:
    """A span lists its words in another order than the text.

    It may skip words, and the parts of a tree may cross.

    This takes a hand, since the order may mean something to your project.

    Bad:
        <s><w xml:id="w1"><t>New</t></w><w xml:id="w2"><t>York</t></w>
          <entities><entity><wref id="w2"/><wref id="w1"/></entity></entities></s>
    Good:
        <s><w xml:id="w1"><t>New</t></w><w xml:id="w2"><t>York</t></w>
          <entities><entity><wref id="w1"/><wref id="w2"/></entity></entities></s>
    """
    for span in spans:
        if len(span) < 2:
            continue
        seen: dict[int, Element] = {}
        last = -1
        for wref, position in _own_words(span, document):
            if position > last:
                seen[position] = wref
                last = position
            elif position not in seen and document.is_authoritative(span):
                yield document.finding(
                    wref,
                    f"{_quoted_id(wref)} is listed after {_quoted_id(seen[last])}, "
                    "but comes before it in the text",
                    "list the references in the order of their words",
                    attribute="id",
                )
                break


@rule("word-twice-in-tree", on="su", severity="warning", spec="syntax_annotation", by_default=False)
def word_twice_in_tree(units: list[Element], document: Document) -> Iterator[Finding]:
    """A word is a leaf in two places of one syntax tree.

    This takes a hand, since either place may be the wrong one.

    Bad:
        <s><w xml:id="w1"><t>It</t></w><w xml:id="w2"><t>ran</t></w><syntax>
          <su><su><wref id="w1"/></su><su><wref id="w1"/><wref id="w2"/></su></su>
        </syntax></s>
    Good:
        <s><w xml:id="w1"><t>It</t></w><w xml:id="w2"><t>ran</t></w><syntax>
          <su><su><wref id="w1"/></su><su><wref id="w2"/></su></su>
        </syntax></s>
    """
    for tree in units:
        if name_of(tree.getparent()) == "su" or not document.is_authoritative(tree):
            continue
        leaves: dict[int, Element] = {}
        seen: set[tuple[int, Element | None]] = set()  # twice in one unit is `repeated-word`
        for wref in document.wrefs(tree):
            position = document.word_position(wref)
            if position is None or (position, wref.getparent()) in seen:
                continue
            seen.add((position, wref.getparent()))
            if leaves.setdefault(position, wref) is not wref:
                yield document.finding(
                    wref,
                    f"the word {_quoted_id(wref)} is in this tree twice",
                    "keep it in one unit; a trace can refer to a <hiddenw>",
                    attribute="id",
                    related=[(leaves[position], "first here")],
                )


@rule(
    "overlapping-chunks",
    on="chunking",
    severity="warning",
    spec="chunking_annotation",
    by_default=False,
)
def overlapping_chunks(layers: list[Element], document: Document) -> Iterator[Finding]:
    """Two chunks of one layer and one annotator share a word.

    This takes a hand, since either chunk may be the wrong one.

    Bad:
        <s><w xml:id="w1"><t>It</t></w><w xml:id="w2"><t>ran</t></w><chunking>
          <chunk><wref id="w1"/><wref id="w2"/></chunk><chunk><wref id="w2"/></chunk>
        </chunking></s>
    Good:
        <s><w xml:id="w1"><t>It</t></w><w xml:id="w2"><t>ran</t></w><chunking>
          <chunk><wref id="w1"/></chunk><chunk><wref id="w2"/></chunk>
        </chunking></s>
    """
    for layer in layers:
        first_chunks: dict[tuple[object, ...], Element] = {}  # by word and author
        for chunk in document.children(layer, "chunk"):
            author = (chunk.get("processor"), chunk.get("annotator"))
            overlaps = []
            for wref in document.wrefs(chunk):
                position = document.word_position(wref)
                other_chunk = first_chunks.setdefault((position, author), chunk)
                if position is not None and other_chunk is not chunk:
                    overlaps.append((wref, other_chunk))
            if overlaps and document.is_authoritative(layer):
                wref, other_chunk = overlaps[0]
                yield document.finding(
                    chunk,
                    f"the word {_quoted_id(wref)} is in two chunks",
                    "move the boundary between them; phrases that nest belong in <syntax>",
                    related=[(other_chunk, "the other chunk")],
                )


@rule(
    "repeated-span",
    on=" ".join(sorted(LAYERS - {"chunking", "dependencies"})),
    severity="warning",
    spec=SPEC,
    by_default=False,
    choices=(REMOVE_ELEMENT,),
)
def repeated_span(layers: list[Element], document: Document) -> Iterator[Finding]:
    """A layer has the same span twice, with the same words, class and annotator.

    Dependencies and chunks have rules of their own for this.

    Bad:
        <s><w xml:id="w1"><t>Rome</t></w><entities>
          <entity class="loc"><wref id="w1"/></entity><entity class="loc"><wref id="w1"/></entity>
        </entities></s>
    Good:
        <s><w xml:id="w1"><t>Rome</t></w><entities>
          <entity class="loc"><wref id="w1"/></entity><entity class="org"><wref id="w1"/></entity>
        </entities></s>
    """
    for layer in layers:
        spans = document.children(layer, *SPANS)
        if len(spans) < 2 or not document.is_authoritative(layer):
            continue
        first_spans: dict[object, Element] = {}
        for span in spans:
            first = first_spans.setdefault(_content_of(span, document), span)
            if first is not span and document.wrefs(span):
                yield document.finding(
                    span,
                    f"this <{name_of(span)}> is there already",
                    "remove one of them",
                    related=[(first, "the same words, class and annotator")],
                )


def _content_of(span: Element, document: Document) -> tuple[object, ...]:
    """Return all that the span says, in a form that is equal for two spans that say the same."""
    content: list[object] = [document.set_of(span)]
    for element in span.iter():
        attributes = [pair for pair in element.items() if pair[0] not in BOOKKEEPING]
        text = (element.text or "").strip()
        content.append((element.tag, len(element), frozenset(attributes), text))
    return tuple(content)


@dataclass
class Replacements:
    """Most documents replace no word, and then no word has to be fetched."""

    has_any: bool = False


@rule(
    "span-over-replaced-word",
    on="original suggestion wref",
    severity="warning",
    spec="correction_annotation",
    by_default=False,
)
def span_over_replaced_word(elements: list[Element], document: Document) -> Iterator[Finding]:
    """A span refers to a word that a correction has replaced, or only suggests.

    This takes a hand, since the span may fit all, some or none of the new words.

    Bad:
        <s><correction><new><w xml:id="w2"><t>Rome</t></w></new>
          <original><w xml:id="w1"><t>Rone</t></w></original></correction>
          <entities><entity><wref id="w1"/></entity></entities></s>
    Good:
        <s><correction><new><w xml:id="w2"><t>Rome</t></w></new>
          <original><w xml:id="w1"><t>Rone</t></w></original></correction>
          <entities><entity><wref id="w2"/></entity></entities></s>
    """
    replacements = document.state(Replacements)
    for element in elements:
        if name_of(element) != "wref":
            if not replacements.has_any:
                words = element.iter("{*}w", "{*}hiddenw", "{*}morpheme", "{*}phoneme")
                replacements.has_any = next(words, None) is not None
        elif replacements.has_any:
            for word in document.words(element):
                branch = next(word.iterancestors("{*}original", "{*}suggestion"), None)
                if branch is not None and document.is_authoritative(element):
                    yield document.finding(
                        element,
                        f"the word {_quoted_id(element)} is not part of the text: "
                        f"it stands in <{name_of(branch)}>",
                        "refer to the words that stand in its place, or correct the span too",
                        attribute="id",
                        related=[(word, "the word is here")],
                    )


@rule("word-outside-scope", on=" ".join(SPANS), severity="warning", spec=SPEC, by_default=False)
def word_outside_scope(spans: list[Element], document: Document) -> Iterator[Finding]:
    """A layer refers to a word outside the element that it stands in.

    Tools look for a word's spans in the elements around that word, and miss these.

    This takes a hand, since the reference or the place of the layer may be wrong.

    Bad:
        <p><s><w xml:id="w1"><t>Rome</t></w></s>
          <s><w><t>Yes</t></w><entities><entity><wref id="w1"/></entity></entities></s></p>
    Good:
        <p><s><w xml:id="w1"><t>Rome</t></w></s>
          <s><w><t>Yes</t></w></s><entities><entity><wref id="w1"/></entity></entities></p>
    """
    scopes: dict[Element | None, Element] = {}
    for span in spans:
        parent = span.getparent()
        if parent not in scopes:
            around = (each for each in span.iterancestors() if name_of(each) not in BELOW_THE_SCOPE)
            scopes[parent] = next(around, span)
        scope = scopes[parent]
        if name_of(scope) in SPANS:  # a part of another span, and checked with that
            continue
        start = document.position(scope)
        for wref in span.iter(WREF):
            # A word comes before its reference, so it is in the scope unless it precedes it.
            position = document.word_position(wref)
            if position is not None and position < start and document.is_authoritative(wref):
                yield document.finding(
                    span,
                    f"the word {_quoted_id(wref)} lies outside the <{name_of(scope)}> "
                    "that holds this span's layer",
                    "move the span to a layer in an element that holds all its words",
                    related=[(wref, "the reference is here")],
                )
                break
