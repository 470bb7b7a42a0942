"""The options that say how to validate."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from os import PathLike, urandom

from foliavalidator.diagnostics import Severity

StrPath = str | PathLike[str]
MEGABYTE = 1 << 20
SCHEMA_LANGUAGES = ("xsd", "rng")


class UsageError(ValueError):
    """The options, or a file that they name, make no sense. The message is for the user."""


@dataclass(frozen=True, kw_only=True)
class Limits:
    """Bounds on what one input may cost. docs/limits.md describes each."""

    size: int = 16_384 * MEGABYTE
    expansion: int = 250
    depth: int = 2_000
    text: int = 64 * MEGABYTE
    comparisons: int = 5
    members: int = 2_000_000
    diagnostics: int = 250_000
    mends: int = 10_000
    mended: int = 256 * MEGABYTE


@dataclass(frozen=True, kw_only=True)
class Options:
    """The fields mirror the command's flags. Wherever a rule is named, a family may be."""

    select: Collection[str] = ()
    enable: Collection[str] = ()
    disable: Collection[str] = ()
    severities: Mapping[str, Severity] = field(default_factory=dict, hash=False)
    schemas: Sequence[StrPath] = ()
    schema_language: str = "xsd"  # of FoLiA's own schema, which runs first: "xsd" or "rng"
    # What the project demands of each document, as in the table [require] of the configuration.
    require: Mapping[str, object] = field(default_factory=dict, hash=False)
    plugins: Sequence[StrPath] = ()
    deep: bool = False
    set_dirs: Sequence[StrPath] = ()
    offline: bool = False
    allow_hosts: Collection[str] = ()
    cache_dir: StrPath | None = None
    skip_unrelated: bool = False
    limits: Limits = Limits()
    chunk_size: int = 128 * 1024  # How many bytes are read at a time. It never changes the result.
    # For a report that only counts repeats: locate no more than this many diagnostics of one rule
    # and topic. The others come last, with line 0, and with their topic as their message. Related
    # places after the tenth have line 0 too. Leave this unset for fixes and baselines.
    most_located: int | None = None
    # With `most_located`, the causes of which none is located: each a rule, a severity and a topic.
    only_counted: Collection[tuple[str, Severity, str]] = ()
    each_place: bool = False  # Give each place of a group of findings a diagnostic of its own.
    # Set definitions are read once for an Options object and the copies that `replace` makes of it.
    run: str = field(default_factory=lambda: urandom(8).hex(), repr=False)
