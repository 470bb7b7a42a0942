"""Checks one state of a document, and keeps what repairs and navigation need."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice

from foliavalidator.api import inspect
from foliavalidator.cli.lsp.decoded import source_of
from foliavalidator.cli.lsp.navigation import Outline
from foliavalidator.cli.lsp.project import Project
from foliavalidator.cli.lsp.text import Text
from foliavalidator.cli.lsp.vocabulary import looks_like_folia
from foliavalidator.diagnostics import Diagnostic, Related, Report, Severity
from foliavalidator.engine.collector import Judged
from foliavalidator.engine.grouping import grouped
from foliavalidator.engine.inspection import Inspection
from foliavalidator.engine.locator import locate
from foliavalidator.engine.registry import observer
from foliavalidator.reading.root import FOLIA_NAME

MOST_SHOWN = 1_000  # more would slow down the editor at every key


class Outdated(BaseException):  # so that it passes a rule's `except Exception`
    """The text has changed while it was being checked."""


@dataclass(frozen=True, slots=True)
class Squiggle(Diagnostic):
    """One place of a fault. The command makes one diagnostic of all places with one cause."""

    judged: Judged | None = None


class Check:
    """Without an `inspection` the document is not ours, or its configuration is broken."""

    def __init__(
        self, text: Text, name: str, path: str | None, project: Project, stop: Callable[[], None]
    ) -> None:
        """`stop` is called now and then, and may raise `Outdated`."""
        self.text, self.project, self.stop = text, project, stop
        self.inspection: Inspection | None = None
        self.squiggles: list[Diagnostic] = []
        self.is_complete = True  # whether the inspection has kept all its findings
        is_folia = FOLIA_NAME.search(name) or project.knows(name) or looks_like_folia(text.string)
        if not is_folia or project.excludes(name):
            return
        if project.settings is None:
            message = f"the document is not checked: {project.problem}"
            self.squiggles = [Diagnostic("", Severity.ERROR, message)]
            return
        options = replace(project.settings.options_for(name), skip_unrelated=False)
        source = source_of(text.string, name, path)
        with inspect(source, options, [observer(lambda _: stop())]) as self.inspection:
            report = project.without_known(self._unplaced(self.inspection), source)
        stop()
        self.squiggles = _shown(report, self.inspection)

    def _unplaced(self, inspection: Inspection) -> Report:
        """Lines are found later, and only for what is shown."""
        findings, inspection.findings = inspection.findings, []
        report = inspection.report()  # all but the findings: a refusal, or what was only counted
        inspection.findings, self.is_complete = findings, not report.omitted
        squiggles = []
        for judged in findings:
            (rule, severity, finding), _, marks = grouped([judged])[0]
            squiggles.append(
                Squiggle(
                    rule,
                    severity,
                    finding.message,
                    help=finding.help,
                    comparison=finding.comparison,
                    identity=finding.identity,
                    places=max(1, finding.uses),
                    marks=marks,
                    judged=judged,
                )
            )
        return replace(report, diagnostics=(*report.diagnostics, *squiggles))

    @cached_property
    def outline(self) -> Outline | None:
        inspection = self.inspection
        return Outline(inspection) if inspection and inspection.document else None


def _shown(report: Report, inspection: Inspection) -> list[Diagnostic]:
    found = list(report.diagnostics)
    if len(found) > MOST_SHOWN:
        # Broken XML and the like come first, since the repairs of all else wait for them.
        ranks = list(Severity)
        found.sort(key=lambda each: ranks.index(each.severity))
        message = f"{len(found) - MOST_SHOWN:,} more findings are not shown in the editor"
        advice = "repair these first, or run the command to see all"
        found[MOST_SHOWN:] = [
            Diagnostic("too-many-diagnostics", Severity.NOTE, message, help=advice)
        ]
    return sorted(_placed(found, inspection), key=lambda each: (each.line, each.column))


def _placed(found: list[Diagnostic], inspection: Inspection) -> list[Diagnostic]:
    findings = [
        each.judged.finding if isinstance(each, Squiggle) and each.judged else None
        for each in found
    ]
    places = [
        place
        for finding in filter(None, findings)
        for place in (finding.place, *(at for at, _ in finding.related))
    ]
    limits = inspection.options.limits
    locations = iter(locate(places, inspection.source, limits, inspection.mended))
    result = []
    for each, finding in zip(found, findings, strict=True):
        if finding:
            (line, column, end_line, end_column, _), *others = islice(
                locations, 1 + len(finding.related)
            )
            related = tuple(
                Related(at[0], at[1], why, at[4])
                for at, (_, why) in zip(others, finding.related, strict=True)
            )
            each = replace(each, line=line, column=column, related=related)
            each = replace(each, end_line=end_line, end_column=end_column)
        result.append(each)
    return result
