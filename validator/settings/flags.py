"""Every flag of the command, with its help text, in the order in which --help shows them."""

from __future__ import annotations

from dataclasses import dataclass
from enum import StrEnum
from typing import Annotated, NamedTuple

from foliavalidator.report import Format

# The groups of --help.
COMMON = "What most people need"
RULES = "Choosing the checks"
SETS = "Set definitions"
REPAIRS = "More about --fix and --serve"
BASELINE = "Accepting known faults with a baseline"
INPUT = "Choosing the files"
REPORTS = "Reports"
SCALE = "Large corpora"
SETUP = "Configuration and editors"
ABOUT = "About this program"
FOLIATOOLS = "Flags of FoLiA-tools' foliavalidator"
HIDDEN = None


class Option(NamedTuple):
    """How a field of `Flags` is written on the command line."""

    group: str | None
    usage: str  # the names, and then the word that stands for the value, as in "--jobs -j N"
    help: str

    @property
    def names(self) -> list[str]:
        return [word for word in self.usage.split() if word.startswith("-")]

    @property
    def placeholder(self) -> str | None:
        last = self.usage.split()[-1]
        return None if last.startswith("-") else last


class Colour(StrEnum):
    AUTO = "auto"
    ALWAYS = "always"
    NEVER = "never"


class SchemaLanguage(StrEnum):
    XSD = "xsd"
    RNG = "rng"


Repeatable = list[str] | None


