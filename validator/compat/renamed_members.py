"""Gives classes the attributes and keywords that they had under other names."""

from collections.abc import Callable
from functools import wraps
from operator import attrgetter
from typing import Any

from foliavalidator.document.declarations import Declarations
from foliavalidator.document.document import Document, ReadingPlan
from foliavalidator.findings import Finding


def _header(document: Document) -> Declarations | None:
    return document.declarations if document.declarations.metadata_place else None


def _accepting_unsettles(function: Callable[..., Finding]) -> Callable[..., Finding]:
    @wraps(function)
    def call(*arguments: Any, **keywords: Any) -> Finding:
        if "unsettles" in keywords:
            keywords["blocks_other_fixes"] = keywords.pop("unsettles")
        return function(*arguments, **keywords)

    return call


def install() -> None:
    members = [
        (Document, "header", property(_header)),
        (ReadingPlan, "header", property(attrgetter("declarations"))),
        (Declarations, "place", property(attrgetter("metadata_place"))),
        (Declarations, "annotations", property(attrgetter("annotations_place"))),
        (Finding, "unsettles", property(attrgetter("blocks_other_fixes"))),
        (Finding, "__new__", staticmethod(_accepting_unsettles(Finding.__new__))),
        (Finding, "_replace", _accepting_unsettles(Finding._replace)),
    ]
    for owner, name, member in members:
        setattr(owner, name, member)
