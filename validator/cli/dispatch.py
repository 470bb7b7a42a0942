"""Decides from the flags what the command does: inform, serve, or validate."""

import sys

from foliavalidator.cli import information
from foliavalidator.cli.destinations import tell
from foliavalidator.cli.exit_status import ExitStatus
from foliavalidator.cli.run import run
from foliavalidator.options import UsageError
from foliavalidator.project.paths import UnreadableList
from foliavalidator.settings import conflicts
from foliavalidator.settings.flags import Flags
from foliavalidator.settings.merging import Settings


def dispatch(flags: Flags) -> int:
    """Do what the flags ask for, and return the exit status."""
    if text := information.about_the_program(flags):
        sys.stdout.write(text)
        return ExitStatus.VALID
    conflicts.check_front_end(flags)
    if flags.lsp:
        from foliavalidator import lsp

        return lsp.serve(flags)

    _take_baseline_from_paths(flags)
    settings = Settings(flags)  # this also loads the plugins
    if text := information.about_the_rules(flags):
        sys.stdout.write(text)
        return ExitStatus.VALID
    if flags.test_rules:
        return information.run_rule_examples(flags, settings.options)

    conflicts.check_run(settings)
    settings.selection.refuse_if_idle()
    settings.warn_of_idle_rules()
    if flags.serve:
        from foliavalidator import web

        return web.serve(settings)
    if not (flags.paths or flags.tracked or flags.files_from is not None):
        raise UsageError("name a file, folder or archive to validate (see --help)")
    formats = {flags.format, *(each.partition("=")[0] for each in flags.report or ())}
    if flags.inventory and formats.isdisjoint(("json", "html")):
        raise UsageError("--inventory is part of a report in JSON or HTML: add --report html=FILE")
    try:
        return run(settings)
    except UnreadableList as error:
        tell(f"error: {error}")
        return ExitStatus.UNREADABLE


def _take_baseline_from_paths(flags: Flags) -> None:
    """Accept `--prune-baseline FILE`, since people expect it to work like --write-baseline."""
    if flags.prune_baseline and not flags.baseline:
        if flags.paths and flags.paths[0].endswith(".json"):
            flags.baseline = flags.paths.pop(0)
