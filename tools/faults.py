"""Independent faults of many kinds, to put into the source of a valid document."""

import random
import re
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from foliavalidator.edits import Splice
from foliavalidator.splices import apply

XML = "malformed-xml"
VALUE = r'"([^"<>&\s\']+)"'
WORD = r"<w\b[^<>]*(?<!/)>\s*<t\b(?![^<>]*class=)[^<>]*>"


class Kind(NamedTuple):
    """The first group of `pattern` is replaced. `\\1` and so on work in `replacement`."""

    name: str
    rule: str
    pattern: str
    replacement: str
    undone_by: str = ""  # "safe" or "unsafe", if that repair restores the very bytes
    needs: Callable[[re.Match[str]], bool] = lambda match: True


def _is_unreferenced(match: re.Match[str]) -> bool:
    return match.string.count(f'"{match[2]}"') == 1 and match.string.count(match[2]) == 1


def _is_below_a_text(match: re.Match[str]) -> bool:
    """Whether the word is a plain one, in a sentence that starts with its own text."""
    text = match.string
    at = match.start()
    start = max(text.rfind("<s ", 0, at), text.rfind("<s>", 0, at))
    before = text[start:at]
    is_plain = not re.search("</s>|<(correction|quote|part|ref|note)", before)
    return (
        start > 0
        and is_plain
        and bool(re.match(r"<s[^<>]*>\s*<t(?![^<>]*class=)[^<>]*>[^<]+</t>", before))
    )


def _is_not_last(match: re.Match[str]) -> bool:
    following = re.compile(r"</w>\s*<(/?\w+)").search(match.string, match.end())
    return _is_below_a_text(match) and bool(following and following[1] == "w")


KINDS = (
    Kind("bare ampersand", XML, r'<lemma [^<>]*?\bclass="()', "& "),
    Kind("bare <", XML, r'<lemma [^<>]*?\bclass="()', "< "),
    Kind("HTML entity", XML, r"<t\b[^<>]*>[^<&,]*(,)", "&comma;"),
    Kind("control character", XML, r"<t\b[^<>]*>\w()\w", "\x01", "unsafe"),
    Kind("no quotes", XML, r' (?:class|xml:id|id)=("([\w.-]+)")', r"\2", "safe"),
    Kind("no closing quote", XML, r' (?:class|xml:id|id)="[\w.-]+(")', "", "unsafe"),
    Kind("no opening quote", XML, r' (?:class|xml:id|id)=(")[\w.-]+"', "", "unsafe"),
    Kind("curly quotes", XML, rf" (?:class|xml:id|id)=({VALUE})", "\u201c\\2\u201d", "unsafe"),
    Kind("repeated attribute", XML, rf"( class={VALUE})", r"\1\1", "safe"),
    Kind("no end tag", XML, r"(</(?:w|t|s|p|pos|entity|chunk|hd|dep|new|morpheme|str)>)", ""),
    Kind("no start tag", XML, r"(<(?:w|t|hd|dep|morphology|new)(?: [^<>]*[^/<>])?>)", ""),
    Kind("misspelt end tag", XML, r"</[a-z]+()>", "x", "unsafe"),
    Kind("no / in an empty tag", XML, r'<\w[^<>]*"(/)>', "", "unsafe"),
    Kind("no / in an end tag", XML, r"<(/)(?:t|w)>", "", "unsafe"),
    Kind("no >", XML, r'<\w[^<>]*"/?(>)\s*<', "", "unsafe"),
    Kind("unclosed comment", XML, r"()<w\b", "<!-- check "),
    Kind(
        "merge conflict",
        XML,
        r"(<(?:lemma|pos) [^<>]*/>)",
        "\n<<<<<<< a\n\\1\n=======\n\\1\n>>>>>>> b\n",
    ),
    Kind("misspelt element", "unknown-element", r"<(?:lemma|wref|feat)() [^<>]*/>", "x", "unsafe"),
    Kind(
        "misspelt attribute",
        "unknown-attribute",
        r"<\w[^<>]* (?:class|space|offset)()=",
        "x",
        "unsafe",
    ),
    Kind("unknown attribute", "unknown-attribute", r"<(?:w|s|pos|entity)()[ >]", ' colour="red"'),
    Kind(
        "bad value", "invalid-attribute-value", r"<(?:w|s)()(?![^<>]*confid)[ >]", ' confidence="2"'
    ),
    Kind("no class", "missing-attribute", r'<(?:pos|lemma)\b[^<>]*?( class="[^"]*")', ""),
    Kind("bad ID", "invalid-id", r' xml:id="()([^"]+)"', "1", needs=_is_unreferenced),
    Kind("dangling wref", "unresolved-wref", r'<wref id="()', "no."),
    Kind("stale hint", "wref-text-mismatch", r'<wref [^<>]*\bt="()\w', "Xq", "safe"),
    Kind("undeclared set", "undeclared-set", r"<(?:pos|lemma)()(?![^<>]* set=) ", ' set="other"'),
    Kind("stray text", "stray-text", r"</w>()", "oops"),
    Kind("misplaced element", "misplaced-element", r"()</w>", "<row/>"),
    Kind("wrong word", "text-mismatch", rf"{WORD}\w()\w\w\w", "q", needs=_is_below_a_text),
    Kind("no space=no", "text-mismatch", r'<w\b[^<>]*( space="no")>', "", "unsafe", _is_not_last),
    Kind("wrong offset", "wrong-offset", r'<(?:w|str)\b[^<>]*>\s*<t [^<>]*offset="()', "900"),
)


