"""Lets `document.finding` and `Finding` take the keywords that they once had."""

from collections.abc import Callable
from functools import cache, wraps
from typing import Any

from foliavalidator.document.document import Document
from foliavalidator.findings import Finding

_FORMER_FIELDS = frozenset(["cause", "former_identities", "replaces", "unsettles"])
# These were keywords of `document.finding` too, and are now fields of a finding or its place only.
_FIELDS = ("comparison", "uses", "what", "lacks", "blocks_other_fixes", "assumed")
_FIELDS_OF_PLACE = ("spot", "subject")
_INDEX_OF_FIELD = {name: index for index, name in enumerate(Finding._fields)}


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


def _replace(finding: Finding, /, **changes: Any) -> Finding:
    """Advisers call this for each finding, and wrapping the original would take thrice as long."""
    values = list(finding)
    former = {}
    for name, value in changes.items():
        if name in _INDEX_OF_FIELD:
            values[_INDEX_OF_FIELD[name]] = value
        elif name in _FORMER_FIELDS:
            former[name] = value
        else:
            raise ValueError(f"a finding has no field {name!r}")
    changed = tuple.__new__(type(finding), values)
    return _translated(changed, former) if former else changed


@cache
def extend_document() -> None:
    """Only a plugin's rule can pass those keywords, so a run without one is spared the wrapper."""
    keywords = _FORMER_FIELDS.union(_FIELDS, _FIELDS_OF_PLACE)
    Document.finding = _accepting(keywords, Document.finding)  # type: ignore[method-assign]


def members() -> list[tuple[type, str, object]]:
    """Return each class with the name and the value of a member that it is to get."""
    return [
        (Finding, "__new__", staticmethod(_accepting(_FORMER_FIELDS, Finding.__new__))),
        (Finding, "_replace", _replace),
        (Finding, "cause", property(lambda f: f.identity if f.is_once or f.known_as else None)),
        (Finding, "former_identities", property(lambda finding: finding.known_as[1:])),
        (Finding, "replaces", property(lambda finding: finding.parts)),
        (Finding, "unsettles", property(lambda finding: finding.blocks_other_fixes)),
    ]
