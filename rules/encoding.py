"""Compares the encoding that a file declares with its bytes."""

import codecs
import re
from collections.abc import Iterator

from foliavalidator import Document, Element, Finding, Fix, Place, Severity, quote, rule
from foliavalidator.edits import DeclareUtf8, Splice
from foliavalidator.findings import ENCODING, WHOLE_DOCUMENT
from foliavalidator.inputs.encoding import HEAD_SIZE, encoding_declaration, text_chunks
from foliavalidator.options import MEGABYTE
from foliavalidator.parsing.lines import text_between


@rule(
    "misdeclared-encoding",
    on="/FoLiA",
    severity=Severity.WARNING,
    fix="safe: declares the encoding of the byte order mark; unsafe: declares UTF-8",
)
def misdeclared_encoding(roots: list[Element], document: Document) -> Iterator[Finding]:
    """The file is not saved in the encoding that it declares.

    If it is saved in UTF-8, every parser reads each accented letter as two or three wrong ones. No
    other repair is made until this is settled.

    It is an error if the file's first bytes contradict the declaration, as when an editor has saved
    it with a byte order mark or as UTF-16. XML forbids that, and folialint refuses such a file.

    Bad:
        <?xml version="1.0" encoding="ISO-8859-1"?>
        <FoLiA xml:id="d" version="2.5.3"><metadata><annotations/>
          <meta id="author">Zoë</meta></metadata><text/></FoLiA>
    Good:
        <?xml version="1.0" encoding="UTF-8"?>
        <FoLiA xml:id="d" version="2.5.3"><metadata><annotations/>
          <meta id="author">Zoë</meta></metadata><text/></FoLiA>
    """
    mismatch = document.state(EncodingMismatch)
    if declared := mismatch.declared(document):
        yield document.finding(
            Place(ENCODING, subject="encoding", stretch=(0, 0)),
            f"the file declares {quote(declared)}, but is saved in UTF-8",
            mismatch.ADVICE,
            fix=mismatch.fix(document),
            topic="UTF-8 is declared as another encoding",
        )._replace(blocks_other_fixes=True)
    elif fix := fix_for_overruled_encoding(document):
        encoding = document.encoding
        declared = encoding.overruled_name or ""
        evidence = "its byte order mark says" if encoding.mark else "it is saved in"
        yield document.finding(
            Place(WHOLE_DOCUMENT, subject="byte order mark", stretch=(0, 0)),
            f"the file declares {quote(declared)}, but {evidence} {encoding.codec.upper()}",
            fix.description,
            fix=fix,
            severity=Severity.ERROR,
            topic="the first bytes contradict the declared encoding",
        )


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
