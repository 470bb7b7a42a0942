"""Valid documents of awkward shapes, on which a careless algorithm is quadratic."""

from collections.abc import Callable

TYPES = "text token sentence paragraph division correction entity alternative string"


def document(body: str, declarations: str = "", provenance: str = "") -> str:
    plain = "".join(f"<{name}-annotation/>" for name in TYPES.split())
    return (
        '<FoLiA xmlns="http://ilk.uvt.nl/folia" xml:id="doc" version="2.5.3"><metadata>'
        f"<annotations>{plain}{declarations}</annotations><provenance>{provenance}</provenance>"
        f"</metadata><text>{body}</text></FoLiA>"
    )


def word(n: int, inside: str = "", offset: str = "") -> str:
    return f'<w xml:id="w{n}"><t{offset}>{n:07}</t>{inside}</w>'


def sentence(first: int, count: int) -> str:
    text = " ".join(f"{n:07}" for n in range(first, first + count))
    words = (word(first + n, offset=f' offset="{8 * n}"') for n in range(count))
    return f"<s><t>{text}</t>{''.join(words)}</s>"


def one_sentence(tokens: int) -> str:
    return document(sentence(0, tokens).replace("</w>", "</w>\n"))


def two_classes_of_offsets(tokens: int) -> str:
    """One sentence whose texts are in a correction, so that finding them means a search."""
    text = " ".join(f"{n:07}" for n in range(tokens))
    words = "\n".join(
        f'<w><t class="ocr" offset="{8 * n}">{n:07}</t>'
        f'<t class="fixed" offset="{8 * n}">{n:07}</t></w>'
        for n in range(tokens)
    )
    texts = f'<t class="ocr">{text}</t><t class="fixed">{text}</t>'
    return document(f"<s>{words}<correction><new>{texts}</new><original/></correction></s>")


def one_line(tokens: int) -> str:
    return document("".join(sentence(first, 20) for first in range(0, tokens, 20)))


def deep_divisions(tokens: int) -> str:
    """The depth grows with the size, up to 1,000 at 100,000 tokens."""
    levels = [f"<div>{sentence(first, 100)}\n" for first in range(0, tokens, 100)]
    return document("".join(levels) + "</div>" * len(levels))


def nested_corrections(tokens: int) -> str:
    """A hundred words, with a chain of up to 500 corrections each."""
    depth = tokens // 200
    chain = "<correction><new><t>new</t></new><original>" * depth + "<t>old</t>"
    words = f"<w>{chain}{'</original></correction>' * depth}</w>\n" * 100
    return document(f"<s><t>{' '.join(['new'] * 100)}</t>{words}</s>")


def many_sets(tokens: int) -> str:
    sets = tokens // 20
    words = (word(n, f'<pos set="set{n % sets}" class="N"/>') for n in range(tokens))
    declared = "".join(f'<pos-annotation set="set{n}"/>' for n in range(sets))
    return document("\n".join(words), declared)


def many_processors(tokens: int) -> str:
    count = tokens // 20
    words = (word(n, f'<pos processor="p{n % count}" class="N"/>') for n in range(tokens))
    annotators = "".join(f'<annotator processor="p{n}"/>' for n in range(count))
    processors = "".join(f'<processor xml:id="p{n}" name="tool"/>' for n in range(count))
    declared = f'<pos-annotation set="tags">{annotators}</pos-annotation>'
    return document("\n".join(words), declared, processors)


def layers_at_the_end(tokens: int) -> str:
    sentences = "\n".join(sentence(first, 20) for first in range(0, tokens, 20))
    spans = "\n".join(f'<entity><wref id="w{n}" t="{n:07}"/></entity>' for n in range(tokens))
    return document(f"{sentences}<entities>{spans}</entities>")


SHAPES: list[Callable[[int], str]] = [
    one_sentence,
    two_classes_of_offsets,
    one_line,
    deep_divisions,
    nested_corrections,
    many_sets,
    many_processors,
    layers_at_the_end,
]
