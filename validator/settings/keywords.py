"""Reads the keywords of `Project`, which stand for flags, as `set_dir` does for --set-dir."""

import os
import warnings
from collections.abc import Iterable, Mapping
from typing import Any

from foliavalidator.options import StrPath, UsageError
from foliavalidator.settings import conflicts
from foliavalidator.settings.flags import Flags
from foliavalidator.settings.merging import Settings
from foliavalidator.wording import quote, suggestion

# These flags choose what is checked and how. The others print or write something.
LISTS = (
    "select",
    "enable",
    "disable",
    "schema",
    "plugin",
    "set_dir",
    "allow_host",
    "exclude",
    "limit",
)
SWITCHES = (
    "deep",
    "strict",
    "corpus",
    "offline",
    "cache",
    "tracked",
    "skip_unrelated",
    "no_baseline",
    "no_config",
)
VALUES = ("baseline", "schema_language", "extension", "jobs", "cache_dir", "shard", "scheduler")
KEYWORDS = (*LISTS, *SWITCHES, *VALUES)


def settings_from(config: StrPath | None, keywords: Mapping[str, object]) -> Settings:
    values = {name: _as_flag(name, value) for name, value in keywords.items()}
    flags = Flags(config=None if config is None else os.fspath(config), **values)
    conflicts.check_front_end(flags)
    settings = Settings(flags, warn=warnings.warn)
    conflicts.check_run(flags, settings)
    settings.selection.refuse_if_idle()
    settings.warn_of_idle_rules()
    return settings


def _as_flag(name: str, value: object) -> Any:
    if name not in KEYWORDS:
        hint = suggestion(name, KEYWORDS, "keywords")
        raise UsageError(f"Project has no keyword {quote(name)}{hint}")
    if name in LISTS and value is not None:
        is_list = isinstance(value, Iterable) and not isinstance(value, str)
        return [str(each) for each in (value if is_list else [value])]  # type: ignore[attr-defined]
    return os.fspath(value) if isinstance(value, os.PathLike) else value
