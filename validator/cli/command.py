"""Reads the command line into `Flags`.

typer does the reading. Loading it takes a quarter of the time of a small run, so a call that has
only paths and well-formed long flags is read without it.
"""

import os
import sys
from inspect import Parameter, Signature
from typing import Annotated, Any

from foliavalidator.options import UsageError
from foliavalidator.settings.flags import FLAGS, Flags, Repeatable
from foliavalidator.settings.foliatools_flags import with_full_names

HELP = """Check FoLiA documents, and report each fault with its place and what to do about it.

A PATH is a file, a folder, an archive, or - for standard input.
To start, try: foliavalidator corpus/"""
EPILOG = (
    "The exit status is 0 if all files are valid, 1 if one is invalid, 2 after a wrong call "
    "or an internal failure, and 3 if a path cannot be read."
)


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
    """Return None for a call that needs typer: for the help, an error, or a short form."""
    by_name = {flag.names[0]: flag for flag in FLAGS.values() if flag.field != "help"}
    values: dict[str, Any] = {}
    paths = []
    remaining = iter(arguments)
    for argument in remaining:
        name, equals, text = argument.partition("=")
        flag = by_name.get(name)
        if not argument.startswith("-"):
            paths.append(argument)
        elif flag and flag.placeholder:
            text = text if equals else next(remaining, "")
            if not text or text.startswith("-"):
                return None
            try:
                value = flag.value_of(text)
            except ValueError:
                return None
            values[flag.field] = values.get(flag.field, []) + value if flag.is_repeatable else value
        elif flag and not equals:
            values[flag.field] = True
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
    paths = typer.Argument(metavar="[PATH]...", hidden=True)  # HELP describes them
    parameters = [
        Parameter("context", Parameter.KEYWORD_ONLY, annotation=typer.Context),
        _parameter("paths", Annotated[Repeatable, paths], None),
    ]
    for flag in FLAGS.values():
        option = typer.Option(
            *flag.names,
            metavar=flag.placeholder,
            help=flag.help,
            rich_help_panel=flag.group,
            hidden=flag.group is None,
            show_default=False,
        )
        parameters.append(_parameter(flag.field, Annotated[flag.annotation, option], flag.default))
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


def _parameter(name: str, annotation: object, default: object) -> Parameter:
    return Parameter(name, Parameter.KEYWORD_ONLY, default=default, annotation=annotation)
