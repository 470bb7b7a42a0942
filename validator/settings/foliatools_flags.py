"""What the flags of FoLiA-tools' foliavalidator mean here. docs/switching.md has the table."""

from foliavalidator.diagnostics import Report, Severity, Status
from foliavalidator.fixes.export.excused import DECLARING, LOST_WREFS
from foliavalidator.settings.flags import Flags
from foliavalidator.wording import visible

LONG_FLAGS = [
    "--help",
    "--version",
    "--deep",
    "--quick",
    "--recurse",
    "--extension",
    "--nowarn",
    "--ignore",
    "--autodeclare",
    "--stricttextvalidation",
    "--output",
    "--explicit",
    "--keepversion",
    "--fixunassignedprocessor",
    "--fixinvalidreferences",
    "--traceback",
    "--debug",
]
NOT_ABBREVIATIONS = ("--strict", "--fix")
# FoLiA-tools finds these only in its RelaxNG stage, which --quick skips.
SCHEMA_ONLY_RULES = ("missing-version", "metadata-order", "missing-role", "incomplete-link")
STRICT_TEXT_RULES = ("text-mismatch", "corrected-text-conflict", "old-whitespace")


def with_full_names(arguments: list[str]) -> list[str]:
    """Spell out abbreviated long flags, which FoLiA-tools accepts."""
    end = arguments.index("--") if "--" in arguments else len(arguments)
    return [_full_name(argument) for argument in arguments[:end]] + arguments[end:]


def _full_name(argument: str) -> str:
    name, equals, value = argument.partition("=")
    matches = [flag for flag in LONG_FLAGS if flag.startswith(name)]
    if len(name) > 2 and len(matches) == 1 and name not in NOT_ABBREVIATIONS:
        return matches[0] + equals + value
    return argument


def excused_rules(flags: Flags) -> tuple[str, ...]:
    """Return the rules whose faults are only notes, and are repaired in what -o prints."""
    rules: list[str] = []
    if flags.autodeclare:
        rules += DECLARING
    if flags.fix_processors:
        rules.append("ambiguous-processor")
    if flags.fix_references:
        rules += LOST_WREFS
    return tuple(rules)


def severities(flags: Flags) -> dict[str, Severity]:
    """Return the severities that these flags change, by rule."""
    changed = dict.fromkeys(excused_rules(flags), Severity.NOTE)
    if flags.quick:
        changed |= dict.fromkeys(SCHEMA_ONLY_RULES, Severity.WARNING)
    if flags.strict_text:
        changed |= dict.fromkeys(STRICT_TEXT_RULES, Severity.ERROR)
    return changed


def verdict_line(report: Report, strict: bool) -> str:
    """Return the line that scripts written for FoLiA-tools look for on standard error."""
    if report.status is Status.SKIPPED:
        return ""
    if report.passes(strict):
        return f"Validated successfully: {visible(report.path)}\n"
    return f"VALIDATION ERROR in {visible(report.path)}\n"
