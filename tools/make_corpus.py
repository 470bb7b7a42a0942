"""Write valid, synthetic FoLiA documents of any size, shaped like real tool output.

    python tools/make_corpus.py OUT.folia.xml --tokens 100000 [--shape annotated]
    python tools/make_corpus.py OUT_DIR --files 500 --tokens 400

Shapes: `annotated` (tagger and parser output), `tokenised` (text on three levels, with
offsets) and `corrected` (spelling corrections and alternatives). The same seed gives the
same bytes.
"""

import argparse
import random
from collections.abc import Iterator
from pathlib import Path

SYLLABLES = "ka lo mi ra ten sho vel un dé bri ö pas zu ne qua tor".split()  # noqa: SIM905
TAGS = {
    "N": ("number", "gender", "case"),
    "V": ("form", "tense", "person"),
    "ADJ": ("position", "degree"),
    "DET": ("kind", "case", "agreement"),
    "PREP": ("kind",),
    "ADV": (),
}
RELATIONS = ["su", "obj1", "det", "mod", "vc", "body", "predc"]
LAYERS = {
    "tokenised": ("token",),
    "annotated": ("token", "pos", "lemma", "entity", "chunking", "dependency"),
    "corrected": ("token", "pos", "lemma", "correction"),
}


def header(doc: str, shape: str) -> Iterator[str]:
    yield '<?xml version="1.0" encoding="UTF-8"?>'
    yield f'<FoLiA xmlns="http://ilk.uvt.nl/folia" xml:id="{doc}" version="2.5.3">'
    yield '  <metadata type="native">\n    <annotations>'
    for kind in ("text", "paragraph", "sentence", "alternative"):
        yield f"      <{kind}-annotation/>"
    for kind in LAYERS[shape]:
        yield f'      <{kind}-annotation set="bench-{kind}">'
        yield f'        <annotator processor="proc.{kind}"/>\n      </{kind}-annotation>'
    yield "    </annotations>\n    <provenance>"
    for kind in LAYERS[shape]:
        yield f'      <processor xml:id="proc.{kind}" name="{kind}-tool" type="auto"/>'
    yield f'    </provenance>\n  </metadata>\n  <text xml:id="{doc}.text">'


def inline(rng: random.Random, word: str) -> Iterator[str]:
    head = rng.choice(list(TAGS))
    values = [(subset, f"{subset[:3]}{rng.randrange(4)}") for subset in TAGS[head]]
    tag = f"{head}({','.join(value for _, value in values)})"
    yield f'          <pos class="{tag}" confidence="{rng.random():.6f}" head="{head}">'
    for subset, value in values:
        yield f'            <feat subset="{subset}" class="{value}"/>'
    yield f'          </pos>\n          <lemma class="{word.lower()}"/>'


def token(
    rng: random.Random, id_: str, word: str, at: int, glued: bool, shape: str
) -> Iterator[str]:
    space = ' space="no"' if glued else ""
    yield f'        <w xml:id="{id_}" class="WORD"{space}>'
    roll = rng.random()
    if shape == "tokenised":
        yield f'          <t offset="{at}">{word}</t>'
    elif shape == "corrected" and roll < 0.1:
        yield f'          <correction xml:id="{id_}.c.1" class="spelling">'
        yield f"            <new><t>{word}</t></new>"
        yield f'            <suggestion confidence="0.4"><t>{word}s</t></suggestion>'
        yield f"            <original><t>{word}e</t></original>\n          </correction>"
    else:
        yield f"          <t>{word}</t>"
    if shape != "tokenised":
        yield from inline(rng, word)
    if shape == "corrected" and roll > 0.9:
        yield f'          <alt xml:id="{id_}.alt.1"><lemma class="{word}n"/></alt>'
    yield "        </w>"


def spans(rng: random.Random, sentence: str, words: list[str]) -> Iterator[str]:
    def wref(n: int) -> str:
        return f'<wref id="{sentence}.w.{n + 1}" t="{words[n]}"/>'

    for layer, tag, step in (("entities", "entity", 9), ("chunking", "chunk", 2)):
        yield f'        <{layer} xml:id="{sentence}.{layer}.1">'
        for n in range(0, len(words) - 1, step):
            yield f'          <{tag} xml:id="{sentence}.{layer}.1.{tag}.{n + 1}" class="c{n % 5}">'
            yield f"            {wref(n)}\n            {wref(n + 1)}\n          </{tag}>"
        yield f"        </{layer}>"
    yield f'        <dependencies xml:id="{sentence}.dependencies.1">'
    for n in range(1, len(words)):
        id_ = f"{sentence}.dependencies.1.dependency.{n}"
        yield f'          <dependency xml:id="{id_}" class="{rng.choice(RELATIONS)}">'
        yield f"            <hd>\n              {wref(rng.randrange(n))}\n            </hd>"
        yield f"            <dep>\n              {wref(n)}\n            </dep>"
        yield "          </dependency>"
    yield "        </dependencies>"


def document(doc: str, tokens: int, shape: str, rng: random.Random) -> Iterator[str]:
    def word() -> str:
        return "".join(rng.choices(SYLLABLES, k=rng.randint(1, 4)))

    yield from header(doc, shape)
    p = 0
    while tokens > 0:
        p += 1
        sentences = [
            [word() for _ in range(rng.randint(5, 25))] + ["."] for _ in range(rng.randint(2, 6))
        ]
        texts = [" ".join(words[:-1]) + "." for words in sentences]
        yield f'    <p xml:id="{doc}.p.{p}">\n      <t>{" ".join(texts)}</t>'
        for s, (words, text) in enumerate(zip(sentences, texts, strict=True), 1):
            sentence = f"{doc}.p.{p}.s.{s}"
            at = 0
            yield f'      <s xml:id="{sentence}">\n        <t>{text}</t>'
            for w, form in enumerate(words, 1):
                glued = w == len(words) - 1
                yield from token(rng, f"{sentence}.w.{w}", form, at, glued, shape)
                at += len(form) + (not glued)
            if shape == "annotated":
                yield from spans(rng, sentence, words)
            yield "      </s>"
            tokens -= len(words)
        yield "    </p>"
    yield "  </text>\n</FoLiA>"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("out", type=Path)
    parser.add_argument("--tokens", type=int, default=10_000, help="per document")
    parser.add_argument("--files", type=int, help="write this many documents into the folder OUT")
    parser.add_argument("--shape", choices=LAYERS, default="annotated")
    parser.add_argument("--seed", type=int, default=1)
    args = parser.parse_args()
    rng = random.Random(args.seed)
    paths = (
        [args.out / f"doc{n}.folia.xml" for n in range(args.files)] if args.files else [args.out]
    )
    for n, path in enumerate(paths):
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("w", encoding="utf-8", newline="\n") as out:
            out.writelines(
                f"{line}\n" for line in document(f"doc{n}", args.tokens, args.shape, rng)
            )


if __name__ == "__main__":
    main()
