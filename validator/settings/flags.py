"""Every flag of the command, with its help text, in the order in which --help shows them."""

from enum import StrEnum
from typing import Any, get_args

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


class Flag:
    """How a field of `Flags` is written on the command line, and what it holds."""

    def __init__(self, group: str | None, usage: str, help: str, default: object) -> None:
        """`usage` has the names, and then the word for the value, as in "--jobs -j N"."""
        self.group = group
        self.help = help
        self.names = usage.split()
        self.placeholder = None if self.names[-1].startswith("-") else self.names.pop()
        self.default = default if self.placeholder else False

    def __set_name__(self, owner: type, field: str) -> None:
        self.field = field
        self.annotation = owner.__annotations__[field]
        FLAGS[field] = self

    @property
    def is_repeatable(self) -> bool:
        return bool(self.annotation == Repeatable)

    def value_of(self, text: str) -> Any:
        """Convert what follows the flag. Raise `ValueError` if it is not of the right type."""
        value_type = next(iter(get_args(self.annotation)), self.annotation)  # without its None
        return [text] if self.is_repeatable else value_type(text)


FLAGS: dict[str, Flag] = {}  # by the name of the field


def _flag(group: str | None, usage: str, help: str, default: object = None) -> Any:
    """To a type checker, the result has the type of the field."""
    return Flag(group, usage, help, default)


class Colour(StrEnum):
    AUTO = "auto"
    ALWAYS = "always"
    NEVER = "never"


class SchemaLanguage(StrEnum):
    XSD = "xsd"
    RNG = "rng"


Repeatable = list[str] | None


