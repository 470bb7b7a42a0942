"""What all reporters share."""

import os
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple, TextIO

from foliavalidator.diagnostics import Diagnostic, Report
from foliavalidator.reporters.summary import Summary
from foliavalidator.wording import LOG_COMMAND, visible


class Style(NamedTuple):
    colour: bool = False
    width: int = 100
    folds: bool = True
    strict: bool = False  # warnings fail
    wraps: bool = False  # as on a terminal, which would break a line inside a word
    errors_only: bool = False


class Reporter(ABC):
    """Gets each report once, in order, and keeps none."""

    def __init__(self, stream: TextIO, style: Style) -> None:
        self.stream, self.style = stream, style
        self.start()

    def start(self) -> None:  # noqa: B027 (most formats have no head)
        pass

    @abstractmethod
    def add(self, report: Report) -> None: ...

    @abstractmethod
    def finish(self, summary: Summary) -> None: ...


def shown_path(path: str) -> str:
    """A path that can start a line: GitHub Actions takes a leading :: for a command."""
    return visible(f"./{path}" if path.lstrip().startswith("::") else path)


def one_line(path: str, diagnostic: Diagnostic) -> str:
    """`path` has been through `shown_path`."""
    return (
        f"{path}:{diagnostic.line}:{diagnostic.column}: "
        f"{diagnostic.severity}[{diagnostic.rule}]: {visible(diagnostic.message)}"
    )


def with_help(diagnostic: Diagnostic) -> str:
    advice = f"\nhelp: {visible(diagnostic.help)}" if diagnostic.help else ""
    return visible(diagnostic.message) + advice


def repository_path(path: str) -> str:
    """Relative to the current folder if it is in there, and with forward slashes."""
    inside = os.path.abspath(path).removeprefix(os.path.join(os.getcwd(), ""))
    return (os.path.normpath(path) if os.path.isabs(inside) else inside).replace(os.sep, "/")


def fingerprinted(report: Report) -> Iterator[tuple[Diagnostic, str]]:
    """Each diagnostic with a hash that is its own, and that outlasts a change of its line."""
    from hashlib import sha256

    path = repository_path(report.path)
    seen: Counter[tuple[str, str]] = Counter()
    for diagnostic in report.diagnostics:
        seen[key := (diagnostic.rule, diagnostic.identity)] += 1
        yield diagnostic, sha256(ascii((path, key, seen[key])).encode()).hexdigest()[:32]


def to_json(value: object) -> str:
    from json import dumps

    return inert_json(dumps(value))


def inert_json(text: str) -> str:
    """ASCII JSON has no control characters, and this takes out what a CI log would obey."""
    return LOG_COMMAND.sub(r"\\u0023", text) if "##" in text else text


class JsonItems:
    """Writes the items of a JSON array as they come, one to a line."""

    def __init__(self, stream: TextIO) -> None:
        self._stream, self._separator = stream, "\n"

    def write(self, encoded: str) -> None:
        self._stream.write(self._separator + encoded)
        self._separator = ",\n"
