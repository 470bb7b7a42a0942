"""Lets `document.finding` and `Finding` take the keywords that they once had."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from foliavalidator.document.document import Document
from foliavalidator.findings import Finding

_FORMER_FIELDS = frozenset(["cause", "former_identities", "replaces", "unsettles"])
# These were keywords of `document.finding` too, and are now fields of a finding or its place only.
_FIELDS = ("comparison", "uses", "what", "lacks", "blocks_other_fixes", "assumed")
_FIELDS_OF_PLACE = ("spot", "subject")


def _translated(finding: Finding, former: dict[str, Any]) -> Finding:
    place = {name: former[name] for name in _FIELDS_OF_PLACE if former.get(name) is not None}
    fields = {name: former[name] for name in _FIELDS if name in former}
    if "lacks" in fields:
        fields["lacks"] = tuple(fields["lacks"])
    if "unsettles" in former:
        fields["blocks_other_fixes"] = former["unsettles"]
    if "replaces" in former:
        fields["parts"] = tuple(former["replaces"])
    if cause := former.get("cause"):
        is_once = finding.is_once or not finding.group
        fields |= {"is_once": is_once, "known_as": (cause,)}
        fields["group"] = cause if is_once else finding.group
    finding = finding._replace(place=finding.place._replace(**place), **fields)
    if identities := former.get("former_identities"):
        finding = finding._replace(known_as=(finding.identity, *identities))
    return finding


def _accepting(names: frozenset[str], function: Callable[..., Finding]) -> Callable[..., Finding]:
    @wraps(function)
    def call(*arguments: Any, **keywords: Any) -> Finding:
        if names.isdisjoint(keywords):
            return function(*arguments, **keywords)
        former = {name: keywords.pop(name) for name in names.intersection(keywords)}
        return _translated(function(*arguments, **keywords), former)

    return call


def members() -> list[tuple[type, str, object]]:
    """Return each class with the name and the value of a member that it is to get."""
    keywords = _FORMER_FIELDS.union(_FIELDS, _FIELDS_OF_PLACE)
    return [
        (Document, "finding", _accepting(keywords, Document.finding)),
        (Finding, "__new__", staticmethod(_accepting(_FORMER_FIELDS, Finding.__new__))),
        (Finding, "_replace", _accepting(_FORMER_FIELDS, Finding._replace)),
        (Finding, "cause", property(lambda f: f.identity if f.is_once or f.known_as else None)),
        (Finding, "former_identities", property(lambda finding: finding.known_as[1:])),
        (Finding, "replaces", property(lambda finding: finding.parts)),
        (Finding, "unsettles", property(lambda finding: finding.blocks_other_fixes)),
    ]
