"""Converts results to JSON for the cache, and back.

Pickle would be less work, but loading a pickle can run code, and CI services share their caches.
"""

import json
import zlib
from base64 import b64decode, b64encode
from collections import Counter
from dataclasses import fields
from typing import TYPE_CHECKING, Any

from foliavalidator.corpus.facts import Facts, Link
from foliavalidator.diagnostics import (
    Comparison,
    Diagnostic,
    Excerpt,
    Fingerprint,
    FixOffer,
    Related,
    Report,
    Severity,
    Status,
)
from foliavalidator.document.class_counts import ClassCounts, Inventory, SetCounts, SetKey
from foliavalidator.run.job import FileResult, UsedSet

if TYPE_CHECKING:
    from foliavalidator.corpus.consistency.observing import Observations


def encode(result: FileResult) -> bytes:
    parts = (
        result.report,
        result.facts,
        result.class_counts,
        result.used_sets,
        result.checksum,
    )
    return json.dumps(parts, default=_encode_object, separators=(",", ":")).encode()


def decode(content: bytes) -> FileResult | None:
    """Return None if the content is damaged."""
    try:
        report, facts, class_counts, used_sets, checksum = json.loads(content)
        return FileResult(
            _report(report),
            facts=None if facts is None else _facts(*facts),
            class_counts=None if class_counts is None else _class_counts(class_counts),
            used_sets=tuple(UsedSet(*values) for values in used_sets),
            checksum=checksum,
        )
    except (ValueError, TypeError, KeyError, zlib.error):
        return None


def _encode_object(value: Any) -> object:
    if isinstance(value, bytes):
        return b64encode(value).decode()
    if isinstance(value, ClassCounts):  # its keys are tuples, which a JSON object cannot have
        return list(value.sets.items())
    return {field.name: getattr(value, field.name) for field in fields(value)}


def _report(values: dict[str, Any]) -> Report:
    values["diagnostics"] = tuple(_diagnostic(each) for each in values["diagnostics"])
    values["status"] = Status(values["status"])
    values["omitted"] = tuple(
        (rule, Severity(severity), count) for rule, severity, count in values["omitted"]
    )
    return Report(**values)


def _diagnostic(values: dict[str, Any]) -> Diagnostic:
    for name, class_ in (("excerpt", Excerpt), ("comparison", Comparison), ("fix", FixOffer)):
        if values[name] is not None:
            values[name] = class_(*values[name])
    values["severity"] = Severity(values["severity"])
    values["marks"] = tuple(_fingerprint(*each) for each in values["marks"])
    values["related"] = tuple(
        Related(line, column, message, excerpt and Excerpt(*excerpt), path)
        for line, column, message, excerpt, path in values["related"]
    )
    return Diagnostic(**values)


def _fingerprint(*values: Any) -> Fingerprint:
    loaded = Fingerprint(*values)
    replaces = tuple(_fingerprint(*each) for each in loaded.replaces)
    return loaded._replace(identities=tuple(loaded.identities), replaces=replaces)


def _facts(ids: list[str], links: list[Any], is_mended: bool, observations: Any) -> Facts:
    return Facts(
        _packets(ids),
        [Link(*values) for values in links],
        is_mended,
        observations and _observations(*observations),
    )


def _packets(encoded: list[str]) -> list[bytes]:
    packets = [b64decode(each) for each in encoded]
    for packet in packets:
        zlib.decompress(packet)  # If it is damaged, find out while the file can still be checked.
    return packets


def _observations(
    document_id: str | None, words: int, coverages: Any, classes: Any, occurrences: list[str]
) -> "Observations":
    from foliavalidator.corpus.consistency.observing import Observations
    from foliavalidator.rules.consistency.classes import ClassUse
    from foliavalidator.rules.consistency.documents import Coverage

    return Observations(
        document_id,
        words,
        coverages and [Coverage(*values) for values in coverages],
        [ClassUse(*values) for values in classes],
        _packets(occurrences),
    )


def _class_counts(rows: list[Any]) -> ClassCounts:
    counts = ClassCounts()
    for key, values in rows:
        values["classes"] = _inventory(values["classes"])
        values["subsets"] = {name: _inventory(each) for name, each in values["subsets"].items()}
        counts.sets[SetKey(*key)] = SetCounts(**values)
    return counts


def _inventory(values: dict[str, Any]) -> Inventory:
    return Inventory(values["is_open"], values["total"], Counter(values["counts"]))
