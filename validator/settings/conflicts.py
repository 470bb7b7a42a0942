"""Refuses flags that do not go together."""

import re

from foliavalidator.api.plugins import load_rules
from foliavalidator.engine.registry import PLUGIN, RULES
from foliavalidator.inputs.discovery import STANDARD_INPUT
from foliavalidator.options import UsageError
from foliavalidator.parsing.syntax import FORBIDDEN_CHARACTERS
from foliavalidator.settings.flags import Flags
from foliavalidator.settings.merging import Settings
from foliavalidator.wording import describe_character, quote, suggestion, visible

HIGHEST_PORT = 65_535
REPAIRING = ("fix", "diff", "unsafe_fixes", "cause", "choose", "upgrade")
WRITING = ("write_baseline", "prune_baseline", "write_sets", "report", "output", "explicit")
ABOUT_A_RUN = ("against", "inventory")
FOR_THE_TERMINAL = ("format", "statistics", "shard", "test_rules")


def check_front_end(flags: Flags) -> None:
    """Refuse the flags that mean nothing to the editor, the page or the terminal."""
    if flags.lsp:
        _check_language_server(flags)
    elif flags.stdio or flags.client_process_id:
        raise UsageError("--stdio and --clientProcessId need --lsp")
    if flags.serve:
        _check_review_page(flags)
    elif flags.port is not None or flags.no_browser:
        raise UsageError("--port and --no-browser need --serve")
    if flags.jobs is not None and flags.jobs < 1:
        raise UsageError("--jobs needs a number from 1 up")


def check_run(settings: Settings) -> None:
    """Refuse the flags that one run in the terminal cannot combine."""
    flags = settings.flags
    if flags.unsafe_fixes and not flags.repairs:
        raise UsageError("--unsafe-fixes needs --fix or --diff")
    if flags.cause is not None and not flags.repairs:
        raise UsageError("--cause needs --fix or --diff")
    if flags.cause is not None and not re.fullmatch("[0-9a-f]{8}", flags.cause):
        raise UsageError("--cause needs an ID from a command that the summary offers")
    if flags.choose is not None:
        _check_choice(flags, flags.choose)
    if flags.upgrade and not flags.repairs:
        raise UsageError("--upgrade needs --fix or --diff")
    if flags.upgrade and (flags.cause or flags.choose):
        raise UsageError("--upgrade is a step of its own, and does not go with --cause or --choose")
    if flags.repairs and flags.prints_documents:
        raise UsageError("-o and -x do not go with --fix or --diff")
    if flags.fix and not flags.diff and STANDARD_INPUT in (flags.paths or ()):
        raise UsageError("--fix cannot write to standard input; --diff shows the repairs")
    if flags.shard and settings.corpus:
        raise UsageError("--corpus has to see all documents, so it does not go with --shard")
    if flags.against == "":
        raise UsageError("--against needs a git revision, or the path of an earlier version")
    if flags.shard and flags.against:
        raise UsageError("--against has to see all documents, so it does not go with --shard")
    if flags.shard and flags.write_sets:
        raise UsageError("--write-sets has to see all documents, so it does not go with --shard")
    if flags.prune_baseline and not settings.baseline:
        raise UsageError("--prune-baseline needs a baseline: name it with --baseline FILE")
    if flags.prune_baseline and flags.write_baseline:
        raise UsageError("--prune-baseline does not go with --write-baseline, which adds faults")


def _check_choice(flags: Flags, choice: str) -> None:
    name, has_value, value = choice.partition("=")
    if not flags.select and not flags.cause:
        raise UsageError("--choose needs --select RULE or --cause ID, to say what it is for")
    if not flags.repairs:
        raise UsageError("--choose needs --fix or --diff")
    if flags.unsafe_fixes:
        raise UsageError("--choose makes its choice alone, so it does not go with --unsafe-fixes")
    if name == "set" and value in ("", "VALUE"):
        raise UsageError("--choose set needs the value to write, as in --choose set=NOUN")
    if name != "set" and has_value:
        raise UsageError(f"--choose {visible(name)} takes no value")
    if forbidden := re.search(f"[{FORBIDDEN_CHARACTERS}]", value):
        raise UsageError(f"--choose: XML cannot hold {describe_character(forbidden[0])}")
    load_rules()
    known = {each.name for rule in RULES.values() for each in rule.choices}
    # A plugin's finding may bring a choice that its rule does not list.
    if name not in known and not any(rule.family == PLUGIN for rule in RULES.values()):
        hint = suggestion(name, sorted(known), "choices")
        raise UsageError(f"there is no choice {quote(name)}{hint}")


def _check_language_server(flags: Flags) -> None:
    if flags.paths or flags.files_from or flags.tracked:
        raise UsageError("--lsp takes no paths: the editor sends the documents")
    if flags.serve:
        raise UsageError("--lsp does not go with --serve")
    if name := _first_given(flags, *REPAIRING, *WRITING, *ABOUT_A_RUN):
        raise UsageError(f"--lsp writes no files or reports, so it does not go with {name}")


def _check_review_page(flags: Flags) -> None:
    if flags.port is not None and not 0 <= flags.port <= HIGHEST_PORT:
        raise UsageError(f"--port needs a number from 0 to {HIGHEST_PORT}")
    if STANDARD_INPUT in (flags.paths or ()):
        raise UsageError("--serve cannot read a document from standard input; name a file")
    if flags.tracked or flags.files_from is not None:
        raise UsageError("--serve does not go with --tracked or --files-from; name a folder")
    if name := _first_given(flags, *REPAIRING, *WRITING, *ABOUT_A_RUN, *FOR_THE_TERMINAL):
        raise UsageError(f"--serve reports and repairs on its page, so it does not go with {name}")


def _first_given(flags: Flags, *fields: str) -> str | None:
    return next((argument.partition("=")[0] for argument in flags.as_written(*fields)), None)
