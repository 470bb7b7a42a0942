"""Identifiers."""

from collections.abc import Iterator
from itertools import islice

from foliavalidator.edits import Fix, Rename
from foliavalidator.schemas import ncname
from foliavalidator.schemas.model import XML_ID
from foliavalidator.shapes import Document, Element, Finding, Place, rule, the_root, unusual_ids
from foliavalidator.wording import describe_character, quote

RENAMES = "unsafe: renames the ID, along with the references to it"


@rule("invalid-id", on=unusual_ids, spec="introduction", fix=RENAMES)
def invalid_id(found: list[tuple[Element, str]], document: Document) -> Iterator[Finding]:
    """An xml:id is not an XML name without a colon (an NCName).

    An ID starts with a letter or an underscore, and goes on with letters, digits, dots, hyphens and
    underscores. Letters of any script will do.

    Bad:
        <s xml:id="1"/>
    Good:
        <s xml:id="s.1"/>
    """
    for element, id_ in found:
        at = ncname.first_offender(id_)
        if not id_:
            message = "the ID is empty"
        elif at is None:
            continue
        elif ncname.is_name_character(id_[at]):
            message = f"the ID {quote(id_)} cannot start with {describe_character(id_[at])}"
        else:
            message = f"the ID {quote(id_)} cannot contain {describe_character(id_[at])}"
        place = document.place(element, "xml:id")
        advice = "start with a letter or _, then use letters, digits, ., - and _"
        advice += f", as in {quote(ncname.made_valid(id_))}" * bool(id_)
        fix = Fix("rename it", (Rename(place.element, id_),))
        topic = message.replace(f"the ID {quote(id_)}", "an ID") if at else None
        yield Finding(place, message, advice, fix=fix, group=_origin(element, id_), topic=topic)


def _origin(element: Element, id_: str) -> str | None:
    """The malformed ID of the outermost element that this ID is built from, or itself."""
    for ancestor in reversed(
        [element, *islice(element.iterancestors(), 30), element.getroottree().getroot()]
    ):
        start = ancestor.get(XML_ID)
        if start and id_.startswith(start) and ncname.first_offender(start) is not None:
            if ncname.first_offender(f"_{id_[len(start) :]}") is None:
                return start
    return None


@rule("duplicate-id", on=the_root, spec="introduction", fix=RENAMES)
def duplicate_id(roots: list[Element], document: Document) -> Iterator[Finding]:
    """Two elements have the same xml:id.

    All IDs of a document share one space: those of processors, of the root, and of what is inside
    <original>, alternatives and foreign data too.

    Bad:
        <s xml:id="s.1"/><s xml:id="s.1"/>
    Good:
        <s xml:id="s.1"/><s xml:id="s.2"/>
    """
    for id_ in document.ids.repeated:
        (first, _, _), *others = document.ids.all_with(id_, None)
        related = ((Place(first, id_, attribute="xml:id"), "first used here"),)
        message, advice = f"the ID {quote(id_)} is used again", "give each element an ID of its own"
        for index, name, _ in others:
            fix = Fix("rename this one", (Rename(index, id_),))
            yield Finding(Place(index, id_, name, "xml:id"), message, advice, related, fix)
