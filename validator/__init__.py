"""Validate FoLiA documents: every fault once, at its place, with what to do about it.

What this module exports is the public interface, for programs and for the authors of rules.
"""

from foliavalidator import former_names
from foliavalidator.api import validate
from foliavalidator.diagnostics import Diagnostic, Related, Report, Severity, Status
from foliavalidator.edits import (
    Append,
    AppendCopy,
    CommentOut,
    Edit,
    Fix,
    New,
    Prepend,
    Remove,
    RemoveAttribute,
    Rename,
    RenameAttribute,
    RenameElement,
    ReplaceWord,
    SetAttribute,
    SetText,
)
from foliavalidator.engine.registry import rule
from foliavalidator.findings import Deferred, Finding, Place, Result
from foliavalidator.model.block import name_of
from foliavalidator.model.document import Document
from foliavalidator.options import Limits, Options, UsageError
from foliavalidator.reading.parser import Element
from foliavalidator.version import __version__
from foliavalidator.wording import quote

__all__ = [
    "Append",
    "AppendCopy",
    "CommentOut",
    "Deferred",
    "Diagnostic",
    "Document",
    "Edit",
    "Element",
    "Finding",
    "Fix",
    "Limits",
    "New",
    "Options",
    "Place",
    "Prepend",
    "Related",
    "Remove",
    "RemoveAttribute",
    "Rename",
    "RenameAttribute",
    "RenameElement",
    "ReplaceWord",
    "Report",
    "Result",
    "SetAttribute",
    "SetText",
    "Severity",
    "Status",
    "UsageError",
    "__version__",
    "name_of",
    "quote",
    "rule",
    "validate",
]

former_names.install()