class Fault(NamedTuple):
    kind: Kind
    splice: Splice
    scope: range  # no other fault may lie in here


def choose(
    text: str, number: int, chance: random.Random, kinds: Sequence[Kind] = KINDS
) -> list[Fault]:
    """Choose at most `number` faults in the body, each in an element of its own."""
    body = re.search(r"<(?:text|speech)[ >][^<]*", text)
    hidden = [range(*m.span()) for m in re.finditer(_NOT_CHECKED, text, re.DOTALL)]
    faults: list[Fault] = []
    if not body:
        return faults
    for kind in chance.choices(kinds, k=6 * number):
        pattern = re.compile(kind.pattern)
        start = chance.randrange(body.end(), len(text))
        match = pattern.search(text, start) or pattern.search(text, body.end())
        if not match or any(match.start(1) in each for each in hidden) or not kind.needs(match):
            continue
        scope = _scope(text, match)
        if not any(scope.start < f.scope.stop and f.scope.start < scope.stop for f in faults):
            faults.append(
                Fault(kind, Splice(*match.span(1), match.expand(kind.replacement)), scope)
            )
        if len(faults) == number:
            break
    return sorted(faults, key=lambda fault: fault.splice)


_NOT_CHECKED = (
    r"<!--.*?-->|<\?.*?\?>|<!\[CDATA\[.*?\]\]>|<foreign-data.*?</foreign-data>|</(?:text|speech)>.*"
)


def _scope(text: str, match: re.Match[str]) -> range:
    """The word that the match is in, or else its lines."""
    start = text.rfind("\n", 0, match.start())
    end = text.find("\n", match.end())
    opened = max(text.rfind(tag, 0, match.start() + 3) for tag in ("<w ", "<w>"))
    closed = text.find("</w>", max(opened, 0))
    if opened >= 0 and closed + 4 >= match.start():
        start = min(start, text.rfind("\n", 0, opened))
        end = max(end, text.find("\n", closed))
    return range(start + 1, end + 1 if end > 0 else len(text))


def with_faults(text: str, faults: Iterable[Fault]) -> str:
    return apply(text, [fault.splice for fault in faults])


def lines_of(text: str, faults: Sequence[Fault]) -> list[range]:
    """For each fault, the lines of the faulty text at which it may be reported."""
    lines = []
    added = 0
    for kind, splice, _ in faults:
        first = last = text.count("\n", 0, splice.start) + 1
        if kind.name == "no start tag":  # the end tag is all that is left of it
            name = re.match(r"<(\w+)", text[splice.start : splice.end])[1]
            last += text.count("\n", splice.start, text.find(f"</{name}>", splice.end))
        elif kind.name == "no end tag":  # it shows after the last thing in the element
            first = len(text[: splice.start].rstrip().split("\n"))
        else:  # a fault of an attribute is placed at the start of its tag
            first = text.count("\n", 0, text.rfind("<", 0, splice.start + 1)) + 1
        if kind.name == "no space=no":  # it is placed at the word's text
            last += 1
        grown = splice.text.count("\n") - text.count("\n", splice.start, splice.end)
        lines.append(range(first + added, last + added + max(grown, 0) + 1))
        added += grown
    return lines