@dataclass(eq=False, repr=False)
class Flags:
    """What the command line says. `cli.command` makes the parser from these fields."""

    paths: Repeatable = None

    serve: Annotated[
        bool, Option(COMMON, "--serve", "Review and repair the faults in your browser.")
    ] = False
    fix: Annotated[
        bool, Option(COMMON, "--fix", "Make the safe repairs in the files themselves.")
    ] = False
    diff: Annotated[
        bool, Option(COMMON, "--diff", "Show what --fix would change, and change nothing.")
    ] = False
    explain: Annotated[
        str | None, Option(COMMON, "--explain RULE", "Explain a rule, with examples.")
    ] = None
    deep: Annotated[
        bool, Option(COMMON, "--deep -d", "Also check each class against its set definition.")
    ] = False
    strict: Annotated[bool, Option(COMMON, "--strict", "Fail on warnings as well as errors.")] = (
        False
    )

    select: Annotated[
        Repeatable, Option(RULES, "--select RULES", "Report only these rules or families.")
    ] = None
    enable: Annotated[
        Repeatable,
        Option(RULES, "--enable RULES", "Turn on more rules, such as quality."),
    ] = None
    disable: Annotated[
        Repeatable, Option(RULES, "--disable RULES", "Turn these rules or families off.")
    ] = None
    corpus: Annotated[
        bool, Option(RULES, "--corpus", "Also check the documents against each other.")
    ] = False
    schema: Annotated[
        Repeatable,
        Option(RULES, "--schema FILE", "Also apply your own RelaxNG, XSD or Schematron schema."),
    ] = None
    schema_language: Annotated[
        SchemaLanguage | None,
        Option(
            RULES, "--schema-language xsd|rng", "Run FoLiA's schema as XSD (default) or RelaxNG."
        ),
    ] = None
    plugin: Annotated[
        Repeatable, Option(RULES, "--plugin FILE", "Load your own rules from a Python file.")
    ] = None
    test_rules: Annotated[
        bool, Option(RULES, "--test-rules", "Test your own rules on their examples.")
    ] = False

    set_dir: Annotated[
        Repeatable, Option(SETS, "--set-dir DIR", "Look for set definitions in this folder.")
    ] = None
    offline: Annotated[bool, Option(SETS, "--offline", "Never download a set definition.")] = False
    allow_host: Annotated[
        Repeatable, Option(SETS, "--allow-host HOST", "Allow downloads from this private host.")
    ] = None
    write_sets: Annotated[
        str | None,
        Option(SETS, "--write-sets DIR", "Write a definition of each set that is in use."),
    ] = None

    unsafe_fixes: Annotated[
        bool, Option(REPAIRS, "--unsafe-fixes", "Also make the repairs that involve a guess.")
    ] = False
    cause: Annotated[
        str | None,
        Option(REPAIRS, "--cause ID", "Repair only one cause. The summary gives its ID."),
    ] = None
    port: Annotated[
        int | None, Option(REPAIRS, "--port N", "Serve the page on this port. 0 picks a free one.")
    ] = None
    no_browser: Annotated[
        bool, Option(REPAIRS, "--no-browser", "Print the page's address, and open no browser.")
    ] = False

    write_baseline: Annotated[
        str | None, Option(BASELINE, "--write-baseline FILE", "Record today's faults in FILE.")
    ] = None
    baseline: Annotated[
        str | None, Option(BASELINE, "--baseline FILE", "Report only faults that are not in FILE.")
    ] = None
    prune_baseline: Annotated[
        bool, Option(BASELINE, "--prune-baseline", "Remove repaired faults from the baseline.")
    ] = False
    no_baseline: Annotated[
        bool, Option(BASELINE, "--no-baseline", "Report the recorded faults too.")
    ] = False

    exclude: Annotated[
        Repeatable, Option(INPUT, "--exclude PATTERN", "Leave out paths that match the pattern.")
    ] = None
    files_from: Annotated[
        str | None, Option(INPUT, "--files-from FILE", "Read the paths from FILE, one per line.")
    ] = None
    tracked: Annotated[bool, Option(INPUT, "--tracked", "Check the documents that git tracks.")] = (
        False
    )
    skip_unrelated: Annotated[
        bool, Option(INPUT, "--skip-unrelated", "Skip named files that are not FoLiA.")
    ] = False
    limit: Annotated[
        Repeatable, Option(INPUT, "--limit NAME=N", "Change a limit, as in text=200M.")
    ] = None

    format: Annotated[
        Format, Option(REPORTS, "--format FORMAT", f"Print one of: {', '.join(Format)}.")
    ] = Format.TEXT
    report: Annotated[
        Repeatable,
        Option(REPORTS, "--report FORMAT=PATH", "Also write a file, as in html=report.html."),
    ] = None
    statistics: Annotated[bool, Option(REPORTS, "--statistics", "Count the findings by rule.")] = (
        False
    )
    show_all: Annotated[
        bool, Option(REPORTS, "--show-all", "Show every finding, repeated ones too.")
    ] = False
    color: Annotated[
        Colour, Option(REPORTS, "--color WHEN", "Use colour: auto, always or never.")
    ] = Colour.AUTO

    jobs: Annotated[
        int | None, Option(SCALE, "--jobs -j N", "Use N processes instead of one for each core.")
    ] = None
    cache: Annotated[bool, Option(SCALE, "--cache", "Reuse the results of unchanged files.")] = (
        False
    )
    cache_dir: Annotated[
        str | None, Option(SCALE, "--cache-dir DIR", "Keep results and downloads in this folder.")
    ] = None
    shard: Annotated[
        str | None, Option(SCALE, "--shard K/N", "Split the files in N parts, and check part K.")
    ] = None
    scheduler: Annotated[
        str | None, Option(SCALE, "--scheduler ADDRESS", "Run on this Dask cluster.")
    ] = None

    config: Annotated[
        str | None, Option(SETUP, "--config FILE", "Use this configuration, and trust its plugins.")
    ] = None
    no_config: Annotated[bool, Option(SETUP, "--no-config", "Use no configuration file.")] = False
    lsp: Annotated[bool, Option(SETUP, "--lsp", "Run as a language server for an editor.")] = False
    # Editors add these two by themselves. The server always uses the standard streams, and it ends
    # when the editor closes them, so it needs neither.
    stdio: Annotated[bool, Option(HIDDEN, "--stdio", "")] = False
    client_process_id: Annotated[str | None, Option(HIDDEN, "--clientProcessId PID", "")] = None
    print_schema: Annotated[
        SchemaLanguage | None,
        Option(SETUP, "--print-schema xsd|rng", "Print FoLiA's schema for an XML editor."),
    ] = None

    list_rules: Annotated[bool, Option(ABOUT, "--list-rules", "List all rules.")] = False
    version: Annotated[bool, Option(ABOUT, "--version -v -V", "Show the version.")] = False
    help: Annotated[bool, Option(ABOUT, "--help -h", "Show this help.")] = False

    quick: Annotated[
        bool, Option(FOLIATOOLS, "--quick -q", "Only warn where the schema alone objects.")
    ] = False
    recurse: Annotated[
        bool, Option(FOLIATOOLS, "--recurse -r", "Enter subfolders. This is always on.")
    ] = False
    extension: Annotated[
        str | None, Option(FOLIATOOLS, "--extension -E EXT", "In folders, check only *.EXT.")
    ] = None
    nowarn: Annotated[bool, Option(FOLIATOOLS, "--nowarn -W", "Hide warnings and notes.")] = False
    ignore: Annotated[
        bool, Option(FOLIATOOLS, "--ignore -i", "Exit with 0 even if a file is invalid.")
    ] = False
    strict_text: Annotated[
        bool, Option(FOLIATOOLS, "--stricttextvalidation -t", "Fail on every text mismatch.")
    ] = False
    autodeclare: Annotated[
        bool, Option(FOLIATOOLS, "--autodeclare -a", "Assume missing declarations.")
    ] = False
    output: Annotated[bool, Option(FOLIATOOLS, "--output -o", "Print each valid document.")] = False
    explicit: Annotated[bool, Option(FOLIATOOLS, "--explicit -x", "Print it in explicit form.")] = (
        False
    )
    keep_version: Annotated[
        bool, Option(FOLIATOOLS, "--keepversion -k", "Print it with its own FoLiA version.")
    ] = False
    fix_processors: Annotated[
        bool,
        Option(FOLIATOOLS, "--fixunassignedprocessor", "If no processor is named, take the first."),
    ] = False
    fix_references: Annotated[
        bool, Option(FOLIATOOLS, "--fixinvalidreferences", "Drop references to missing words.")
    ] = False
    traceback: Annotated[
        bool, Option(FOLIATOOLS, "--traceback -b", "Show where an internal failure happened.")
    ] = False
    debug: Annotated[int, Option(FOLIATOOLS, "--debug -D N", "Log each file, if N is above 0.")] = 0

    @property
    def repairs(self) -> bool:
        return self.fix or self.diff

    @property
    def prints_documents(self) -> bool:
        return self.output or self.explicit