class Flags:
    """What the command line says. `cli.command` makes the parser from these fields."""

    paths: Repeatable = None

    serve: bool = _flag(COMMON, "--serve", "Review and repair the faults in your browser.")
    fix: bool = _flag(COMMON, "--fix", "Make the safe repairs in the files themselves.")
    diff: bool = _flag(COMMON, "--diff", "Show what --fix would change, and change nothing.")
    explain: str | None = _flag(COMMON, "--explain RULE", "Explain a rule, with examples.")
    deep: bool = _flag(COMMON, "--deep -d", "Also check each class against its set definition.")
    strict: bool = _flag(COMMON, "--strict", "Fail on warnings as well as errors.")

    select: Repeatable = _flag(RULES, "--select RULES", "Report only these rules or families.")
    enable: Repeatable = _flag(RULES, "--enable RULES", "Turn on more rules, such as quality.")
    disable: Repeatable = _flag(RULES, "--disable RULES", "Turn these rules or families off.")
    corpus: bool = _flag(RULES, "--corpus", "Also check the documents against each other.")
    against: str | None = _flag(
        RULES, "--against REV|PATH", "Also find what was lost since a git revision or a release."
    )
    schema: Repeatable = _flag(
        RULES, "--schema FILE", "Also apply your own RelaxNG, XSD or Schematron schema."
    )
    schema_language: SchemaLanguage | None = _flag(
        RULES, "--schema-language xsd|rng", "Run FoLiA's schema as XSD (default) or RelaxNG."
    )
    plugin: Repeatable = _flag(RULES, "--plugin FILE", "Load your own rules from a Python file.")
    test_rules: bool = _flag(RULES, "--test-rules", "Test your own rules on their examples.")

    set_dir: Repeatable = _flag(SETS, "--set-dir DIR", "Look for set definitions in this folder.")
    offline: bool = _flag(SETS, "--offline", "Never download a set definition.")
    allow_host: Repeatable = _flag(
        SETS, "--allow-host HOST", "Allow downloads from this private host."
    )
    write_sets: str | None = _flag(
        SETS, "--write-sets DIR", "Write a definition of each set that is in use."
    )

    unsafe_fixes: bool = _flag(
        REPAIRS, "--unsafe-fixes", "Also make the repairs that involve a guess."
    )
    cause: str | None = _flag(
        REPAIRS, "--cause ID", "Repair only one cause. The summary gives its ID."
    )
    choose: str | None = _flag(
        REPAIRS, "--choose CHOICE", "Settle the selected faults by a choice that the report offers."
    )
    upgrade: bool = _flag(REPAIRS, "--upgrade", "With --fix, also bring documents to FoLiA 2.5.")
    port: int | None = _flag(
        REPAIRS, "--port N", "Serve the page on this port. 0 picks a free one."
    )
    no_browser: bool = _flag(
        REPAIRS, "--no-browser", "Print the page's address, and open no browser."
    )

    write_baseline: str | None = _flag(
        BASELINE, "--write-baseline FILE", "Record today's faults in FILE."
    )
    baseline: str | None = _flag(
        BASELINE, "--baseline FILE", "Report only faults that are not in FILE."
    )
    prune_baseline: bool = _flag(
        BASELINE, "--prune-baseline", "Remove repaired faults from the baseline."
    )
    no_baseline: bool = _flag(BASELINE, "--no-baseline", "Report the recorded faults too.")

    exclude: Repeatable = _flag(
        INPUT, "--exclude PATTERN", "Leave out paths that match the pattern."
    )
    files_from: str | None = _flag(
        INPUT, "--files-from FILE", "Read the paths from FILE, one per line."
    )
    tracked: bool = _flag(INPUT, "--tracked", "Check the documents that git tracks.")
    skip_unrelated: bool = _flag(INPUT, "--skip-unrelated", "Skip named files that are not FoLiA.")
    limit: Repeatable = _flag(INPUT, "--limit NAME=N", "Change a limit, as in text=200M.")

    format: Format = _flag(
        REPORTS, "--format FORMAT", f"Print one of: {', '.join(Format)}.", default=Format.TEXT
    )
    report: Repeatable = _flag(
        REPORTS, "--report FORMAT=PATH", "Also write a file, as in html=report.html."
    )
    inventory: bool = _flag(
        REPORTS, "--inventory", "Add each file's checksum and counts to JSON and HTML."
    )
    statistics: bool = _flag(REPORTS, "--statistics", "Count the findings by rule.")
    show_all: bool = _flag(REPORTS, "--show-all", "Show every finding, repeated ones too.")
    color: Colour = _flag(
        REPORTS, "--color WHEN", "Use colour: auto, always or never.", default=Colour.AUTO
    )

    jobs: int | None = _flag(SCALE, "--jobs -j N", "Use N processes instead of one for each core.")
    cache: bool = _flag(SCALE, "--cache", "Reuse the results of unchanged files.")
    cache_dir: str | None = _flag(
        SCALE, "--cache-dir DIR", "Keep results and downloads in this folder."
    )
    shard: str | None = _flag(SCALE, "--shard K/N", "Split the files in N parts, and check part K.")
    scheduler: str | None = _flag(SCALE, "--scheduler ADDRESS", "Run on this Dask cluster.")

    config: str | None = _flag(
        SETUP, "--config FILE", "Use this configuration, and trust its plugins."
    )
    no_config: bool = _flag(SETUP, "--no-config", "Use no configuration file.")
    lsp: bool = _flag(SETUP, "--lsp", "Run as a language server for an editor.")
    # Editors add these two by themselves. The server always uses the standard streams, and it ends
    # when the editor closes them, so it needs neither.
    stdio: bool = _flag(HIDDEN, "--stdio", "")
    client_process_id: str | None = _flag(HIDDEN, "--clientProcessId PID", "")
    print_schema: SchemaLanguage | None = _flag(
        SETUP, "--print-schema xsd|rng", "Print FoLiA's schema for an XML editor."
    )

    list_rules: bool = _flag(ABOUT, "--list-rules", "List all rules.")
    version: bool = _flag(ABOUT, "--version -v -V", "Show the version.")
    help: bool = _flag(ABOUT, "--help -h", "Show this help.")

    quick: bool = _flag(FOLIATOOLS, "--quick -q", "Only warn where the schema alone objects.")
    recurse: bool = _flag(FOLIATOOLS, "--recurse -r", "Enter subfolders. This is always on.")
    extension: str | None = _flag(FOLIATOOLS, "--extension -E EXT", "In folders, check only *.EXT.")
    nowarn: bool = _flag(FOLIATOOLS, "--nowarn -W", "Hide warnings and notes.")
    ignore: bool = _flag(FOLIATOOLS, "--ignore -i", "Exit with 0 even if a file is invalid.")
    strict_text: bool = _flag(
        FOLIATOOLS, "--stricttextvalidation -t", "Fail on every text mismatch."
    )
    autodeclare: bool = _flag(FOLIATOOLS, "--autodeclare -a", "Assume missing declarations.")
    output: bool = _flag(FOLIATOOLS, "--output -o", "Print each valid document.")
    explicit: bool = _flag(FOLIATOOLS, "--explicit -x", "Print it in explicit form.")
    keep_version: bool = _flag(
        FOLIATOOLS, "--keepversion -k", "Print it with its own FoLiA version."
    )
    fix_processors: bool = _flag(
        FOLIATOOLS, "--fixunassignedprocessor", "If no processor is named, take the first."
    )
    fix_references: bool = _flag(
        FOLIATOOLS, "--fixinvalidreferences", "Drop references to missing words."
    )
    traceback: bool = _flag(
        FOLIATOOLS, "--traceback -b", "Show where an internal failure happened."
    )
    debug: int = _flag(FOLIATOOLS, "--debug -D N", "Log each file, if N is above 0.", default=0)

    def __init__(self, **values: object) -> None:
        vars(self).update({field: flag.default for field, flag in FLAGS.items()}, **values)

    def changed(self, **values: object) -> "Flags":
        return Flags(**(vars(self) | values))

    def as_written(self, *fields: str) -> list[str]:
        """Return the arguments that give these fields their values, such as --jobs=2."""
        arguments = []
        for field in fields:
            flag = FLAGS[field]
            value = getattr(self, field)
            if not value or value == flag.default:
                continue
            if flag.placeholder is None:
                arguments.append(flag.names[0])
            else:
                values = value if flag.is_repeatable else [value]
                arguments += [f"{flag.names[0]}={each}" for each in values if each]
        return arguments

    @property
    def repairs(self) -> bool:
        return self.fix or self.diff

    @property
    def prints_documents(self) -> bool:
        return self.output or self.explicit
