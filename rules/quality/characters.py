"""Text that was damaged on its way into the document.

The same damage recurs in the texts of a word, its sentence and its paragraph. So these findings
have a `cause`, and those with the same one are reported once, with a count.
"""

import re
from collections.abc import Iterable, Iterator
from functools import cache, lru_cache

from foliavalidator import Document, Element, Finding, name_of, quote, rule

SPEC = "text_annotation"
REFERENCE = r"&(?:#[0-9]{1,7}|#[xX][0-9a-fA-F]{1,6}|([A-Za-z][A-Za-z0-9]{1,30}));"
REACH = 30  # how much of a word is shown on either side


def _suspects(
    texts: list[Element], pattern: str, document: Document
) -> Iterator[tuple[Element, re.Match[str]]]:
    """Each match in a text that counts. An original is kept to show what was wrong."""
    strings = ["".join(map(str, t.itertext())) if len(t) else t.text or "" for t in texts]
    if re.search(pattern, "\n".join(strings)):
        for text, string in zip(texts, strings, strict=True):
            if (found := list(re.finditer(pattern, string))) and text.get("class") != "original":
                if document.is_authoritative(text):
                    yield from ((text, match) for match in found)


def _round(match: re.Match[str], letter: str) -> str:
    """The match, with the letters on either side of it."""
    before = match.string[max(0, match.start() - REACH) : match.start()]
    after = match.string[match.end() : match.end() + REACH]
    left, right = (
        re.split(f"(?!{letter}).", side, maxsplit=1, flags=re.S)[0]
        for side in (before[::-1], after)
    )
    return left[::-1] + match[0] + right


@cache
def _misread_utf8() -> str:
    """A pattern for the bytes of a character in UTF-8, as the usual code pages show them."""

    def shown(codec: str, codes: Iterable[int]) -> str:
        letters = (bytes([code]).decode(codec, "ignore") or chr(code) for code in codes)
        return re.escape("".join(letters))

    # The first bytes of two-byte characters, and those of longer ones.
    leading: dict[str, tuple[Iterable[int], Iterable[int]]] = {
        "latin-1": (range(0xC2, 0xE0), range(0xE0, 0xF5)),
        "cp1252": (range(0xC2, 0xE0), range(0xE0, 0xF5)),
        "cp1250": (b"\xc3\xc4\xc5", b"\xe2"),
        "cp1251": (b"\xd0\xd1", b"\xe2"),
        "mac-roman": (b"\xc2\xc3", b"\xe2"),
    }
    firsts: list[str] = []
    patterns: list[str] = []
    for codec, (short, long) in leading.items():
        following = shown(codec, range(0x80, 0xC0))
        # One such pair is usual in Ukrainian, and a misread Cyrillic word has several.
        pairs = f"[{shown(codec, short)}][{following}]" * (2 if codec == "cp1251" else 1)
        patterns += (pairs, f"[{shown(codec, long)}][{following}]{{2}}")
        firsts += (shown(codec, short), shown(codec, long))
    return f"(?=[{''.join(firsts)}])(?:{'|'.join(patterns)})"  # most letters fail at the look ahead


@lru_cache(maxsize=4096)
def _as_meant(word: str) -> str:
    from ftfy import fix_encoding

    return fix_encoding(word)


@rule("mojibake", on="t", severity="warning", spec=SPEC, by_default=False)
def mojibake(texts: list[Element], document: Document) -> Iterator[Finding]:
    """A text looks like UTF-8 that was read in another encoding.

    Bad:
        <w><t>caf&#xC3;&#xA9;</t></w>
    Good:
        <w><t>caf&#xE9;</t></w>
    """
    reported = None
    # The pattern is quick and crude. ftfy, which is slow to load, judges what it finds.
    for text, match in _suspects(texts, _misread_utf8(), document):
        if text is reported:
            continue
        word = _round(match, r"[^ \t\n]")
        if (meant := _as_meant(word)) != word:
            reported = text
            yield document.finding(
                text,
                f"{quote(word)} looks like {quote(meant)}, read in the wrong encoding",
                "convert the source again, and read it as UTF-8",
                cause="mojibake",
            )


@rule("replacement-character", on="t", severity="warning", spec=SPEC, by_default=False)
def replacement_character(texts: list[Element], document: Document) -> Iterator[Finding]:
    """A text holds U+FFFD, which stands for a character that a conversion has lost.

    Bad:
        <w><t>fj&#xFFFD;rd</t></w>
    Good:
        <w><t>fj&#xF8;rd</t></w>
    """
    for text, match in _suspects(texts, "\ufffd[\\w\ufffd]*", document):
        word = _round(match, r"\w")
        yield document.finding(
            text,
            f"{quote(word)} has U+FFFD in the place of a lost character",
            "look the character up in the source, or convert that again in its own encoding",
            cause=word,
        )


@rule("double-escaping", on="t", severity="warning", spec=SPEC, by_default=False)
def double_escaping(texts: list[Element], document: Document) -> Iterator[Finding]:
    """A text holds an XML or HTML escape, instead of the character that it stands for.

    Bad:
        <w><t>R&amp;amp;D</t></w>
    Good:
        <w><t>R&amp;D</t></w>
    """
    for text, match in _suspects(texts, REFERENCE, document):
        from html import entities, unescape

        if match[1] is None or f"{match[1]};" in entities.html5:
            yield document.finding(
                text,
                f"the text reads {quote(match[0])}, where {quote(unescape(match[0]))} "
                "was escaped twice",
                "unescape the source before it is written as XML",
                cause=match[0],
            )


@rule(
    "words-in-space",
    on="t-hspace t-whitespace",
    severity="warning",
    spec="hspace_annotation",
    by_default=False,
)
def words_in_space(spaces: list[Element], document: Document) -> Iterator[Finding]:
    """Markup that stands for white space holds words. They are no part of the text.

    Bad:
        <s><t>Total<t-hspace>with tax</t-hspace>twelve</t></s>
    Good:
        <s><t>Total with tax<t-hspace/>twelve</t></s>
    """
    for space in spaces:
        pieces = [space.text or ""]
        for child in space:
            if name_of(child).startswith("t-"):  # not a description or comment
                pieces += map(str, child.itertext())
            pieces.append(child.tail or "")
        content = "".join(pieces).strip()
        if any(map(str.isalnum, content)) and document.is_authoritative(space):
            name = name_of(space)
            message = f"{quote(content)} stands in <{name}>, so it is left out of the text"
            yield document.finding(space, message, f"move it out, and leave <{name}/> empty")
