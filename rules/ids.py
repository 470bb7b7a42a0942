"""The form of IDs, and that each is used once."""

from collections.abc import Iterator
from itertools import islice

from foliavalidator import Document, Element, Finding, quote, rule
from foliavalidator.document.suspects import unusual_ids
from foliavalidator.edits import Fix, Rename
from foliavalidator.findings import Place
from foliavalidator.schemas import ncname
from foliavalidator.schemas.model import XML_ID
from foliavalidator.wording import describe_character

RENAMES = "unsafe: renames the ID, along with the references to it"
MAX_ANCESTORS_SEARCHED = 30


@rule("invalid-id", on=unusual_ids, spec="introduction", fix=RENAMES)
def invalid_id(suspects: list[tuple[Element, str]], document: Document) -> Iterator[Finding]:
    """An xml:id is not an XML name without a colon (an NCName).

    An ID starts with a letter or an underscore, and goes on with letters, digits, dots, hyphens and
    underscores. Letters of any script will do.

    Bad:
        <s xml:id="1"/>
    Good:
        <s xml:id="s.1"/>
    """
    for element, id_ in suspects:
        index = ncname.first_invalid_index(id_)
        advice = "start with a letter or _, then use letters, digits, ., - and _"
        topic = None
        if not id_:
            message = "the ID is empty"
        elif index is None:
            continue
        else:
            verb = "start with" if ncname.is_name_character(id_[index]) else "contain"
            fault = f"cannot {verb} {describe_character(id_[index])}"
            message = f"the ID {quote(id_)} {fault}"
            advice += f", as in {quote(ncname.made_valid(id_))}"
            if index > 0:  # which digit an ID starts with makes no difference to the cause
                topic = f"an ID {fault}"
        yield document.finding(
            element,
            message,
            advice,
            attribute="xml:id",
            fix=Fix("rename it", (Rename(document.position(element), id_),)),
            group=_invalid_prefix(element, id_),
            topic=topic,
        )


def _invalid_prefix(element: Element, id_: str) -> str | None:
    """Return the invalid ID that this one is built from: that of an ancestor, or else itself."""
    ancestors = list(islice(element.iterancestors(), MAX_ANCESTORS_SEARCHED))
    for candidate in (element.getroottree().getroot(), *reversed(ancestors), element):
        prefix = candidate.get(XML_ID)
        if prefix and id_.startswith(prefix) and ncname.first_invalid_index(prefix) is not None:
            rest = id_.removeprefix(prefix)
            if ncname.first_invalid_index(f"_{rest}") is None:
                return prefix
    return None


@rule("duplicate-id", on="/FoLiA", spec="introduction", fix=RENAMES)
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
        first, *others = document.ids.all_with(id_, None)
        first_place = Place(first.position, id_, attribute="xml:id")
        for other in others:
            yield document.finding(
                Place(other.position, id_, other.name, "xml:id"),
                f"the ID {quote(id_)} is used again",
                "give each element an ID of its own",
                related=[(first_place, "first used here")],
                fix=Fix("rename this one", (Rename(other.position, id_),)),
            )
