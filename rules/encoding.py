"""The encoding that a file declares, against its bytes."""

from collections.abc import Iterator

from foliavalidator import Document, Element, Finding, Place, Severity, quote, rule
from foliavalidator.shapes import ENCODING, Misreading, the_root


@rule("misdeclared-encoding", on=the_root, severity=Severity.WARNING, fix="unsafe: declares UTF-8")
def misdeclared_encoding(roots: list[Element], document: Document) -> Iterator[Finding]:
    """The file is saved in UTF-8, but declares another encoding.

    Every parser then reads each accented letter as two or three wrong ones. No other repair is made
    until this is settled.

    Bad:
        <?xml version="1.0" encoding="ISO-8859-1"?>
        <FoLiA xml:id="d" version="2.5.3"><metadata><annotations/>
          <meta id="author">Zoë</meta></metadata><text/></FoLiA>
    Good:
        <?xml version="1.0" encoding="UTF-8"?>
        <FoLiA xml:id="d" version="2.5.3"><metadata><annotations/>
          <meta id="author">Zoë</meta></metadata><text/></FoLiA>
    """
    misreading = document.state(Misreading)
    if declared := misreading.declared(document):
        fix = misreading.fix(document)
        yield Finding(
            Place(ENCODING, subject="encoding", stretch=(0, 0)),
            f"the file declares {quote(declared)}, but is saved in UTF-8",
            misreading.ADVICE,
            fix=fix,
            topic="UTF-8 is declared as another encoding",
            unsettles=True,
        )
