"""Faults between documents. --corpus finds them, once every document has been read."""

from foliavalidator.choices import RENAME
from foliavalidator.engine.registry import describe
from foliavalidator.findings import Finding, Place
from foliavalidator.wording import quote, visible

DUPLICATE_ID = "duplicate-corpus-id"
UNRESOLVED_LINK = "unresolved-link"

describe(
    DUPLICATE_ID,
    "corpus",
    """Two documents use the same ID.

    FoLiA asks that IDs be unique in a whole collection. Two documents that share IDs get one
    diagnostic. It stands in the one whose path sorts last, at the first ID that they share.
    Processors and submetadata are exempt, because tools give those the same ID in every document.
    """,
    spec="introduction",
    choices=(RENAME,),
)
describe(
    UNRESOLVED_LINK,
    "corpus",
    """A link to another local FoLiA document leads nowhere.

    This covers <external>, and the xlink:href of a relation or reference with the IDs that go with
    it. A path is relative to the document. URLs and links to other formats are not followed.

    This takes a hand, since the other document may have moved, changed or gone.
    """,
    spec="relation_annotation",
)


def shared_ids(position: int, ids: list[str], other_path: str) -> Finding:
    message = f"the ID {quote(ids[0])} is also used in {visible(other_path)}"
    if len(ids) > 1:
        message += f", like {len(ids) - 1:,} more"
    return Finding(
        Place(position, ids[0], attribute="xml:id"),
        message,
        "remove the copy, or give each document an ID of its own and start its IDs with that",
        topic="documents share IDs",
    )


def missing_document(link: Place, path: str) -> Finding:
    message = f"there is no document {quote(path)}"
    return Finding(link, message, "the path is relative to this document")


def other_format(link: Place, path: str) -> Finding:
    return Finding(link, f"{quote(path)} is not a FoLiA document", "correct the path or the format")


def missing_element(link: Place, path: str, id_: str) -> Finding:
    message = f"{quote(path)} has no element with the ID {quote(id_)}"
    return Finding(link, message, "correct the ID or the path, or remove the reference")
