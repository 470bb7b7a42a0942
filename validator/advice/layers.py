"""The adviser for a layer that holds spans of several sets."""

from collections.abc import Iterable, Iterator

from foliavalidator import Document, Finding, Fix
from foliavalidator.edits import MoveToEnd


def mixed_layer(findings: Iterable[Finding], document: Document) -> Iterator[Finding]:
    for finding in findings:
        span = document.element_at(finding.place)
        layer = span.getparent()
        holder = None if layer is None else layer.getparent()
        if finding.severity is None and span.get("set") and holder is not None:
            # There it lacks a layer, and the repair of that gives it one of its own set.
            edit = MoveToEnd(finding.place.element, document.position(holder))
            finding = finding._replace(fix=Fix("move it to a layer of its own set", (edit,)))
        yield finding
