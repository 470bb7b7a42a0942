"""Elements that did not exist in the version that a document states."""

from collections.abc import Iterator
from dataclasses import dataclass

from foliavalidator import Deferred, Document, Element, Finding, quote, rule

# The first release whose schema has the element. For <etymology> the documentation says it.
# What can only stand inside one of these is left out.
INTRODUCED = {
    (1, 2, 0): "foreign-data",
    (1, 3, 0): "comment observations predicate sentiments statements",
    (1, 5, 0): "submetadata",
    (2, 0, 0): "hiddenw provenance relation spanrelations t-hbr",
    (2, 1, 0): "t-ref",
    (2, 4, 0): "modalities",
    (2, 5, 0): "t-hspace t-lang t-whitespace",
    (2, 5, 2): "etymology",
}
SINCE = {name: version for version, names in INTRODUCED.items() for name in names.split()}


@dataclass
class Newest:
    """The stated version is one fault, so only the first of the newest elements is reported."""

    rank: tuple[tuple[int, ...], int] = ((), 0)
    finding: Finding | None = None


@rule(
    "newer-element",
    on=" ".join(SINCE),
    severity="warning",
    spec="introduction",
    whole=False,
    by_default=False,
)
def newer_element(elements: list[Element], document: Document) -> Iterator[Deferred]:
    """An element is newer than the version of FoLiA that the document states.

    A program for that version cannot load the document. Elements up to FoLiA 1.0 are not checked.

    Bad:
        <FoLiA xml:id="d" version="2.0.0"><metadata><annotations>
          <text-annotation/><hspace-annotation/>
        </annotations></metadata><text><t>left<t-hspace/>right</t></text></FoLiA>
    Good:
        <FoLiA xml:id="d" version="2.5.0"><metadata><annotations>
          <text-annotation/><hspace-annotation/>
        </annotations></metadata><text><t>left<t-hspace/>right</t></text></FoLiA>
    """
    if not any(document.version):  # it is missing or malformed, and another rule says so
        return
    newest = document.state(Newest)
    for element in elements:
        name = str(element.tag).rpartition("}")[2]  # as written: it may be a name from FoLiA 1
        since = SINCE.get(name, ())
        rank = since, -document.position(element)
        if since > document.version and rank > newest.rank:
            if newest.finding is None:
                yield lambda: newest.finding
            root, needed = element.getroottree().getroot(), ".".join(map(str, since))
            newest.rank = rank
            newest.finding = document.finding(
                element,
                f"<{name}> came with FoLiA {needed}, "
                f"but the document states {quote(root.get('version', ''))}",
                f"bring the document up to version {needed} or later",
                related=[(document.place(root, "version"), "the version is stated here")],
            )
