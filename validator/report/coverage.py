"""What a report says about the run: which checks and files it covers, and what has changed."""

import sys
from collections import Counter
from typing import Any

from foliavalidator.report.summary import Summary
from foliavalidator.version import __version__
from foliavalidator.wording import listing, plural, visible

MAX_NAMED = 6  # rules or patterns of one setting, in the terminal
# The words before the value of a setting. One that is not here is named by its flag.
_PHRASES = {
    "select": "only",
    "enable": "also",
    "disable": "without",
    "severity": "with",
    "overrides": "other settings for",
    "require": "requiring",
    "schemas": "schema",
    "plugins": "plugin",
    "exclude": "leaving out",
}
_FATES = {
    "document": ("changed", "added", "removed", "moved", "unchanged", "not_compared"),
    "word": ("added", "removed"),
    "annotation": ("added", "removed"),
}


def about_the_run(summary: Summary) -> dict[str, object]:
    """Return the keys of the JSON report."""
    coverage = {"validator": __version__, **summary.coverage, "skipped": summary.skipped}
    if "against" not in coverage:
        return {"coverage": coverage}
    changes = {
        f"{noun}s": {fate: summary.changes[f"{noun}s_{fate}"] for fate in fates}
        for noun, fates in _FATES.items()
    }
    return {"coverage": coverage, "changes": changes}


def coverage_data(summary: Summary) -> dict[str, object]:
    """Return what `coverage.js` draws. A page has room for all names."""
    return {
        "lines": lines_about(summary, most=sys.maxsize),
        "skipped": list(map(visible, summary.skipped)),
        "has_compared": summary.has_compared,
    }


def lines_about(summary: Summary, most: int = MAX_NAMED) -> list[str]:
    """Return the line on what is covered, and under --against the one on what has changed."""
    phrases = [_phrase(name, value, summary, most) for name, value in summary.coverage.items()]
    if summary.skipped:
        phrases.append(f"skipping {listing(summary.skipped, most=2)}")
    lines = [f"foliavalidator {__version__}: {'; '.join(phrases) or 'the default rules'}."]
    if against := summary.coverage.get("against"):
        lines.append(f"Since {against}: {_changes(summary.changes) or 'nothing to compare'}.")
    return [visible(line) for line in lines]


def _phrase(name: str, value: Any, summary: Summary, most: int) -> str:
    if name == "baseline":
        return f"the baseline {value} hides {plural(summary.baselined, 'fault')}"
    if name not in _PHRASES:
        return f"--{name}" if value is True else f"--{name} {value}"
    if isinstance(value, dict):
        value = [f"{rule} as {severity}" for rule, severity in value.items()]
    return f"{_PHRASES[name]} {listing(value, most=most)}"


def _changes(counts: Counter[str]) -> str:
    """Return a text such as "2 documents changed, 1 added; 80 words added"."""
    parts = []
    for noun, fates in _FATES.items():
        phrases: list[str] = []
        for fate in fates:
            if count := counts[f"{noun}s_{fate}"]:
                number = f"{count:,}" if phrases else plural(count, noun)
                phrases.append(f"{number} {fate.replace('_', ' ')}")
        parts.append(", ".join(phrases))
    return "; ".join(filter(None, parts))
