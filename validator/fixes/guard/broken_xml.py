"""Checks that mending broken XML loses no word, without the help of the code that mends it.

In broken XML it is not known where a tag ends. So only what is plainly markup is passed over here.
All other characters count as text, and have to be text afterwards too.
"""

import re
from collections.abc import Iterator
from html import unescape
from typing import NamedTuple

from foliavalidator.fixes.guard.words import differences, words_of
from foliavalidator.parsing.syntax import CDATA, COMMENT, DOCTYPE, NAME, QUOTED_VALUE

_ATTRIBUTES = rf"(?:\s++{NAME}\s*+=\s*+{QUOTED_VALUE})*+"
_WHOLE_TAG = re.compile(
    rf"(?P<cdata>{CDATA})|{COMMENT}|{DOCTYPE}"
    rf"|</?(?P<name>{NAME}){_ATTRIBUTES}\s*+/?>"
    r"|<[^<>]*+>"
)
_HALF_TAG = re.compile(
    rf"</?(?P<opened>{NAME})(?P<attributes>{_ATTRIBUTES})(?:\s*+/)?"
    rf"|(?:/|(?<![\w.:-]))(?P<ended>{NAME}){_ATTRIBUTES}\s*+/?>"
)
_REFERENCE = re.compile(r"&(?:amp;)*(#?\w+);?")


class Word(NamedTuple):
    """A word, with the offsets of the two tags around it."""

    text: str
    start: int
    end: int


def lost_words(before: str, after: str) -> Iterator[Word]:
    """Yield the first word of each stretch that is text before, and not afterwards."""
    old = list(_words_in(before))
    old_texts = [word.text for word in old]
    new_texts = [word.text for word in _words_in(after)]
    for removed, added in differences(old_texts, new_texts):
        if "".join(old_texts[n] for n in removed) not in "".join(new_texts[n] for n in added):
            yield old[removed.start]


def _words_in(xml: str) -> Iterator[Word]:
    tags = [tag for tag in _WHOLE_TAG.finditer(xml) if not tag["cdata"]]
    names = {tag["name"] for tag in tags}
    start = 0
    for tag in (*tags, None):
        end = tag.start() if tag else len(xml)
        characters = xml[start:end]
        if "<" in characters or ">" in characters:
            closes = tag["name"] if tag and tag[0].startswith("</") else None
            characters = _without_half_tags(characters, names, closes)
        if characters and not characters.isspace():
            for word in words_of(_decoded(characters)):
                yield Word(word, start, end)
        start = tag.end() if tag else end


def _without_half_tags(characters: str, names: set[str], closes: str | None) -> str:
    """Take out the tags that lack their < or their >, if the file uses their names elsewhere.

    `closes` is the name in the end tag that follows. Before </t>, "<table" is <t> and a word.
    """

    def rest_of(tag: re.Match[str]) -> str:
        if tag["attributes"]:
            return " "
        if closes and tag[0].startswith(f"<{closes}"):
            return " " + tag[0].removeprefix(f"<{closes}")
        return " " if (tag["opened"] or tag["ended"]) in names or "=" in tag[0] else tag[0]

    return _HALF_TAG.sub(rest_of, characters)


def _decoded(characters: str) -> str:
    """Resolve the references, finished or not, and leave out what XML cannot hold."""
    characters = _REFERENCE.sub(lambda reference: unescape(f"&{reference[1]};"), characters)
    return re.sub("[\ufffd-\uffff]", "", characters)
