"""What --inventory adds to a report: each file's checksum and counts, and their totals."""

import time
from collections import Counter
from collections.abc import Mapping

from foliavalidator.diagnostics import Report


class Inventory:
    """Both methods return the keys to add to a report. Without --inventory there are none."""

    def __init__(self) -> None:
        self._files = 0
        self._counts: Counter[tuple[str, str | None]] = Counter()

    def add(self, report: Report) -> dict[str, object]:
        if report.contents is None:
            return {}
        sha256, annotations = report.contents
        counts = {(name, set_name): count for name, set_name, count in annotations}
        self._files += 1
        self._counts.update(counts)
        version = ".".join(map(str, report.version)) if report.version else None
        return {"inventory": {"sha256": sha256, "folia_version": version, **_described(counts)}}

    def totals(self) -> dict[str, object]:
        if not self._files:
            return {}
        date = time.strftime("%Y-%m-%dT%H:%M:%SZ", time.gmtime())
        return {"inventory": {"date": date, "files": self._files, **_described(self._counts)}}


def _described(counts: Mapping[tuple[str, str | None], int]) -> dict[str, object]:
    rows = sorted((name, set_name or "", count) for (name, set_name), count in counts.items())
    return {
        "words": sum(count for name, _, count in rows if name == "token"),
        "sentences": sum(count for name, _, count in rows if name == "sentence"),
        "annotations": [
            {"type": name, "set": set_name or None, "count": count}
            for name, set_name, count in rows
        ],
    }
