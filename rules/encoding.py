"""Compares the encoding that a file declares with its bytes."""

from collections.abc import Iterator

from foliavalidator import Document, Element, Finding, Place, Severity, quote, rule
from foliavalidator.document.misreading import EncodingMismatch, fix_for_overruled_encoding
from foliavalidator.findings import ENCODING, WHOLE_DOCUMENT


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
