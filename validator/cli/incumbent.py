"""What the flags of FoLiA-tools' foliavalidator mean here. docs/switching.md has the table."""

from foliavalidator.cli.flags import Flags
from foliavalidator.diagnostics import Report, Severity, Status
from foliavalidator.export.excused import DECLARING, LOST_WREFS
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
OURS_ALONE = ("--strict", "--fix")  # not abbreviations
# What its RelaxNG stage finds and its parser does not.
SCHEMA_ONLY = ("missing-version", "metadata-order", "missing-role", "incomplete-link")


def with_full_names(arguments: list[str]) -> list[str]:
    """Its long flags can be abbreviated."""
    end = arguments.index("--") if "--" in arguments else len(arguments)
    return [*map(_full_name, arguments[:end]), *arguments[end:]]


def _full_name(argument: str) -> str:
    name, equals, value = argument.partition("=")
    matches = [flag for flag in LONG_FLAGS if flag.startswith(name)]
    if len(name) > 2 and len(matches) == 1 and name not in OURS_ALONE:
        return matches[0] + equals + value
    return argument


def excused_rules(flags: Flags) -> tuple[str, ...]:
    """Their faults are notes, and are mended in what -o prints."""
    return (
        DECLARING * flags.autodeclare
        + ("ambiguous-processor",) * flags.fix_processors
        + LOST_WREFS * flags.fix_references
    )


def severities(flags: Flags) -> dict[str, Severity]:
    found = dict.fromkeys(excused_rules(flags), Severity.NOTE)
    if flags.quick:
        found |= dict.fromkeys(SCHEMA_ONLY, Severity.WARNING)
    if flags.strict_text:
        text_rules = ("text-mismatch", "corrected-text-conflict", "old-whitespace")
        found |= dict.fromkeys(text_rules, Severity.ERROR)
    return found


def verdict_line(report: Report, strict: bool) -> str:
    """Scripts look for these words on standard error."""
    if report.status is Status.SKIPPED:
        return ""
    if report.passes(strict):
        return f"Validated successfully: {visible(report.path)}\n"
    return f"VALIDATION ERROR in {visible(report.path)}\n"
