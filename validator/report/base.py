"""The interface of a reporter, and the helpers that several formats share."""

from abc import ABC, abstractmethod
from typing import NamedTuple, TextIO

from foliavalidator.diagnostics import Diagnostic, Excerpt, Report
from foliavalidator.inputs.source import Source
from foliavalidator.options import Limits
from foliavalidator.report.summary import Summary
from foliavalidator.wording import LOG_COMMAND, visible

ELLIPSIS = "..."


class Style(NamedTuple):
    colour: bool = False
    width: int = 100
    folds: bool = True  # repeated findings are counted instead of shown
    strict: bool = False  # a file with warnings fails
    wraps: bool = False  # long lines are wrapped, since a terminal would break them inside a word
    errors_only: bool = False


class Reporter(ABC):
    """Writes one format. It gets each report once, in order, and keeps none of them."""

    def __init__(self, stream: TextIO, style: Style) -> None:
        self.stream = stream
        self.style = style
        self.start()

    def start(self) -> None:  # noqa: B027 (not every format needs it)
        """Write what comes before the first report."""

    @abstractmethod
    def add(self, report: Report) -> None:
        """Write the report on one document."""

    def add_with_source(self, report: Report, source: Source | None, limits: Limits) -> None:
        """A reporter that shows more of the document than the report holds overrides this."""
        self.add(report)

    @abstractmethod
    def finish(self, summary: Summary) -> None:
        """Write what comes after the last report."""


def shown_path(path: str) -> str:
    """Make a path safe to start a line with: GitHub Actions takes a leading :: for a command."""
    return visible(f"./{path}" if path.lstrip().startswith("::") else path)


def with_help(diagnostic: Diagnostic) -> str:
    """Return the message, with the advice on a second line."""
    advice = f"\nhelp: {visible(diagnostic.help)}" if diagnostic.help else ""
    return visible(diagnostic.message) + advice


def excerpt_parts(excerpt: Excerpt, width: int) -> tuple[str, str, str]:
    """Return the text before, at and after the marked place, cut to `width` characters in all."""
    text = excerpt.text.replace("\t", " ")
    parts = [
        text[: excerpt.start].lstrip(" "),
        text[excerpt.start : excerpt.end],
        text[excerpt.end :].rstrip(" "),
    ]
    if "##" in text:  # a command for a CI log could be spread over two of the parts
        parts = [part.replace("#", "<U+0023>") for part in parts]
    before, marked, after = (visible(part) for part in parts)

    quarter = width // 4
    room_before = max(quarter, width - len(marked) - min(len(after), quarter))
    if len(before) > room_before:
        before = ELLIPSIS + before[len(ELLIPSIS) - room_before :]
    if len(before) + len(marked) + len(after) > width:
        rest = (marked + after)[: width - len(before) - len(ELLIPSIS)]
        after = rest[len(marked) :] + ELLIPSIS
        marked = rest[: len(marked)]
    return before, marked, after


def to_json(value: object) -> str:
    from json import dumps

    return escape_log_commands(dumps(value))


def escape_log_commands(json: str) -> str:
    """Escape what a CI log would obey. JSON in ASCII has no control characters to worry about."""
    return LOG_COMMAND.sub(r"\\u0023", json) if "##" in json else json


class JsonItems:
    """Writes the items of a JSON array as they come, one per line."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream
        self._separator = "\n"

    def write(self, encoded: str) -> None:
        self._stream.write(self._separator + encoded)
        self._separator = ",\n"
