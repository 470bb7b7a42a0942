"""Outcomes as JSON for the cache. A pickle would run code, and CI caches are shared."""

import json
from dataclasses import fields
from typing import Any

from foliavalidator.corpus.facts import Facts, Link
from foliavalidator.corpus.job import Outcome
from foliavalidator.diagnostics import (
    Comparison,
    Diagnostic,
    Excerpt,
    FixOffer,
    Mark,
    Related,
    Report,
    Severity,
    Status,
)


def encoded(outcome: Outcome) -> bytes:
    content = (outcome.report, outcome.facts, outcome.dependencies)
    return json.dumps(content, default=_fields_of, separators=(",", ":")).encode()


def _fields_of(value: Report | Diagnostic) -> dict[str, object]:
    return {field.name: getattr(value, field.name) for field in fields(value)}


def decoded(content: bytes) -> Outcome:
    report, facts, dependencies = json.loads(content)
    report["diagnostics"] = tuple(map(_diagnostic, report["diagnostics"]))
    report["status"] = Status(report["status"])
    report["omitted"] = tuple((rule, Severity(level), n) for rule, level, n in report["omitted"])
    return Outcome(
        Report(**report),
        facts=facts and Facts(list(map(tuple, facts[0])), [Link(*link) for link in facts[1]]),
        dependencies=tuple(map(tuple, dependencies)),
    )


def _diagnostic(found: dict[str, Any]) -> Diagnostic:
    for name, kind in (("excerpt", Excerpt), ("comparison", Comparison), ("fix", FixOffer)):
        found[name] = found[name] and kind(*found[name])
    found["marks"] = tuple(
        Mark(anchor, what, context, tuple(ids), counted)
        for anchor, what, context, ids, counted in found["marks"]
    )
    found["severity"] = Severity(found["severity"])
    found["related"] = tuple(
        Related(line, column, message, excerpt and Excerpt(*excerpt), path)
        for line, column, message, excerpt, path in found["related"]
    )
    return Diagnostic(**found)
