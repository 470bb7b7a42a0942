"""Reads a baseline of any format version, and writes one of the newest."""

import json
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple

VERSION = 2
OMITTED = "(past the diagnostics limit)"


class Fault(NamedTuple):
    """As `Mark` has it. From format 1 there is only an identity, which stands in `what`."""

    rule: str
    anchor: str | None  # None for format 1
    what: str
    context: str = ""


@dataclass
class Known:
    """The faults of one file."""

    document_id: str | None = None
    faults: Counter[Fault] = field(default_factory=Counter)


class Unfit(Exception):
    """Why a file is no baseline."""


def read(content: bytes) -> dict[str, Known]:
    try:
        found = json.loads(content)
    except (ValueError, RecursionError) as error:
        raise Unfit(f"it is not valid JSON: {error}") from None
    version = found.get("version") if isinstance(found, dict) else None
    if isinstance(version, int) and version > VERSION:
        raise Unfit(f"its format version, {version}, needs a newer foliavalidator")
    try:
        reader = {1: _from_format_1, 2: _from_format_2}[version or 0]
        return {path: reader(entry) for path, entry in found["files"].items()}
    except (KeyError, TypeError, ValueError, AttributeError):
        raise Unfit("it is not a baseline that --write-baseline made") from None


def _from_format_1(entry: Any) -> Known:
    return _known(
        None,
        ([rule, None, identity, "", n] for rule in entry for identity, n in entry[rule].items()),
    )


def _from_format_2(entry: Any) -> Known:
    return _known(entry["id"], entry["faults"])


def _known(document_id: object, rows: Iterable[Any]) -> Known:
    if not isinstance(document_id, str | None):
        raise TypeError
    known = Known(document_id)
    for rule, anchor, what, context, number in rows:
        are_words = all(isinstance(each, str) for each in (rule, anchor or "", what, context))
        if not are_words or not isinstance(number, int) or number < 0:
            raise TypeError
        known.faults[Fault(rule, anchor, what, context)] += number
    return known


def written(files: Mapping[str, Known]) -> bytes:
    """Sorted, with a fault to a line, so that a change makes a small diff."""
    dumps = partial(json.dumps, ensure_ascii=False)
    entries = []
    for path, known in sorted(files.items()):
        rows = sorted(f"   {dumps([*fault, n])}" for fault, n in known.faults.items())
        head = f'  {dumps(path)}: {{"id": {dumps(known.document_id)}, "faults": [\n'
        entries.append(head + ",\n".join(rows) + "\n  ]}")
    text = f'{{\n "version": {VERSION},\n "files": {{\n' + ",\n".join(entries) + "\n }\n}\n"
    return text.encode("utf-8", "backslashreplace")
