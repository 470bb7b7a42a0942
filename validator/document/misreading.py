"""Finds out whether a file is saved in another encoding than the one that it declares."""

import codecs
import re

from foliavalidator.document.document import Document
from foliavalidator.edits import DeclareUtf8, Fix, Splice
from foliavalidator.inputs.encoding import HEAD_SIZE, encoding_declaration, text_chunks
from foliavalidator.options import MEGABYTE
from foliavalidator.parsing.lines import text_between


class EncodingMismatch:
    """A file that is saved in UTF-8, but is read in the other encoding that it declares.

    Use it through `document.state`, so that the file is searched only once.
    """

    ADVICE = 'declare encoding="UTF-8"'

    def __init__(self) -> None:
        self._declaration: re.Match[str] | None = None
        self._has_searched = False

    def declared(self, document: Document) -> str | None:
        """Return the name of the wrong encoding as it is written, or None if all is well."""
        if not self._has_searched:
            self._has_searched = True
            # Accented letters in another encoding are hardly ever valid UTF-8.
            if not document.encoding.codec.startswith("utf") and _is_utf_8_beyond_ascii(document):
                self._declaration = _declaration_of(document)
        return self._declaration[1] if self._declaration else None

    def fix(self, document: Document) -> Fix:
        assert self.declared(document) and self._declaration
        return Fix(self.ADVICE, (DeclareUtf8(*self._declaration.span(1), "UTF-8"),))


def fix_for_overruled_encoding(document: Document) -> Fix | None:
    """Return a fix if the file is plainly in the encoding of its mark, and declares another."""
    encoding = document.encoding
    if encoding.overruled_name is None:
        return None
    if encoding.codec == "utf-8" and not _is_utf_8_beyond_ascii(document):
        return None  # The mark may be what is wrong. The bytes are reported as malformed XML.
    declaration = _declaration_of(document)
    if declaration is None:
        return None
    edit = Splice(*declaration.span(1), encoding.name)
    return Fix(f'declare encoding="{encoding.name}"', (edit,), safe=True)


def _declaration_of(document: Document) -> re.Match[str] | None:
    chunks = text_chunks(document.as_written, document.options.limits)
    return encoding_declaration(text_between(chunks, 0, HEAD_SIZE))


def _is_utf_8_beyond_ascii(document: Document) -> bool:
    """Return whether all bytes are valid UTF-8, and some are not ASCII, such as a mark."""
    chunks = document.as_written.chunks(MEGABYTE, document.options.limits)
    is_ascii = True
    try:
        for text in codecs.iterdecode(chunks, "utf-8"):
            is_ascii = is_ascii and text.isascii()
    except UnicodeDecodeError:
        return False
    return not is_ascii
