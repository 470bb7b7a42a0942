"""Reads the command line into `Flags`.

typer does the reading. Loading it takes a quarter of the time of a small run, so the simple calls
of hooks and CI jobs are read without it.
"""

import os
import sys
from collections.abc import Callable
from dataclasses import Field, fields
from inspect import Parameter, Signature
from typing import Annotated, Any, get_args, get_type_hints

from foliavalidator.options import UsageError
from foliavalidator.report import Format
from foliavalidator.settings.flags import Flags
from foliavalidator.settings.foliatools_flags import with_full_names

HELP = """Check FoLiA documents, and report each fault with its place and what to do about it.

A PATH is a file, a folder, an archive, or - for standard input.
To start, try: foliavalidator corpus/"""
EPILOG = (
    "The exit status is 0 if all files are valid, 1 if one is invalid, 2 after a wrong call "
    "or an internal failure, and 3 if a path cannot be read."
)
PLAIN_SWITCHES = (
    "--cache",
    "--corpus",
    "--deep",
    "--fix",
    "--no-config",
    "--offline",
    "--skip-unrelated",
    "--strict",
    "--tracked",
)
PLAIN_OPTIONS: dict[str, Callable[[str], object]] = {
    "--baseline": str,
    "--config": str,
    "--format": Format,
    "--jobs": int,
}


def parse(arguments: list[str]) -> Flags:
    flags = without_typer(arguments) or with_typer(arguments)
    if sys.platform == "win32" and flags.paths:
        flags.paths = [path for pattern in flags.paths for path in _expand_wildcards(pattern)]
    return flags


def _expand_wildcards(path: str) -> list[str]:
    """Expand `*`, `?` and `~`, which Windows' shells leave to the program, but not brackets."""
    if os.path.lexists(path):
        return [path]
    from glob import glob

    pattern = os.path.expanduser(path).replace("[", "[[]")
    return sorted(glob(pattern, recursive=True)) or [path]


def without_typer(arguments: list[str]) -> Flags | None:
    """Read a call that has only paths and the plain flags. Return None for any other call."""
    values: dict[str, Any] = {}
    paths = []
    remaining = iter(arguments)
    for argument in remaining:
        flag, equals, value = argument.partition("=")
        name = flag.removeprefix("--").replace("-", "_")
        if not argument.startswith("-"):
            paths.append(argument)
        elif argument in PLAIN_SWITCHES:
            values[name] = True
        elif flag in PLAIN_OPTIONS:
            if not equals:
                value = next(remaining, "")
            if not value or value.startswith("-"):
                return None
            try:
                values[name] = PLAIN_OPTIONS[flag](value)
            except ValueError:
                return None
        else:
            return None
    return Flags(paths=paths or None, **values)


def with_typer(arguments: list[str]) -> Flags:
    """Read any call. If it asks for the help, print that and exit."""
    import typer

    def receive(context: Any, **values: Any) -> Flags:
        if values["help"]:
            context.get_help()  # typer prints it
            sys.exit(0)
        return Flags(**values)

    # typer reads the parameters of a function, so this one gets a parameter for each flag.
    hints = get_type_hints(Flags, include_extras=True)
    parameters = [Parameter("context", Parameter.KEYWORD_ONLY, annotation=typer.Context)]
    parameters += [_typer_parameter(field, hints[field.name]) for field in fields(Flags)]
    receive.__signature__ = Signature(parameters)  # type: ignore[attr-defined]
    receive.__annotations__ = {each.name: each.annotation for each in parameters}

    app = typer.Typer(add_completion=False, rich_markup_mode="rich")
    app.command(help=HELP, epilog=EPILOG, add_help_option=False)(receive)
    command = typer.main.get_command(app)
    try:
        result = command.main(with_full_names(arguments), "foliavalidator", standalone_mode=False)
    except Exception as error:  # where click's exceptions live depends on the version of typer
        if hasattr(error, "format_message"):
            raise UsageError(f"{error.format_message()} (see --help)") from None
        raise
    if not isinstance(result, Flags):  # typer answers Ctrl+C with an exit status
        sys.exit(result)
    return result


def _typer_parameter(field: Field[Any], hint: Any) -> Parameter:
    import typer

    if field.name == "paths":
        value_type = hint
        details = typer.Argument(metavar="[PATH]...", hidden=True)  # HELP describes it
    else:
        value_type, option = get_args(hint)
        details = typer.Option(
            *option.names,
            metavar=option.placeholder,
            help=option.help,
            rich_help_panel=option.group,
            hidden=option.group is None,
            show_default=False,
        )
    annotation = Annotated[value_type, details]  # type: ignore[valid-type]
    return Parameter(
        field.name, Parameter.KEYWORD_ONLY, default=field.default, annotation=annotation
    )
