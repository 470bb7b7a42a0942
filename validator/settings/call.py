"""The part of the user's command that an offered repair command has to repeat."""

from collections.abc import Sequence

from foliavalidator.report.causes import Call
from foliavalidator.settings.flags import Flags
from foliavalidator.settings.merging import Settings

MAX_REPEATED_PATHS = 4


def call_to_repeat(settings: Settings, named: Sequence[object]) -> Call:
    """Of what was `named`, only paths can be repeated, and not a stream or an upload."""
    flags = settings.flags
    # In these cases the summary may lack findings that --select would repair.
    may_hide_causes = bool(settings.baseline or flags.shard or settings.has_overrides)
    call = Call(_flags_to_repeat(flags), may_hide_causes=may_hide_causes)
    paths = [path for path in named if isinstance(path, str) and path != "-"]
    if len(paths) > MAX_REPEATED_PATHS or len(paths) < len(named):
        return call
    written = (f"./{path}" if path.startswith("-") else path for path in paths)
    return call._replace(paths=tuple(written))


def _flags_to_repeat(flags: Flags) -> tuple[str, ...]:
    """Return the flags that decide which files are read, what is found, and how severe it is."""
    options = {
        "--config": [flags.config],
        "--plugin": flags.plugin,
        "--exclude": flags.exclude,
        "--extension": [flags.extension],
        "--files-from": [flags.files_from],
        "--limit": flags.limit,
        "--set-dir": flags.set_dir,
        "--allow-host": flags.allow_host,
        "--cache-dir": [flags.cache_dir] if flags.deep else [],  # It holds the downloaded sets.
    }
    switches = {
        "--no-config": flags.no_config,
        "--tracked": flags.tracked,
        "--skip-unrelated": flags.skip_unrelated,
        "--deep": flags.deep,
        "--offline": flags.offline,
        "--quick": flags.quick,
        "--stricttextvalidation": flags.strict_text,
        "--autodeclare": flags.autodeclare,
        "--fixunassignedprocessor": flags.fix_processors,
        "--fixinvalidreferences": flags.fix_references,
    }
    words = []
    for name, values in options.items():
        words += [f"{name}={value}" for value in values or () if value]
    words += [name for name, is_on in switches.items() if is_on]
    return tuple(words)
