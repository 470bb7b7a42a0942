"""Reads the keywords of `Project`, which stand for flags, as `set_dir` does for --set-dir."""

import os
import warnings
from collections.abc import Iterable, Mapping
from typing import Any

from foliavalidator.options import StrPath, UsageError
from foliavalidator.settings import conflicts
from foliavalidator.settings.flags import FLAGS, Flags
from foliavalidator.settings.merging import Settings
from foliavalidator.wording import quote, suggestion

# These flags choose what is checked and how. The others print or write something.
_RULES = ("select", "enable", "disable", "strict", "corpus", "schema", "schema_language", "plugin")
_SETS = ("deep", "set_dir", "offline", "allow_host")
_FILES = ("exclude", "extension", "tracked", "skip_unrelated", "limit")
_SCALE = ("jobs", "cache", "cache_dir", "shard", "scheduler")
_OTHERS = ("against", "inventory", "baseline", "no_baseline", "no_config")
KEYWORDS = (*_RULES, *_SETS, *_FILES, *_SCALE, *_OTHERS)


def settings_from(config: StrPath | None, keywords: Mapping[str, object]) -> Settings:
    values = {name: _as_flag(name, value) for name, value in keywords.items()}
    flags = Flags(config=None if config is None else os.fspath(config), **values)
    conflicts.check_front_end(flags)
    settings = Settings(flags, warn=warnings.warn)
    conflicts.check_run(settings)
    settings.selection.refuse_if_idle()
    settings.warn_of_idle_rules()
    return settings


def _as_flag(name: str, value: object) -> Any:
    if name not in KEYWORDS:
        hint = suggestion(name, KEYWORDS, "keywords")
        raise UsageError(f"Project has no keyword {quote(name)}{hint}")
    if FLAGS[name].is_repeatable and value is not None:
        if isinstance(value, str) or not isinstance(value, Iterable):
            return [str(value)]
        return [str(each) for each in value]
    return os.fspath(value) if isinstance(value, os.PathLike) else value
