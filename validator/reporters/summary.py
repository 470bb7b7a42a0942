"""The totals of a run."""

from collections import Counter
from dataclasses import dataclass, field

from foliavalidator.diagnostics import Report, Severity, Status
from foliavalidator.reporters.causes import Call, Causes
from foliavalidator.wording import plural


@dataclass(eq=False, repr=False)
class Summary:
    statuses: Counter[Status] = field(default_factory=Counter)
    findings: Counter[tuple[str, Severity]] = field(default_factory=Counter)
    files_with: Counter[tuple[str, Severity]] = field(default_factory=Counter)
    fixable: Counter[bool] = field(default_factory=Counter)  # by whether the fix is safe
    strict: bool = False
    invalid: int = 0
    failing: int = 0  # the invalid files, and under `strict` those with warnings
    baselined: int = 0
    fixed: int = 0
    stale: int = 0  # entries of the baseline whose fault is gone
    causes: Causes = field(default_factory=Causes)
    call: Call = field(default_factory=Call)

    def add(self, report: Report) -> None:
        self.statuses[report.status] += 1
        self.causes.add(report)
        counts = report.counts()
        self.findings.update(counts)
        self.files_with.update(counts.keys())
        self.fixable.update(d.fix.safe for d in report.diagnostics if d.fix)
        if report.status is Status.CHECKED:
            self.invalid += not report.valid
            self.failing += not report.passes(self.strict)
        self.baselined += report.baselined
        self.fixed += report.fixed

    @property
    def files(self) -> int:
        return self.statuses.total() - self.statuses[Status.SKIPPED]

    @property
    def unchecked(self) -> int:
        return self.files - self.statuses[Status.CHECKED]

    def count(self, severity: Severity) -> int:
        return sum(count for (_, level), count in self.findings.items() if level is severity)

    def by_rule(self) -> list[tuple[str, Severity, int, int]]:
        """The rule, severity, findings and files; the most frequent first."""
        ranked = sorted(self.findings.items(), key=lambda entry: (-entry[1], entry[0]))
        return [(*key, count, self.files_with[key]) for key, count in ranked]

    def sentence(self) -> str:
        files = {
            "valid": self.statuses[Status.CHECKED] - self.invalid,
            "invalid": self.invalid,
            "with warnings, which --strict refuses": self.failing - self.invalid,
            "could not be checked or written": self.unchecked,
        }
        parts = [", ".join(f"{count:,} {what}" for what, count in files.items() if count)]
        parts.append(", ".join(plural(n, level) for level in Severity if (n := self.count(level))))
        others = {
            "fixed": self.fixed,
            "in the baseline": self.baselined,
            "stale in the baseline": self.stale,
            "skipped as not FoLiA": self.statuses[Status.SKIPPED],
        }
        parts += (f"{count:,} {what}" for what, count in others.items() if count)
        details = "; ".join(filter(None, parts))
        return f"Checked {plural(self.files, 'file')}{': ' * bool(details)}{details}."

    def fix_advice(self) -> str | None:
        safe, unsafe = self.fixable[True], self.fixable[False]
        offers = [f"{safe:,} fixable with --fix"] * bool(safe)
        offers += [f"{unsafe:,} fixable with --fix --unsafe-fixes"] * bool(unsafe)
        return "; ".join(offers) + "." if offers else None

    def statistics(self) -> str:
        rows = [("findings", "files", "severity", "rule")]
        rows += [(f"{n:,}", f"{files:,}", level, rule) for rule, level, n, files in self.by_rule()]
        return "".join("{:>11}  {:>9}  {:<8}  {}\n".format(*row) for row in rows)

    def as_dict(self) -> dict[str, object]:
        return {
            "files": self.files,
            "valid": self.statuses[Status.CHECKED] - self.invalid,
            "invalid": self.invalid,
            "unchecked": self.unchecked,
            "skipped": self.statuses[Status.SKIPPED],
            **{f"{level}s": self.count(level) for level in Severity},
            "fixable": self.fixable[True],
            "fixable_unsafe": self.fixable[False],
            "fixed": self.fixed,
            "baselined": self.baselined,
            "stale": self.stale,
            "causes": [cause.as_dict(self.call) for cause in self.causes.ranked()],
            "rules": [
                {"rule": rule, "severity": level, "count": count, "files": files}
                for rule, level, count, files in self.by_rule()
            ],
        }
