"""Reads a baseline file of any format version, and writes one of the newest."""

import json
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple

VERSION = 2
# Stands in `what` for the findings of a rule that were counted, but not kept.
OMITTED = "(past the diagnostics limit)"


class Entry(NamedTuple):
    """One known fault: a rule with the fields of a `Fingerprint`.

    Format 1 stored a single string for a fault, its identity. That is kept in `what`.
    """

    rule: str
    anchor: str | None  # None marks an entry of format 1
    what: str
    context: str = ""

    @property
    def is_format_1(self) -> bool:
        return self.anchor is None


@dataclass
class FileRecord:
    """What a baseline knows about one file."""

    document_id: str | None = None
    entries: Counter[Entry] = field(default_factory=Counter)


class InvalidBaseline(Exception):
    """The file cannot be read as a baseline. The message says why."""


def entries_where(entries: Counter[Entry], test: Callable[[Entry], bool]) -> Counter[Entry]:
    return Counter({entry: count for entry, count in entries.items() if test(entry)})


def parse(content: bytes) -> dict[str, FileRecord]:
    """Return the record of each file, by its path."""
    try:
        data = json.loads(content)
    except (ValueError, RecursionError) as error:
        raise InvalidBaseline(f"it is not valid JSON: {error}") from None
    version = data.get("version") if isinstance(data, dict) else None
    if isinstance(version, int) and version > VERSION:
        raise InvalidBaseline(f"its format version, {version}, needs a newer foliavalidator")
    try:
        parse_record = {1: _parse_format_1, 2: _parse_format_2}[version or 0]
        return {path: parse_record(record) for path, record in data["files"].items()}
    except (KeyError, TypeError, ValueError, AttributeError):
        raise InvalidBaseline("it is not a baseline that --write-baseline made") from None


def _parse_format_1(record: Any) -> FileRecord:
    rows = [
        [rule, None, identity, "", count]
        for rule in record
        for identity, count in record[rule].items()
    ]
    return _checked_record(None, rows)


def _parse_format_2(record: Any) -> FileRecord:
    return _checked_record(record["id"], record["faults"])


def _checked_record(document_id: object, rows: Iterable[Any]) -> FileRecord:
    """Raise TypeError if a value has the wrong type."""
    if not isinstance(document_id, str | None):
        raise TypeError
    record = FileRecord(document_id)
    for rule, anchor, what, context, count in rows:
        are_strings = all(isinstance(value, str) for value in (rule, anchor or "", what, context))
        if not are_strings or not isinstance(count, int) or count < 0:
            raise TypeError
        record.entries[Entry(rule, anchor, what, context)] += count
    return record


def serialize(records: Mapping[str, FileRecord]) -> bytes:
    """Return sorted JSON with one fault on each line, so that a change makes a small diff."""
    dumps = partial(json.dumps, ensure_ascii=False)
    files = []
    for path, record in sorted(records.items()):
        rows = sorted(f"   {dumps([*entry, count])}" for entry, count in record.entries.items())
        head = f'  {dumps(path)}: {{"id": {dumps(record.document_id)}, "faults": [\n'
        files.append(head + ",\n".join(rows) + "\n  ]}")
    text = f'{{\n "version": {VERSION},\n "files": {{\n' + ",\n".join(files) + "\n }\n}\n"
    return text.encode("utf-8", "backslashreplace")
