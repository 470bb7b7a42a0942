"""Validation for programs. It checks one document, and `Project` a corpus."""

import io
import os
import warnings
from collections.abc import Sequence
from typing import IO, TypeAlias

from foliavalidator import pipeline
from foliavalidator.api.policy import policy_for
from foliavalidator.api.selection import AS_OPTIONS, Selection
from foliavalidator.diagnostics import Report
from foliavalidator.engine.inspection import Inspection, failure_report
from foliavalidator.engine.registry import Rule
from foliavalidator.inputs.errors import InputError, Unreadable
from foliavalidator.inputs.source import Source, reading_errors
from foliavalidator.options import Options, StrPath
from foliavalidator.temporary import temporary_space

Input: TypeAlias = StrPath | bytes | bytearray | memoryview | IO[bytes] | IO[str]


def validate(document: Input, options: Options | None = None, *, name: str | None = None) -> Report:
    """Check a document, given as a path, as its bytes, or as an open file. It may be compressed.

    Whatever is wrong with the document is in the report, also if it is missing or not XML at all.
    `UsageError` is raised for options that make no sense. `name` becomes the report's path.
    """
    options = options or Options()
    _warn_of_idle_rules(options)
    name = name or _name_of(document)
    try:
        source = _source(document, name, options)
        with temporary_space(), inspect(source, options) as inspection:
            return inspection.report()
    except InputError as error:
        return failure_report(name, error, None, options)


def inspect(source: Source, options: Options, observers: Sequence[Rule] = ()) -> Inspection:
    """Check a source, and return its findings with their fixes and the document's indexes."""
    return pipeline.check(source, options, policy_for(options).rule_set, observers)


def _warn_of_idle_rules(options: Options) -> None:
    if names := [*options.select, *options.enable]:
        for warning in Selection([options], AS_OPTIONS, corpus=False).warnings(names):
            warnings.warn(warning, stacklevel=3)


def _is_xml_string(document: Input) -> bool:
    has_markup = isinstance(document, str) and document.lstrip("\ufeff \t\r\n").startswith("<")
    return has_markup and not os.path.lexists(str(document))


def _name_of(document: Input) -> str:
    if isinstance(document, str | os.PathLike) and not _is_xml_string(document):
        return os.fspath(document)
    name = getattr(document, "name", None)
    return name if isinstance(name, str) else "<input>"


def _source(document: Input, name: str, options: Options) -> Source:
    if _is_xml_string(document):
        message = "a string is taken for the name of a file, but this one holds XML"
        raise Unreadable(message, "to check a text, pass io.StringIO(text)")
    if isinstance(document, str | os.PathLike):
        return Source.from_path(os.fspath(document), options.limits, name)
    if isinstance(document, bytes | bytearray | memoryview):
        return Source(name, data=bytes(document))
    if not hasattr(document, "read"):
        raise TypeError(f"expected a path, bytes or an open file, not {type(document).__name__}")
    with reading_errors():
        if isinstance(document.read(0), bytes):
            return Source.from_stream(name, document, options.limits)  # type: ignore[arg-type]
        if isinstance(document, io.TextIOWrapper) and document.seekable() and not document.tell():
            # The document's own encoding counts, not the one that it happened to be opened with.
            return Source.from_stream(name, document.buffer, options.limits)
        text = str(document.read()).removeprefix("\ufeff")
    return Source.from_text(name, text)
