"""Writes the corpora on which tools/benchmark.py measures the family `consistency`.

    python tools/consistency_benchmark.py OUT_DIR --tokens 5000000

The family's cost depends on the vocabulary, which in make_corpus.py is small and tagged at random.
Here the words follow Zipf's law, and each has its usual tag, lemma and relation, with rare slips.
"""

import argparse
import random
from collections.abc import Iterator
from itertools import accumulate
from pathlib import Path

from make_corpus import RELATIONS, SYLLABLES, TAGS

VOCABULARY = 300_000
TOKENS_PER_DOCUMENT = 5_000
TOKENS_PER_SENTENCE = 20
SLIPS = 0.001  # the share of words with a wrong tag, and that with a wrong relation
HEADER = """<FoLiA xmlns="http://ilk.uvt.nl/folia" xml:id="{}" version="2.5.3">
<metadata><annotations><text-annotation/><sentence-annotation/><token-annotation/>
<pos-annotation set="tags"/><lemma-annotation set="lemmas"/><dependency-annotation set="relations"/>
</annotations></metadata><text>"""


def spelling(rank: int) -> str:
    """Return a word of its own for each rank. Frequent words are short."""
    rest, last = divmod(rank, len(SYLLABLES))
    return (spelling(rest) if rest else "") + SYLLABLES[last]


def usual_class(classes: list[str], rank: int, rng: random.Random) -> str:
    return rng.choice(classes) if rng.random() < SLIPS else classes[rank % len(classes)]


def sentence(name: str, ranks: list[int], rng: random.Random) -> Iterator[str]:
    tags = list(TAGS)
    yield f'<s xml:id="{name}">'
    for number, rank in enumerate(ranks):
        yield (
            f'<w xml:id="{name}.w{number}"><t>{spelling(rank)}</t>'
            f'<pos class="{usual_class(tags, rank, rng)}"/>'
            f'<lemma class="{spelling(rank // 3)}"/></w>'
        )
    yield "<dependencies>"
    for number, rank in enumerate(ranks[1:], 1):
        yield (
            f'<dependency class="{usual_class(RELATIONS, rank, rng)}">'
            f'<hd><wref id="{name}.w{rng.randrange(number)}"/></hd>'
            f'<dep><wref id="{name}.w{number}"/></dep></dependency>'
        )
    yield "</dependencies></s>"


def write_corpus(folder: Path, tokens: int) -> Path:
    rng = random.Random(1)
    weights = list(accumulate(1 / rank for rank in range(1, VOCABULARY + 1)))
    folder.mkdir(parents=True)
    for document in range(tokens // TOKENS_PER_DOCUMENT):
        lines = [HEADER.format(f"d{document}")]
        for number in range(TOKENS_PER_DOCUMENT // TOKENS_PER_SENTENCE):
            ranks = rng.choices(range(VOCABULARY), cum_weights=weights, k=TOKENS_PER_SENTENCE)
            lines += sentence(f"d{document}.s{number}", ranks, rng)
        lines.append("</text></FoLiA>\n")
        (folder / f"{document:04}.folia.xml").write_text("\n".join(lines), "utf-8")
    return folder


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("out", type=Path)
    parser.add_argument("--tokens", type=int, default=500_000)
    arguments = parser.parse_args()
    write_corpus(arguments.out, arguments.tokens)
