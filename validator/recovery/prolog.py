"""Faults before the root element: in the byte order mark, the declaration and the encoding."""

import re

from foliavalidator.edits import Splice
from foliavalidator.reading.encoding import Encoding, codec_named
from foliavalidator.recovery.faults import Certainty, Faults
from foliavalidator.wording import quote

_DECLARATION = re.compile(r"<\?xml(?=[\s?>])[^<>]*>?", re.IGNORECASE)
_RIGHT = re.compile(
    r"""<\?xml\s+version\s*=\s*(["'])1\.[0-9]+\1(\s+encoding\s*=\s*(["'])[A-Za-z][\w.-]*\3)?"""
    r"""(\s+standalone\s*=\s*(["'])(yes|no)\5)?\s*\?>"""
)
_FIRST_MARKUP = re.compile(r"<(?:[?!]|[A-Za-z])")
ROOT = re.compile(r"<(?:[\w.-]+:)?FoLiA[\s>]")
LONGEST_PROLOG = 1 << 16


def read_declaration(faults: Faults, encoding: Encoding) -> int:
    """Returns where what follows it starts."""
    text = faults.text
    root = ROOT.search(text, 0, LONGEST_PROLOG)
    first = _FIRST_MARKUP.search(text, 0, LONGEST_PROLOG)
    limit = root.start() if root else first.end() + 2_000 if first else 0
    found = _DECLARATION.search(text, 0, limit)
    start = found.start() if found else first.start() if first else 0
    before = text[:start]
    if before.startswith("\ufeff") and not before.strip("\ufeff \t\r\n"):
        message = "the file starts with two byte order marks"
        faults.add(0, start, message, "save it with one, or none", "", Certainty.ONLY)
    elif before.strip(" \t\r\n\ufeff"):
        what = "the XML declaration" if found else "the root element"
        advice = "move it: nothing may come first" if found else "move it, or make it a comment"
        faults.add(
            len(before) - len(before.lstrip()),
            start,
            f"there is text before {what}",
            advice,
            Splice(0, start, ""),
        )
    elif before and found:
        message = "there is a blank line or white space before the XML declaration"
        faults.add(
            start,
            found.end(),
            message,
            "remove everything before <?xml",
            Splice(0, start, ""),
            Certainty.ONLY,
        )
    if found is None:
        return start
    if not _RIGHT.fullmatch(found[0]):
        advice = 'write <?xml version="1.0" encoding="UTF-8"?>'
        faults.add(*found.span(), "the XML declaration is malformed", advice, "")
    elif (name := encoding.wrong_name) is not None:
        _wrong_encoding(faults, name, text.index(name, text.index("encoding", start)))
    return found.end()


def _wrong_encoding(faults: Faults, name: str, at: int) -> None:
    message, certainty = (
        f"the declared encoding {quote(name)} is unknown to XML parsers",
        Certainty.A_GUESS,
    )
    if codec_named(name):
        message, certainty = (
            f"the file declares encoding {quote(name)} but is not saved in it",
            Certainty.LIKELIEST,
        )
    elif re.sub("[^a-z0-9]", "", name.lower()).startswith("utf8"):
        certainty = Certainty.ONLY
    advice = 'save the file as UTF-8 and declare encoding="UTF-8"'
    faults.add(at, at + len(name), message, advice, "UTF-8", certainty).group = "encoding"
    faults.forbids_repair |= certainty is Certainty.A_GUESS
