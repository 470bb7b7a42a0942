"""Text that was damaged on its way into the document.

The same damage recurs in the texts of a word, its sentence and its paragraph. So these findings
have a `cause`, and those with the same one are reported once, with a count.
"""

import re
from collections.abc import Iterable, Iterator
from functools import cache, lru_cache

from foliavalidator import NAMESPACE, Document, Element, Finding, name_of, quote, rule

SPEC = "text_annotation"
TEXT = f"{{{NAMESPACE}}}t"
ESCAPE = r"&(?:#[0-9]{1,7}|#[xX][0-9a-fA-F]{1,6}|(?P<name>[A-Za-z][A-Za-z0-9]{1,30}));"
LOST_CHARACTER = "\ufffd"
# A hyphen, a soft hyphen, and the signs that old prints and OCR programs have in their place.
HYPHENS = "-\u00ad\u2010\u00ac\u2e17"
MAX_SHOWN = 30  # characters of a word, on either side of the damage


def _matches(
    texts: list[Element], pattern: str, document: Document
) -> Iterator[tuple[Element, re.Match[str]]]:
    """Yield each match, except in the original texts that are kept to show what was wrong."""
    strings = [_all_text(text) if len(text) else text.text or "" for text in texts]
    if not re.search(pattern, "\n".join(strings)):  # one search is enough for most documents
        return
    for text, string in zip(texts, strings, strict=True):
        for match in re.finditer(pattern, string):
            if text.get("class") != "original" and document.is_authoritative(text):
                yield text, match


def _all_text(element: Element) -> str:
    return "".join(str(piece) for piece in element.itertext())


def _word_around(match: re.Match[str], letter: str) -> str:
    """Return the match with the letters on either side of it. `letter` is a pattern for one."""
    before = match.string[max(0, match.start() - MAX_SHOWN) : match.start()]
    after = match.string[match.end() : match.end() + MAX_SHOWN]
    start = re.findall(rf"{letter}*\Z", before)[0]
    end = re.findall(rf"\A{letter}*", after)[0]
    return f"{start}{match[0]}{end}"


@cache
def _misread_utf8() -> str:
    """Return a pattern for the bytes of a character in UTF-8, as the usual code pages show them."""

    def shown(codec: str, codes: Iterable[int]) -> str:
        letters = (bytes([code]).decode(codec, "ignore") or chr(code) for code in codes)
        return re.escape("".join(letters))

    # For each code page: the first bytes of two-byte characters, and those of longer ones.
    first_bytes: dict[str, tuple[Iterable[int], Iterable[int]]] = {
        "latin-1": (range(0xC2, 0xE0), range(0xE0, 0xF5)),
        "cp1252": (range(0xC2, 0xE0), range(0xE0, 0xF5)),
        "cp1250": (b"\xc3\xc4\xc5", b"\xe2"),
        "cp1251": (b"\xd0\xd1", b"\xe2"),
        "mac-roman": (b"\xc2\xc3", b"\xe2"),
    }
    first_letters = ""
    patterns: list[str] = []
    for codec, (of_short, of_long) in first_bytes.items():
        following = shown(codec, range(0x80, 0xC0))
        pair = f"[{shown(codec, of_short)}][{following}]"
        # One such pair is usual in Ukrainian, and a misread Cyrillic word has several.
        patterns.append(pair + pair if codec == "cp1251" else pair)
        patterns.append(f"[{shown(codec, of_long)}][{following}]{{2}}")
        first_letters += shown(codec, of_short) + shown(codec, of_long)
    # The look-ahead makes the search fast, because most letters fail at it.
    return f"(?=[{first_letters}])(?:{'|'.join(patterns)})"


@lru_cache(maxsize=4096)
def _with_encoding_repaired(word: str) -> str:
    from ftfy import fix_encoding

    return fix_encoding(word)


@rule("mojibake", on="t", severity="warning", spec=SPEC, by_default=False)
def mojibake(texts: list[Element], document: Document) -> Iterator[Finding]:
    """A text looks like UTF-8 that was read in another encoding.

    This takes a hand, since the offsets and all levels of the text depend on the lost characters.

    Bad:
        <w><t>caf&#xC3;&#xA9;</t></w>
    Good:
        <w><t>caf&#xE9;</t></w>
    """
    reported = None
    # The pattern is quick and crude. ftfy, which is slow to load, judges what it finds.
    for text, match in _matches(texts, _misread_utf8(), document):
        if text is reported:
            continue
        word = _word_around(match, r"[^ \t\n]")
        if (meant := _with_encoding_repaired(word)) != word:
            reported = text
            yield document.finding(
                text,
                f"{quote(word)} looks like {quote(meant)}, read in the wrong encoding",
                "convert the source again, and read it as UTF-8",
                group="mojibake",
            ).once()


