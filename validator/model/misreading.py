"""A file that is saved in UTF-8, but declares an encoding in which any bytes can be read."""

import codecs
import re
from itertools import chain

from foliavalidator.edits import DeclareUtf8, Fix
from foliavalidator.model.document import Document
from foliavalidator.reading.encoding import DECLARED, HEAD_SIZE


class Misreading:
    ADVICE = 'declare encoding="UTF-8"'

    def __init__(self) -> None:
        self._declaration: re.Match[bytes] | None = None
        self._has_looked = False

    def declared(self, document: Document) -> str | None:
        """The name of the wrong encoding, as it is written."""
        if not self._has_looked:
            self._has_looked = True
            if not document.encoding.codec.startswith("utf"):
                self._declaration = _wrong_declaration(document)
        return self._declaration[1].decode("latin-1") if self._declaration else None

    def fix(self, document: Document) -> Fix:
        assert self.declared(document) and self._declaration
        return Fix(self.ADVICE, (DeclareUtf8(*self._declaration.span(1), "UTF-8"),))


def _wrong_declaration(document: Document) -> re.Match[bytes] | None:
    """Text in another encoding is next to never valid UTF-8 throughout."""
    chunks = document.as_written.chunks(1 << 20, document.options.limits)
    head = next(chunks, b"")
    try:
        texts = codecs.iterdecode(chain([head], chunks), "utf-8")
        has_letters = any([not text.isascii() for text in texts])  # noqa: C419 (all is decoded)
    except UnicodeDecodeError:
        return None
    return DECLARED.search(head, 0, HEAD_SIZE) if has_letters else None
