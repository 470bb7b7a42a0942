"""Faults between documents. --corpus finds them, once every document has been read."""

from foliavalidator.shapes import describe

describe(
    "duplicate-corpus-id",
    "corpus",
    """Two documents use the same ID.

    FoLiA asks that IDs be unique in a whole collection. Each pair of documents gets one diagnostic,
    in the later by path, at the first ID that they share.
    Processors and submetadata are exempt, since tools give those
    the same ID in every document.
    """,
    spec="introduction",
)
describe(
    "unresolved-link",
    "corpus",
    """A link to another local FoLiA document leads nowhere.

    This covers <external>, and the xlink:href of a relation or reference with the IDs that go with
    it. A path is relative to the document. URLs and links to other formats are not followed.
    """,
    spec="relation_annotation",
)
