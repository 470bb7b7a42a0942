"""Documents shaped like real corpora, faults included, for a benchmark without those."""

import random
from collections.abc import Iterator

from make_corpus import SYLLABLES

HEAD = (
    '<?xml version="1.0" encoding="UTF-8"?>\n{}<FoLiA xmlns="http://ilk.uvt.nl/folia" '
    'xmlns:xlink="http://www.w3.org/1999/xlink" xml:id="{}"{}>\n'
    "<metadata><annotations>{}</annotations></metadata>\n<text>\n"
)
ASCII_SYLLABLES = list(filter(str.isascii, SYLLABLES))
BOOK_TYPES = ("token", "pos", "lemma", "morphological", "chunking", "dependency")


def book(tokens: int) -> str:
    """An old tagger's output: a dozen elements to a word, and some morphemes out of place."""
    chance = random.Random(1)
    style = '<?xml-stylesheet type="text/xsl" href="folia.xsl"?>\n'
    declared = "".join(f'<{name}-annotation set="{name}"/>' for name in BOOK_TYPES)
    lines = [line for n in range(tokens // 25) for line in _sentence(f"book.s.{n}", chance)]
    body = "".join(f"          {line}\n" for line in lines)
    return HEAD.format(style, "book", ' version="0.11.2"', declared) + body + "</text></FoLiA>\n"


def _sentence(id_: str, chance: random.Random) -> Iterator[str]:
    words = [chance.choices(SYLLABLES, k=chance.choice((1, 1, 2))) for _ in range(25)]
    yield f'<s xml:id="{id_}"><t>{" ".join(map("".join, words))}</t>'
    wrefs = []
    for n, morphemes in enumerate(words):
        word = "".join(morphemes)
        wrefs.append(f'<wref id="{id_}.w.{n}" t="{word}"/>')
        yield from (f'<w xml:id="{id_}.w.{n}" class="WORD">', f"<t>{word}</t>")
        yield f'<pos class="N(soort,ev)" confidence="{chance.random():.6f}" head="N">'
        yield from (f'<feat class="soort" subset="f{k}"/>' for k in range(chance.randint(1, 4)))
        yield from ("</pos>", "<morphology>")
        for k, morpheme in enumerate(morphemes):
            shown = morpheme.upper() if chance.random() < 0.15 else morpheme
            offset = len("".join(morphemes[:k]))
            yield from ("<morpheme>", f'<t offset="{offset}">{shown}</t>', "</morpheme>")
        yield from ("</morphology>", f'<lemma class="{word}"/>', "</w>")
    yield "<chunking>"
    for n in range(0, len(wrefs), 2):
        yield from (f'<chunk xml:id="{id_}.chunk.{n}" class="NP">', *wrefs[n : n + 2], "</chunk>")
    yield from ("</chunking>", "<dependencies>")
    for n, wref in enumerate(wrefs[1:]):
        yield f'<dependency xml:id="{id_}.dependency.{n}" class="mod">'
        yield from ("<hd>", wrefs[n // 2], "</hd>", "<dep>", wref, "</dep>", "</dependency>")
    yield from ("</dependencies>", "</s>")


def page(number: int) -> str:
    """OCR: strings that link to their source, with offsets in bytes and no version."""
    chance = random.Random(number)
    lines = []
    for block in range(12):
        syllables = SYLLABLES if block < 2 else ASCII_SYLLABLES
        words = ["".join(chance.choices(syllables, k=2)) for _ in range(15)]
        lines += (f'<p xml:id="page.{number}.p.{block}">', f'<t class="OCR">{" ".join(words)}</t>')
        for n, word in enumerate(words):
            id_ = f"String{15 * block + n}"
            offset = len(" ".join([*words[:n], ""]).encode())
            lines += (f'<str xml:id="{id_}">', f'<t class="OCR" offset="{offset}">{word}</t>')
            link = f'xlink:href="http://example.org/alto/{number}" xlink:type="simple"'
            lines += (
                f"<alignment {link}>",
                f'<aref id="{id_}" type="str"/>',
                "</alignment>",
                "</str>",
            )
        lines.append("</p>")
    body = "".join(f"        {line}\n" for line in lines)
    declared = '<string-annotation set="alto"/>'
    return HEAD.format("", f"page.{number}", "", declared) + body + "</text></FoLiA>\n"


def prose(words: int) -> str:
    """Paragraphs that are not tokenised, so that nearly all of the file is text."""
    chance = random.Random(1)
    vocabulary = ["".join(chance.choices(SYLLABLES, k=chance.randint(1, 4))) for _ in range(5_000)]
    paragraphs = (
        f'<p xml:id="prose.p.{n}"><t>{" ".join(chance.choices(vocabulary, k=100))}</t></p>\n'
        for n in range(words // 100)
    )
    head = HEAD.format("", "prose", ' version="2.5.3"', "<text-annotation/><paragraph-annotation/>")
    return head + "".join(paragraphs) + "</text></FoLiA>\n"
