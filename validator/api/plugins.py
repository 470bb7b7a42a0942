"""Loads the built-in rules, and those of other packages and files."""

import os
import sys
from _thread import RLock  # The module threading takes a millisecond to import.
from collections.abc import Callable, Iterable
from functools import cache, partial
from importlib import import_module
from types import ModuleType

from foliavalidator.engine.registry import RULES
from foliavalidator.options import StrPath, UsageError
from foliavalidator.wording import visible

ENTRY_POINT_GROUP = "foliavalidator.rules"
_loading = RLock()


def load_rules(files: Iterable[StrPath] = (), *, optional: bool = True) -> None:
    """Load the built-in rules, the installed plugins, and the plugins in these files.

    Without `optional`, the families that a plain run does not need are left for later.
    """
    with _loading:
        _load_built_in()
        # These come before any plugin, so that a plugin cannot take one of their ids.
        if optional or files or _may_have_entry_points():
            _load_optional()
        _load_installed()
        for file in files:
            _load_file(os.path.abspath(file))


RULES.load_the_rest = load_rules


def load_family(family: str) -> None:
    """Load one of the built-in families that a plain run does without."""
    with _loading:
        import_module(f"foliavalidator.rules.{family}")


@cache
def _load_built_in() -> None:
    import_module("foliavalidator.rules")


@cache
def _load_optional() -> None:
    import_module("foliavalidator.rules").load_optional_families()


@cache
def _load_installed() -> None:
    if _may_have_entry_points():
        from importlib.metadata import entry_points

        for entry_point in entry_points(group=ENTRY_POINT_GROUP):
            _load(entry_point.value, entry_point.load)


@cache
def _may_have_entry_points() -> bool:
    """Look without importlib.metadata, whose import takes longer than checking a small file."""
    heading = f"[{ENTRY_POINT_GROUP}]".encode()
    for folder in sys.path:
        if os.path.isfile(folder):  # a zipped package
            return True
        try:
            names = os.listdir(folder or ".")
        except OSError:
            continue
        for name in names:
            if name.endswith((".dist-info", ".egg-info")):
                listed = os.path.join(folder, name, "entry_points.txt")
                if os.access(listed, os.R_OK) and heading in _read(listed):
                    return True
    return False


@cache
def _load_file(path: str) -> None:
    _load(path, partial(_run_file, path))


def _run_file(path: str) -> None:
    module = ModuleType(f"foliavalidator_plugin_{len(sys.modules)}")
    module.__file__ = path
    sys.modules[module.__name__] = module
    exec(compile(_read(path), path, "exec"), module.__dict__)


def _read(path: str) -> bytes:
    with open(path, "rb") as file:
        return file.read()


def _load(name: str, run: Callable[[], object]) -> None:
    known = set(RULES)
    try:
        run()
    except Exception as error:
        for added in set(RULES).difference(known):
            del RULES[added]
        cause = visible(f"{type(error).__name__}: {error}")
        raise UsageError(f"cannot load the plugin {visible(name)}: {cause}") from error
