"""Checks one version of a document, and keeps what the quick fixes and the navigation need."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from operator import attrgetter

from foliavalidator.diagnostics import Diagnostic, Report, Severity
from foliavalidator.engine.inspection import Inspection
from foliavalidator.engine.locator import diagnostics_of, unplaced_diagnostic
from foliavalidator.engine.registry import observer
from foliavalidator.inputs.source import Source
from foliavalidator.lsp.navigation import Outline
from foliavalidator.lsp.project import WatchedProject
from foliavalidator.lsp.source import looks_like_folia, source_of
from foliavalidator.lsp.text import Text
from foliavalidator.options import Limits
from foliavalidator.parsing.root import FOLIA_NAME
from foliavalidator.sets.recognition import is_set_definition

MAX_SHOWN = 1_000  # more would slow the editor down at every keystroke


class Outdated(BaseException):  # not an Exception, so that no rule catches it by accident
    """The text has changed while it was being checked."""


class Check:
    """The result of checking a text. `stop` is called now and then, and may raise `Outdated`.

    There is no `inspection` if the text is of another kind, or if its configuration is broken.
    """

    def __init__(
        self,
        text: Text,
        name: str,
        path: str | None,
        watched: WatchedProject,
        stop: Callable[[], None],
    ) -> None:
        self.text = text
        self.watched = watched
        self.stop = stop
        self.inspection: Inspection | None = None
        self.diagnostics: list[Diagnostic] = []

        source = source_of(text.string, name, path)
        project = watched.project
        if project is None:
            if _is_ours(source, text):
                message = f"the document is not checked: {watched.problem}"
                self.diagnostics = [Diagnostic("", Severity.ERROR, message)]
            return
        if project.excludes(name) or not (project.knows(name) or _is_ours(source, text)):
            return
        project.look_for_moved_files()
        with project.inspect(source, [observer(lambda _: stop())]) as self.inspection:
            report = project.without_known(_report_without_lines(self.inspection), source)
        stop()
        self.diagnostics = _with_lines(_within_limit(report), self.inspection)

    @cached_property
    def outline(self) -> Outline | None:
        if self.inspection and self.inspection.document:
            return Outline(self.inspection)
        return None


def _is_ours(source: Source, text: Text) -> bool:
    """An editor sends all its XML and Turtle. Only documents and set definitions are checked."""
    if FOLIA_NAME.search(source.name) or looks_like_folia(text.string):
        return True
    return is_set_definition(source, Limits(), is_named=False)


def _report_without_lines(inspection: Inspection) -> Report:
    """Finding lines takes time, so that is done later, and only for what is shown."""
    if inspection.error:
        return inspection.report()
    unplaced = [unplaced_diagnostic(each) for each in inspection.findings]
    return inspection.report_of(inspection.numbered(unplaced))


def _within_limit(report: Report) -> list[Diagnostic]:
    diagnostics = list(report.diagnostics)
    if len(diagnostics) > MAX_SHOWN:
        # Errors such as broken XML are kept first, since all other repairs wait for them.
        severities = list(Severity)
        diagnostics.sort(key=lambda each: severities.index(each.severity))
        message = f"{len(diagnostics) - MAX_SHOWN:,} more findings are not shown in the editor"
        advice = "repair these first, or run the command to see them all"
        diagnostics[MAX_SHOWN:] = [
            Diagnostic("too-many-diagnostics", Severity.NOTE, message, help=advice)
        ]
    return diagnostics


def _with_lines(diagnostics: list[Diagnostic], inspection: Inspection) -> list[Diagnostic]:
    """Find the places of the diagnostics that have a finding, and sort all by their place."""
    finding_behind = inspection.finding_behind
    findings = [finding for each in diagnostics if (finding := finding_behind(each))]
    limits = inspection.options.limits
    placed = iter(
        diagnostics_of(findings, inspection.source, limits, inspection.mended, grouped=False)
    )
    result = []
    for each in diagnostics:
        result.append(_moved_to(next(placed), each) if finding_behind(each) else each)
    return sorted(result, key=attrgetter("line", "column"))


def _moved_to(place: Diagnostic, diagnostic: Diagnostic) -> Diagnostic:
    return replace(
        diagnostic,
        line=place.line,
        column=place.column,
        end_line=place.end_line,
        end_column=place.end_column,
        related=place.related,
    )
