"""Validate FoLiA documents: every fault once, at its place, with what to do about it.

What this module exports is the public interface, for programs and for the authors of rules.
"""

from typing import TYPE_CHECKING

from foliavalidator.api import validate
from foliavalidator.choices import REMOVE_ATTRIBUTE, REMOVE_ELEMENT, SET_VALUE, Choice
from foliavalidator.compat import moved_modules, renamed_members
from foliavalidator.diagnostics import Diagnostic, Related, Report, Severity, Status
from foliavalidator.document.block import name_of, type_of
from foliavalidator.document.document import Document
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
from foliavalidator.findings import Deferred, Finding, Place, Result, Spot
from foliavalidator.options import Limits, Options, UsageError
from foliavalidator.parsing.parser import Element
from foliavalidator.schemas.model import FOLIA_VERSION, NAMESPACE, ElementType, Kind
from foliavalidator.schemas.table import ELEMENTS
from foliavalidator.version import __version__
from foliavalidator.wording import listing, quote, shorten

if TYPE_CHECKING:
    from foliavalidator.project import Project
    from foliavalidator.project.corpus_report import CorpusReport
else:

    def __getattr__(name: str) -> object:
        """Load these two late: the rules import this module, and `validate` does without them."""
        if name not in ("Project", "CorpusReport"):
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        from foliavalidator.project import Project, corpus_report

        return Project if name == "Project" else corpus_report.CorpusReport


__all__ = [
    "ELEMENTS",
    "FOLIA_VERSION",
    "NAMESPACE",
    "REMOVE_ATTRIBUTE",
    "REMOVE_ELEMENT",
    "SET_VALUE",
    "Append",
    "AppendCopy",
    "Choice",
    "CommentOut",
    "CorpusReport",
    "Deferred",
    "Diagnostic",
    "Document",
    "Edit",
    "Element",
    "ElementType",
    "Finding",
    "Fix",
    "Kind",
    "Limits",
    "New",
    "Options",
    "Place",
    "Prepend",
    "Project",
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
    "Spot",
    "Status",
    "UsageError",
    "__version__",
    "listing",
    "name_of",
    "quote",
    "rule",
    "shorten",
    "type_of",
    "validate",
]

moved_modules.install()
renamed_members.install()
