"""XML's tokens, as far as the forgiving reader has to tell them apart."""

import re
from collections.abc import Iterable

NAME = r"(?:[^\W\d]|:)[\w.:\u00b7\u0300-\u036f\u0900-\u0dff-]*+"
BLANK = r"[ \t\r\n]"
FORBIDDEN = r"\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff"  # for a character class
# Those that are surely fine: any other is looked at.
REFERENCE = r"&(?:amp|lt|gt|quot|apos|#(?:3[2-9]|[4-9][0-9]|[1-9][0-9]{2,3}));"
PLAIN_TEXT = rf"(?:[^<&\]{FORBIDDEN}]++|{REFERENCE}|\](?!\]>))*+"
_VALUE = "|".join(rf"{mark}(?:[^{mark}<&{FORBIDDEN}]++|{REFERENCE})*+{mark}" for mark in "\"'")
_LOCAL = r"[A-Za-z_][A-Za-z0-9_.-]*+"
WRITTEN_ID = re.compile(r"""\sxml:id\s*=\s*["']([^"'<>\s]*)""")


def plain_token(prefixes: Iterable[str]) -> re.Pattern[str]:
    """Text and then a tag, both without a fault. The groups: start, name, empty, end's name."""
    name = rf"(?:(?:{'|'.join(map(re.escape, sorted(prefixes)))}):)?{_LOCAL}"
    later = rf"""(?:{BLANK}++[^\s=>]++=(?:"[^"<]*+"|'[^'<]*+')){{0,30}}?{BLANK}++(?P=key)="""
    attribute = rf"{BLANK}++(?!xmlns)(?P<key>{name})=(?:{_VALUE})(?!{later})"
    start = rf"(?P<name>{name})(?:{attribute}){{0,30}}{BLANK}*+(?P<empty>/?)>"
    return re.compile(rf"{PLAIN_TEXT}(?P<start><)(?:{start}|/(?P<end>{name}){BLANK}*+>)")
