"""The form of an xml:id: an NCName of XML 1.0, fifth edition."""

import re

_START = (
    "A-Z_a-z\xc0-\xd6\xd8-\xf6\xf8-\u02ff\u0370-\u037d\u037f-\u1fff\u200c\u200d\u2070-\u218f"
    "\u2c00-\u2fef\u3001-\ud7ff\uf900-\ufdcf\ufdf0-\ufffd\U00010000-\U000effff"
)
_REST = _START + r"\-.0-9" + "\xb7\u0300-\u036f\u203f\u2040"
# This pattern is compiled on first use, because that takes longer than checking a small file.
_INVALID_CHARACTER = f"^[^{_START}]|[^{_REST}]"
_ASCII_NAMES = re.compile(r"(?:[A-Za-z_][A-Za-z0-9_.-]*+\0)*+")


def are_ascii_names(names: list[str]) -> bool:
    """Return whether all are valid names in ASCII. This is fast, and true of most documents."""
    return bool(_ASCII_NAMES.fullmatch("\0".join(names) + "\0"))


def first_invalid_index(name: str) -> int | None:
    """Return the index of the first character that an NCName cannot have there, or None."""
    match = re.search(_INVALID_CHARACTER, name)
    return match.start() if match else None


def is_name_character(char: str) -> bool:
    return first_invalid_index(f"_{char}") is None


def made_valid(name: str) -> str:
    """Return the name with an underscore for each character that it cannot have."""
    name = re.sub(f"[^{_REST}]", "_", name.strip())
    return name if name and first_invalid_index(name) is None else f"_{name}"
