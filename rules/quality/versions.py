"""Elements and attributes that did not exist in the version that a document states."""

from collections.abc import Iterator
from dataclasses import dataclass

from foliavalidator import Deferred, Document, Element, Finding, quote, rule

# The first release whose schema has the element or the @attribute.
# For <etymology> the documentation says it. What can only stand inside one of these is left out.
INTRODUCED = {
    (1, 2, 0): "foreign-data",
    (1, 3, 0): "comment observations predicate sentiments statements",
    (1, 5, 0): "submetadata",
    (2, 0, 0): "hiddenw provenance relation spanrelations t-hbr",
    (2, 1, 0): "t-ref",
    (2, 3, 0): "@form @typegroup",
    (2, 4, 0): "modalities",
    (2, 4, 2): "@font @size",
    (2, 5, 0): "t-hspace t-lang t-whitespace @tag",
    (2, 5, 2): "etymology",
}
SINCE = {name: version for version, names in INTRODUCED.items() for name in names.split()}


@dataclass
class Newest:
    """The stated version is one fault, so only the first use of the newest thing is reported."""

    version: tuple[int, ...] = ()
    position: int = 0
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
    """An element or attribute is newer than the version of FoLiA that the document states.

    A program for that version cannot load the document. Elements up to FoLiA 1.0 are not checked.

    This takes a hand, since the version or the element may be wrong.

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
        # The name as it is written, because `name_of` would turn one from FoLiA 1 into today's.
        name = str(element.tag).rpartition("}")[2]
        used = [name, *(f"@{attribute}" for attribute in element.keys())]  # noqa: SIM118
        novelty = max(used, key=lambda each: SINCE.get(each, ()))
        since = SINCE.get(novelty, ())
        position = document.position(element)
        is_newest = since > newest.version or (
            since == newest.version and position < newest.position
        )
        if since > document.version and is_newest:
            if newest.finding is None:
                yield lambda: newest.finding
            newest.version = since
            newest.position = position
            newest.finding = _too_new(element, novelty, document)


def _too_new(element: Element, novelty: str, document: Document) -> Finding:
    root = element.getroottree().getroot()
    needed = ".".join(str(number) for number in SINCE[novelty])
    attribute = novelty[1:] if novelty.startswith("@") else None
    named = f"the attribute {attribute}" if attribute else f"<{novelty}>"
    return document.finding(
        element,
        f"{named} came with FoLiA {needed}, "
        f"but the document states {quote(root.get('version', ''))}",
        f"bring the document up to version {needed} or later",
        attribute=attribute,
        related=[(document.place(root, "version"), "the version is stated here")],
    )
