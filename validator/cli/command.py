"""Reads the command line. typer does that, but for the plainest calls."""

import os
import sys
from collections.abc import Callable
from dataclasses import fields, replace
from inspect import Parameter, Signature
from typing import Any, get_type_hints

from foliavalidator.cli.flags import Flags
from foliavalidator.cli.incumbent import with_full_names
from foliavalidator.options import UsageError
from foliavalidator.reporters import Format

HELP = "Validate FoLiA documents: every fault once, at its place, with what to do about it."
EPILOG = "Exit status: 0 valid, 1 invalid, 2 wrong call or internal failure, 3 unreadable path."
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
        return replace(flags, paths=[path for each in flags.paths for path in _expanded(each)])
    return flags


def _expanded(path: str) -> list[str]:
    """Windows' shells leave `*`, `?` and `~` to the program. Brackets are plain characters."""
    if os.path.lexists(path):
        return [path]
    from glob import glob

    pattern = os.path.expanduser(path).replace("[", "[[]")
    return sorted(glob(pattern, recursive=True)) or [path]


def without_typer(arguments: list[str]) -> Flags | None:
    """The calls of hooks and CI jobs, for which loading typer would take a fifth of the time."""
    values: dict[str, Any] = {}
    paths, rest = [], iter(arguments)
    for argument in rest:
        flag, equals, value = argument.partition("=")
        name = flag.removeprefix("--").replace("-", "_")
        if not argument.startswith("-"):
            paths.append(argument)
        elif argument in PLAIN_SWITCHES:
            values[name] = True
        elif flag in PLAIN_OPTIONS and not (
            value := value if equals else next(rest, "-")
        ).startswith("-"):
            try:
                values[name] = PLAIN_OPTIONS[flag](value)
            except ValueError:
                return None
        else:
            return None
    return Flags(paths=paths or None, **values)


def with_typer(arguments: list[str]) -> Flags:
    import typer

    def receive(**values: Any) -> Flags:
        return Flags(**values)

    # typer wants a function, so this one is given the signature of `Flags`.
    receive.__annotations__ = types = get_type_hints(Flags, include_extras=True)
    receive.__signature__ = Signature(  # type: ignore[attr-defined]
        [
            Parameter(
                field.name,
                Parameter.KEYWORD_ONLY,
                default=field.default,
                annotation=types[field.name],
            )
            for field in fields(Flags)
        ]
    )
    app = typer.Typer(add_completion=False, rich_markup_mode="rich")
    app.command(help=HELP, epilog=EPILOG, context_settings={"help_option_names": ["-h", "--help"]})(
        receive
    )
    command = typer.main.get_command(app)
    try:
        result = command.main(with_full_names(arguments), "foliavalidator", standalone_mode=False)
    except Exception as error:  # click's classes live in different places in different typers
        if hasattr(error, "format_message"):
            raise UsageError(f"{error.format_message()} (see --help)") from None
        raise
    if not isinstance(result, Flags):  # the help has been shown
        sys.exit(result)
    return result
