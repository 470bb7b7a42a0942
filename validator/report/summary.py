"""The totals of a run."""

from collections import Counter
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from foliavalidator.diagnostics import Report, Severity, Status
from foliavalidator.report.causes import Call, Causes
from foliavalidator.wording import plural


class RuleCount(NamedTuple):
    rule: str
    severity: Severity
    findings: int
    files: int


@dataclass(eq=False, repr=False)
class Summary:
    strict: bool = False
    call: Call = field(default_factory=Call)
    statuses: Counter[Status] = field(default_factory=Counter)
    causes: Causes = field(default_factory=Causes)
    # These two count by rule and severity.
    findings: Counter[tuple[str, Severity]] = field(default_factory=Counter)
    files_with: Counter[tuple[str, Severity]] = field(default_factory=Counter)
    safe_fixes: int = 0
    unsafe_fixes: int = 0
    invalid: int = 0
    with_warnings: int = 0  # the valid files that have some
    failing: int = 0  # the invalid files, and under `strict` also those with warnings
    baselined: int = 0
    fixed: int = 0
    without_choice: int = 0  # places that do not offer the choice that was made
    outdated: int = 0  # documents that --upgrade would change
    stale: int = 0  # entries of the baseline whose fault is gone
    coverage: dict[str, Any] = field(default_factory=dict)  # the settings that are not the default
    skipped: list[str] = field(default_factory=list)  # the paths of other XML
    changes: Counter[str] = field(default_factory=Counter)  # under --against, such as words_added

    def add(self, report: Report) -> None:
        self.statuses[report.status] += 1
        if report.status is Status.SKIPPED:
            self.skipped.append(report.path)
        self.causes.add(report)
        counts = report.counts()
        self.findings.update(counts)
        self.files_with.update(counts.keys())
        is_safe = [each.fix.safe for each in report.diagnostics if each.fix]
        self.safe_fixes += is_safe.count(True)
        self.unsafe_fixes += is_safe.count(False)
        if report.status is Status.CHECKED:
            severities = {severity for _, severity in counts}
            is_invalid = Severity.ERROR in severities
            is_warned = Severity.WARNING in severities and not is_invalid
            self.invalid += is_invalid
            self.with_warnings += is_warned
            self.failing += is_invalid or (is_warned and self.strict)
        self.baselined += report.baselined
        self.fixed += report.fixed
        self.without_choice += report.without_choice
        self.outdated += report.is_outdated

    @property
    def files(self) -> int:
        return self.statuses.total() - self.statuses[Status.SKIPPED]

    @property
    def valid(self) -> int:
        return self.statuses[Status.CHECKED] - self.invalid

    @property
    def unchecked(self) -> int:
        return self.files - self.statuses[Status.CHECKED]

    @property
    def has_compared(self) -> bool:
        """Whether --against has found the earlier version of any document."""
        fates = ("changed", "unchanged", "moved", "removed")
        return any(self.changes[f"documents_{fate}"] for fate in fates)

    def count(self, severity: Severity) -> int:
        return sum(count for (_, level), count in self.findings.items() if level is severity)

    def by_rule(self) -> list[RuleCount]:
        """Return the counts for each rule and severity, the most frequent first."""
        counts = [RuleCount(*key, n, self.files_with[key]) for key, n in self.findings.items()]
        return sorted(counts, key=lambda each: (-each.findings, each.rule, each.severity))

    def sentence(self) -> str:
        """Return a line such as "Checked 3 files: 2 valid, 1 invalid; 4 errors."."""
        files = {
            "valid": self.valid,
            "invalid": self.invalid,
            "with warnings, which --strict refuses": self.failing - self.invalid,
            "could not be checked or written": self.unchecked,
        }
        findings = [plural(self.count(level), level) for level in Severity if self.count(level)]
        others = {
            "fixed": self.fixed,
            "without that choice": self.without_choice,
            "in the baseline": self.baselined,
            "stale in the baseline": self.stale,
            "skipped as not FoLiA": self.statuses[Status.SKIPPED],
        }
        parts = [", ".join(_counted(files)), ", ".join(findings), *_counted(others)]
        details = "; ".join(filter(None, parts))
        opening = f"Checked {plural(self.files, 'file')}"
        return f"{opening}: {details}." if details else f"{opening}."

    def fix_advice(self) -> str | None:
        fixes = {
            "fixable with --fix": self.safe_fixes,
            "fixable with --fix --unsafe-fixes": self.unsafe_fixes,
        }
        offers = _counted(fixes)
        return "; ".join(offers) + "." if offers else None

    def statistics(self) -> str:
        """Return the table that --statistics prints."""
        rows = [("findings", "files", "severity", "rule")]
        for each in self.by_rule():
            rows.append((f"{each.findings:,}", f"{each.files:,}", each.severity, each.rule))
        return "".join("{:>11}  {:>9}  {:<8}  {}\n".format(*row) for row in rows)

    def as_dict(self) -> dict[str, object]:
        return {
            "files": self.files,
            "valid": self.valid,
            "invalid": self.invalid,
            "unchecked": self.unchecked,
            "skipped": self.statuses[Status.SKIPPED],
            **{f"{level}s": self.count(level) for level in Severity},
            "fixable": self.safe_fixes,
            "fixable_unsafe": self.unsafe_fixes,
            "fixed": self.fixed,
            "without_choice": self.without_choice,
            "outdated": self.outdated,
            "upgrade_command": self.call.command("--upgrade") if self.outdated else None,
            "baselined": self.baselined,
            "stale": self.stale,
            "causes": [cause.as_dict(self.call) for cause in self.causes.ranked()],
            "rules": [
                {"rule": rule, "severity": severity, "count": findings, "files": files}
                for rule, severity, findings, files in self.by_rule()
            ],
        }


def _counted(counts: dict[str, int]) -> list[str]:
    """Put each count before its words, and leave out those that are zero."""
    return [f"{count:,} {words}" for words, count in counts.items() if count]
