"""Validate FoLiA documents: every fault once, at its place, with what to do about it."""

from foliavalidator.api import validate
from foliavalidator.diagnostics import Diagnostic, Related, Report, Severity, Status
from foliavalidator.engine.document import Document
from foliavalidator.engine.findings import Finding
from foliavalidator.engine.registry import rule
from foliavalidator.options import Limits, Options, UsageError
from foliavalidator.reading.parser import Element
from foliavalidator.version import __version__

__all__ = [
    "Diagnostic",
    "Document",
    "Element",
    "Finding",
    "Limits",
    "Options",
    "Related",
    "Report",
    "Severity",
    "Status",
    "UsageError",
    "__version__",
    "rule",
    "validate",
]
