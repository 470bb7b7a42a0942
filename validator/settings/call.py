"""The part of the user's command that an offered repair command has to repeat."""

from collections.abc import Sequence

from foliavalidator.inputs.discovery import Entry
from foliavalidator.report.causes import Call
from foliavalidator.settings.flags import Flags
from foliavalidator.settings.merging import Settings

MAX_REPEATED_PATHS = 4


def call_to_repeat(settings: Settings, named: Sequence[str | Entry]) -> Call:
    """Of what was `named`, only paths can be repeated, and not a stream."""
    flags = settings.flags
    # In these cases the summary may lack findings that --select would repair.
    may_hide_causes = bool(settings.baseline or flags.shard or settings.has_overrides)
    call = Call(
        _flags_to_repeat(flags),
        may_hide_causes=may_hide_causes,
        baseline=tuple(flags.as_written("baseline", "no_baseline")),
    )
    names = (path.name if isinstance(path, Entry) else path for path in named)
    paths = [name for name in names if name != "-"]
    if len(paths) > MAX_REPEATED_PATHS or len(paths) < len(named):
        return call
    written = (f"./{path}" if path.startswith("-") else path for path in paths)
    return call._replace(paths=tuple(written))


def _flags_to_repeat(flags: Flags) -> tuple[str, ...]:
    """Return the flags that decide which files are read, what is found, and how severe it is."""
    fields = ["config", "plugin", "exclude", "extension", "files_from", "limit"]
    fields += ["set_dir", "allow_host"]
    if flags.deep:
        fields.append("cache_dir")  # It holds the downloaded sets.
    fields += ["no_config", "tracked", "skip_unrelated", "deep", "offline"]
    fields += ["quick", "strict_text", "autodeclare", "fix_processors", "fix_references"]
    return tuple(flags.as_written(*fields))
