"""How the text rules point at a text, and show it."""

import unicodedata

from foliavalidator import Place
from foliavalidator.diagnostics import Comparison
from foliavalidator.document.text.parts import Part, Text
from foliavalidator.wording import listing, shared_start, visible

CONTEXT = 32  # how many characters are shown on either side of a difference
_COMMON_NAMES = {"\ufeff": "byte order mark"}


def place_of_text(text: Text, owner: Part, anchor: str | None = None) -> Place:
    """Return the place of a <t>. `anchor` is the nearest ID, for an owner that has none."""
    context = "" if owner.id else text.value[:80]
    return Place(text.position, owner.id or anchor, f"t {text.value[:40]}", context=context)


def comparison(parent: Part, own: str, joined: str) -> Comparison:
    """Show an element's own text above that of its parts, around their first difference."""
    same = shared_start(own, joined)
    before = visible(own[max(0, same - CONTEXT) : same])
    if same > CONTEXT:
        before = f"...{before}"

    def shown(text: str) -> str:
        start = before + visible(text[same : same + CONTEXT])
        return f"{start}..." if len(text) > same + CONTEXT else start

    label = f"<t> of <{parent.name}>"
    return Comparison(label, shown(own), "its parts", shown(joined), len(before))


def name_characters(text: str) -> str:
    """Name the characters that are not plain white space, as in "a zero width space"."""
    names = []
    for char in dict.fromkeys(text):
        if char not in " \t\r\n":
            name = _COMMON_NAMES.get(char) or unicodedata.name(char, "control character").lower()
            names.append(f"an {name}" if name[0] in "aeio" else f"a {name}")
    return listing(list(dict.fromkeys(names)), most=3)
