"""Every flag of the command, with its help. typer reads the fields as its parameters.

The annotations are evaluated only then, so that a call with nothing but paths can do without typer.
"""

from __future__ import annotations

from dataclasses import dataclass
from enum import StrEnum
from typing import Annotated, Any

from foliavalidator.reporters import Format


class Colour(StrEnum):
    AUTO = "auto"
    ALWAYS = "always"
    NEVER = "never"


class SchemaKind(StrEnum):
    RNG = "rng"
    XSD = "xsd"


def _panel(title: str | None) -> Any:
    def option(names: str, help: str, metavar: str | None = None, **more: Any) -> Any:
        import typer

        return typer.Option(
            *names.split(),
            help=help,
            metavar=metavar,
            rich_help_panel=title,
            show_default=False,
            **more,
        )

    return option


def _paths(help: str) -> Any:
    import typer

    return typer.Argument(metavar="[PATH]...", show_default=False, help=help)


Many = list[str] | None
general, checks, inputs, reports, repairs, scale = map(
    _panel, (None, "Checks", "Input", "Reports", "Repair", "Large corpora")
)
old = _panel("Flags of FoLiA-tools' foliavalidator")


@dataclass(eq=False, repr=False)
class Flags:
    paths: Annotated[Many, _paths("Files, folders, archives, or - for stdin.")] = None

    explain: Annotated[
        str | None, general("--explain", "Describe a rule, with examples.", "RULE")
    ] = None
    list_rules: Annotated[bool, general("--list-rules", "List all rules.")] = False
    test_rules: Annotated[
        bool, general("--test-rules", "Run the examples of your plugins' rules.")
    ] = False
    print_schema: Annotated[
        SchemaKind | None, general("--print-schema", "Print a schema for XML editors.", "rng|xsd")
    ] = None
    lsp: Annotated[bool, general("--lsp", "Be a language server for an editor.")] = False
    config: Annotated[
        str | None, general("--config", "Use this configuration, and trust it.", "FILE")
    ] = None
    no_config: Annotated[bool, general("--no-config", "Look for no configuration.")] = False
    version: Annotated[bool, general("--version -v -V", "Show the version.")] = False

    select: Annotated[Many, checks("--select", "Only these rules or families.", "RULES")] = None
    enable: Annotated[Many, checks("--enable", "Also these, such as quality.", "RULES")] = None
    disable: Annotated[Many, checks("--disable", "Not these rules or families.", "RULES")] = None
    strict: Annotated[bool, checks("--strict", "Fail on warnings too.")] = False
    schema: Annotated[Many, checks("--schema", "Apply your own .rng or .xsd too.", "FILE")] = None
    plugin: Annotated[Many, checks("--plugin", "Load rules from a Python file.", "FILE")] = None
    deep: Annotated[bool, checks("--deep -d", "Check classes against their sets.")] = False
    set_dir: Annotated[Many, checks("--set-dir", "Look for set definitions here.", "DIR")] = None
    offline: Annotated[bool, checks("--offline", "Never download a set definition.")] = False
    allow_host: Annotated[
        Many, checks("--allow-host", "Download from this private host too.", "HOST")
    ] = None
    corpus: Annotated[bool, checks("--corpus", "Check IDs and links across documents.")] = False
    baseline: Annotated[
        str | None, checks("--baseline", "Report only faults not in FILE.", "FILE")
    ] = None
    write_baseline: Annotated[
        str | None, checks("--write-baseline", "Record today's faults in FILE.", "FILE")
    ] = None
    prune_baseline: Annotated[
        bool, checks("--prune-baseline", "Drop the faults that are gone from it.")
    ] = False
    no_baseline: Annotated[bool, checks("--no-baseline", "Report the known faults too.")] = False

    exclude: Annotated[Many, inputs("--exclude", "Leave out matching paths.", "GLOB")] = None
    files_from: Annotated[
        str | None, inputs("--files-from", "Read paths from FILE, one to a line.", "FILE")
    ] = None
    tracked: Annotated[bool, inputs("--tracked", "Take the documents that git tracks.")] = False
    skip_unrelated: Annotated[
        bool, inputs("--skip-unrelated", "Skip named XML that is not FoLiA.")
    ] = False
    limit: Annotated[Many, inputs("--limit", "Change a limit, such as text=200M.", "NAME=N")] = None

    format: Annotated[Format, reports("--format", f"{', '.join(Format)}.", "FORMAT")] = Format.TEXT
    report: Annotated[Many, reports("--report", "Write a report to a file too.", "FORMAT=PATH")] = (
        None
    )
    statistics: Annotated[bool, reports("--statistics", "Count the findings by rule.")] = False
    show_all: Annotated[bool, reports("--show-all", "Do not fold repeated findings.")] = False
    color: Annotated[Colour, reports("--color", "auto, always or never.", "WHEN")] = Colour.AUTO

    fix: Annotated[bool, repairs("--fix", "Make the safe repairs, in place.")] = False
    diff: Annotated[bool, repairs("--diff", "Print the repairs as a patch instead.")] = False
    unsafe_fixes: Annotated[
        bool, repairs("--unsafe-fixes", "Add the repairs that choose for you.")
    ] = False

    jobs: Annotated[int | None, scale("--jobs -j", "Processes; by default all cores.", "N")] = None
    cache: Annotated[bool, scale("--cache", "Skip files that have not changed.")] = False
    cache_dir: Annotated[
        str | None, scale("--cache-dir", "Keep results and downloads here.", "DIR")
    ] = None
    shard: Annotated[str | None, scale("--shard", "Check only the Kth of N parts.", "K/N")] = None
    scheduler: Annotated[
        str | None, scale("--scheduler", "Run on this Dask cluster.", "ADDRESS")
    ] = None

    quick: Annotated[bool, old("--quick -q", "Excuse what only a schema forbids.")] = False
    recurse: Annotated[bool, old("--recurse -r", "Enter subfolders (always on).")] = False
    extension: Annotated[str | None, old("--extension -E", "In folders, take *.EXT.", "EXT")] = None
    nowarn: Annotated[bool, old("--nowarn -W", "Hide warnings and notes.")] = False
    ignore: Annotated[bool, old("--ignore -i", "Exit with 0 if a file is invalid.")] = False
    strict_text: Annotated[
        bool, old("--stricttextvalidation -t", "Text mismatches always fail.")
    ] = False
    autodeclare: Annotated[bool, old("--autodeclare -a", "Assume missing declarations.")] = False
    output: Annotated[bool, old("--output -o", "Print each valid document.")] = False
    explicit: Annotated[bool, old("--explicit -x", "Print it in explicit form.")] = False
    keep_version: Annotated[bool, old("--keepversion -k", "Keep its FoLiA version.")] = False
    fix_processors: Annotated[
        bool, old("--fixunassignedprocessor", "Assume the first annotator.")
    ] = False
    fix_references: Annotated[bool, old("--fixinvalidreferences", "Drop unresolved wrefs.")] = False
    traceback: Annotated[bool, old("--traceback -b", "Trace an internal failure.")] = False
    debug: Annotated[int, old("--debug -D", "Also log each file.", "N")] = 0
