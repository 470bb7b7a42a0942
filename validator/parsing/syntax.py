"""Regular expressions for XML syntax, for the code that reads the source text and not the tree.

The plain strings are building blocks for larger patterns, and have no capturing groups. The
compiled patterns are ready for use.
"""

import re

WHITESPACE = r"[ \t\r\n]"
# No-break spaces and the like, which look like white space but are none to XML.
UNUSUAL_SPACE = r"[\u00a0\u2000-\u200a\u202f\u3000]"
# Close to XML's own definition of a name, which takes many times longer to compile.
NAME = r"(?:[^\W\d]|:)[\w.:\u00b7\u0300-\u036f\u0900-\u0dff-]*+"
# The characters that XML does not allow anywhere, for use between square brackets.
FORBIDDEN_CHARACTERS = r"\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff"
QUOTED_VALUE = r"""(?:"[^"]*+"|'[^']*+')"""
COMMENT = r"<!--(?s:.*?)-->"
PROCESSING_INSTRUCTION = r"<\?(?s:.*?)\?>"
CDATA = r"<!\[CDATA\[(?s:.*?)\]\]>"
REFERENCE = r"&[^;]+;"
_INTERNAL_SUBSET = (
    rf"""\[(?:[^\]"'<]++|{QUOTED_VALUE}|{COMMENT}|{PROCESSING_INSTRUCTION}|<(?!!--|\?))*+\]"""
)
DOCTYPE = rf"""<!DOCTYPE(?:[^\["'>]++|{QUOTED_VALUE})*+(?:{_INTERNAL_SUBSET}\s*)?>"""

LINE_END = re.compile(r"\r\n?|\n")

# The next three patterns assume well-formed XML, outside comments, instructions and CDATA.
TAG = re.compile(rf"""<(?:[^>"']++|{QUOTED_VALUE})*+>""")
START_OF_START_TAG = re.compile(r"<[^/]")
# Group 1 is the name, and group 2 is the value with its quotes.
ATTRIBUTE = re.compile(rf"{WHITESPACE}([^ \t\r\n=]++){WHITESPACE}*+={WHITESPACE}*+({QUOTED_VALUE})")


def internal_entities(doctype: str) -> dict[str, str]:
    """Return the text of each general entity that a DOCTYPE declares, also by parameter entities.

    Character references are decoded only as far as they can make markup.
    """
    declaration = rf"{COMMENT}|{PROCESSING_INSTRUCTION}|<!ENTITY\s+(%\s+)?(\S+)\s+({QUOTED_VALUE})"
    entities: dict[str, str] = {}
    for percent, name, quoted_value in re.findall(declaration, doctype):
        value = re.sub(r"&#0*([0-9]{2});|&#x0*([23][0-9a-fA-F]);", _character, quoted_value[1:-1])
        if percent:
            entities = internal_entities(value) | entities
        elif name:
            entities.setdefault(name, value)  # The first declaration counts.
    return entities


def _character(reference: re.Match[str]) -> str:
    return chr(int(reference[1]) if reference[1] else int(reference[2], 16))
