"""The settings that a report has to name, since they narrow or widen its verdict."""

import os
from collections.abc import Collection
from typing import Any

from foliavalidator.engine.registry import RULES
from foliavalidator.options import StrPath
from foliavalidator.settings.merging import Settings


def coverage_of(settings: Settings) -> dict[str, Any]:
    """Return those that are not the default, each by its name as a flag or a key."""
    flags = settings.flags
    options = settings.options
    coverage = {
        "select": _by_family(options.select),
        "enable": _by_family(options.enable),
        "disable": _by_family(options.disable),
        "severity": dict(options.severities),
        "overrides": settings.overridden_paths,
        "strict": settings.strict,
        "deep": options.deep,
        "corpus": settings.corpus,
        "against": flags.against,
        "require": list(options.require),
        "schemas": list(map(_as_shown, options.schemas)),
        "plugins": list(map(_as_shown, options.plugins)),
        "baseline": _as_shown(flags.write_baseline or settings.baseline or ""),
        "exclude": settings.excluded_paths,
        "extension": flags.extension,
        "tracked": flags.tracked,
        "shard": flags.shard,
    }
    return {name: value for name, value in coverage.items() if value}


def _as_shown(path: StrPath) -> str:
    """The configuration makes its paths absolute, but a report may go to another machine."""
    return os.fspath(path).removeprefix(os.path.join(os.getcwd(), ""))


def _by_family(names: Collection[str]) -> list[str]:
    """The configuration spells families out. Name one again if all its rules are there."""
    if not names:
        return []
    partly = {rule.family for rule in RULES.values() if rule.id not in names}
    families = {name: RULES[name].family for name in names if name in RULES}
    shown = (name if families.get(name) in (None, *partly) else families[name] for name in names)
    return list(dict.fromkeys(shown))
