"""A file that --report names. It gets a whole report, or else stays as it was."""

import errno
import io
import os
from collections.abc import Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, suppress
from typing import Any, BinaryIO, Self

from foliavalidator.diagnostics import Report
from foliavalidator.inputs.errors import InputError
from foliavalidator.inputs.source import Source
from foliavalidator.options import Limits, UsageError
from foliavalidator.parsing.parser import GrowingTree, Malformed, TextTooLong
from foliavalidator.report import Format, reporter_for
from foliavalidator.report.base import Style
from foliavalidator.report.summary import Summary
from foliavalidator.schemas.model import FOLIA
from foliavalidator.storage import replacing
from foliavalidator.wording import quote, suggestion, visible


class ReportFile:
    """Use it in a `with` block. The old file is replaced by `finish`, and not before."""

    def __init__(self, flag_value: str, style: Style) -> None:
        name, _, self._path = flag_value.partition("=")
        if not self._path:
            example = "such as html=report.html"
            raise UsageError(f"--report needs FORMAT=PATH, {example}, not {quote(flag_value)}")
        if name not in list(Format):
            hint = suggestion(name, list(Format), "formats")
            raise UsageError(f"there is no format {quote(name)}{hint}")
        if _is_folia(self._path):
            raise UsageError(f"--report would overwrite the FoLiA document {visible(self._path)}")
        self._format = Format(name)
        self._style = style

    def __enter__(self) -> Self:
        os.makedirs(os.path.dirname(self._path) or ".", exist_ok=True)
        with self._named_in_errors(), ExitStack() as stack:
            file = stack.enter_context(_open(self._path))
            text = io.TextIOWrapper(file, "utf-8", "backslashreplace", "\n", write_through=True)
            self._reporter = reporter_for(self._format, text, self._style)
            self._open_file = stack.pop_all()
        return self

    def __exit__(self, *failure: Any) -> None:
        with self._named_in_errors():
            self._open_file.__exit__(*failure)

    def add(self, report: Report, source: Source | None, limits: Limits) -> None:
        with self._named_in_errors():
            self._reporter.add_with_source(report, source, limits)

    def finish(self, summary: Summary) -> None:
        with self._named_in_errors():
            self._reporter.finish(summary)
            self._open_file.close()

    @contextmanager
    def _named_in_errors(self) -> Iterator[None]:
        """An error would otherwise name the temporary file, or no file at all."""
        try:
            yield
        except OSError as error:
            error.filename = self._path
            raise


def _open(path: str) -> AbstractContextManager[BinaryIO]:
    if os.path.exists(path):
        if _is_stream(path):
            return open(path, "wb")
        if not os.access(path, os.W_OK):
            raise PermissionError(errno.EACCES, os.strerror(errno.EACCES))
    return replacing(path)


def _is_stream(path: str) -> bool:
    """A pipe or a device cannot be replaced, nor can the file that /dev/stdout leads to."""
    for descriptor in (1, 2):
        with suppress(OSError):
            if os.path.samestat(os.stat(path), os.fstat(descriptor)):
                return True
    return not os.path.isfile(os.path.realpath(path))


def _is_folia(path: str) -> bool:
    if not os.path.isfile(path):
        return False
    try:
        return GrowingTree(Source(path, path), Limits(), 4096).root_tag.startswith(FOLIA)
    except (InputError, Malformed, TextTooLong):
        return False