@rule(
    "replacement-character",
    on="t @class",
    whole=False,
    severity="warning",
    spec=SPEC,
    by_default=False,
)
def replacement_character(elements: list[Element], document: Document) -> Iterator[Finding]:
    """A text or a class holds U+FFFD, which stands for a character that a conversion has lost.

    This takes a hand, since the character is lost.

    Bad:
        <w><t>fj&#xFFFD;rd</t></w>
    Good:
        <w><t>fj&#xF8;rd</t></w>
    """
    texts = [element for element in elements if element.tag == TEXT]
    damaged: list[tuple[Element, str | None, str]] = [
        (text, None, _word_around(match, r"\w"))
        for text, match in _matches(texts, rf"{LOST_CHARACTER}[\w{LOST_CHARACTER}]*", document)
    ]
    for element in elements:
        class_ = element.get(b"class")  # lxml looks up bytes faster.
        if class_ and LOST_CHARACTER in class_ and document.is_authoritative(element):
            damaged.append((element, "class", class_))
    for element, attribute, word in damaged:
        yield document.finding(
            element,
            f"{quote(word)} has U+FFFD in the place of a lost character",
            "look the character up in the source, or convert that again in its own encoding",
            attribute=attribute,
            group=word,
        ).once()


@rule("double-escaping", on="t", severity="warning", spec=SPEC, by_default=False)
def double_escaping(texts: list[Element], document: Document) -> Iterator[Finding]:
    """A text holds an XML or HTML escape, instead of the character that it stands for.

    This takes a hand, since the text may be about the escape itself.

    Bad:
        <w><t>R&amp;amp;D</t></w>
    Good:
        <w><t>R&amp;D</t></w>
    """
    for text, match in _matches(texts, ESCAPE, document):
        from html import entities, unescape

        if match["name"] is None or f"{match['name']};" in entities.html5:
            yield document.finding(
                text,
                f"the text reads {quote(match[0])}, where {quote(unescape(match[0]))} "
                "was escaped twice",
                "unescape the source before it is written as XML",
                group=match[0],
            ).once()


@rule(
    "words-in-space",
    on="t-hspace t-whitespace t-hbr",
    severity="warning",
    spec="hspace_annotation",
    by_default=False,
)
def words_in_space(spaces: list[Element], document: Document) -> Iterator[Finding]:
    """Markup for white space or a hyphenation holds words, which are then no part of the text.

    This takes a hand, since the words may belong before or after the markup.

    Bad:
        <s><t>Total<t-hspace>with tax</t-hspace>twelve</t></s>
    Good:
        <s><t>Total with tax<t-hspace/>twelve</t></s>
    """
    for space in spaces:
        pieces = [space.text or ""]
        for child in space:
            if name_of(child).startswith("t-"):  # not a description or comment
                pieces.append(_all_text(child))
            pieces.append(child.tail or "")
        content = "".join(pieces).strip()
        if any(char.isalnum() for char in content) and document.is_authoritative(space):
            name = name_of(space)
            message = f"{quote(content)} stands in <{name}>, so it is left out of the text"
            yield document.finding(space, message, f"move it out, and leave <{name}/> empty")


@rule(
    "hyphen-before-break",
    on="t",
    severity="warning",
    spec="hyphenation_annotation",
    by_default=False,
)
def hyphen_before_break(texts: list[Element], document: Document) -> Iterator[Finding]:
    """A word is broken over two lines with a hyphen and a <br>, which makes two words of it.

    The markup for this is <t-hbr>, which keeps the word whole.

    This takes a hand, since the hyphen may belong to the word.

    Bad:
        <p><t>the light-<br/>house</t></p>
    Good:
        <p><t>the light<t-hbr/>house</t></p>
    """
    for text in texts:
        if len(text) == 0:
            continue  # This is the usual case, and much quicker to see than by a search.
        for line_break in text.iter("{*}br"):
            previous = line_break.getprevious()
            parent = line_break.getparent()
            assert parent is not None
            if previous is None:
                before = parent.text or ""
            else:
                before = _all_text(previous) + (previous.tail or "")
            start = re.search(rf"\w*[^\W\d][{HYPHENS}]\Z", before.rstrip()[-MAX_SHOWN:])
            end = re.match(r"[^\W\d]\w*", (line_break.tail or "").lstrip()[:MAX_SHOWN])
            # A capital starts a new word, as in "anti-<br/>European".
            if start and end and not end[0].istitle() and document.is_authoritative(text):
                yield document.finding(
                    line_break,
                    f"{quote(start[0])} and {quote(end[0])} look like one word, "
                    "but the <br> between them makes two",
                    "write <t-hbr/> in place of the hyphen and the <br/>",
                    group="hyphenation",
                    topic="a hyphenated word is broken by <br>",
                )
