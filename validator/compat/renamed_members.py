"""Gives classes the attributes and keywords that they had under other names."""

from operator import attrgetter

from foliavalidator.compat import finding_keywords
from foliavalidator.document.declarations import Declarations
from foliavalidator.document.document import Document, ReadingPlan
from foliavalidator.engine.registry import RULES


def _header(document: Document) -> Declarations | None:
    return document.declarations if document.declarations.metadata_place else None


def install() -> None:
    members: list[tuple[type, str, object]] = [
        (Document, "header", property(_header)),
        (ReadingPlan, "header", property(attrgetter("declarations"))),
        (Declarations, "place", property(attrgetter("metadata_place"))),
        (Declarations, "annotations", property(attrgetter("annotations_place"))),
        *finding_keywords.members(),
    ]
    for owner, name, member in members:
        setattr(owner, name, member)
    RULES.prepare_for_plugins = finding_keywords.extend_document
