"""Finds and reads foliavalidator.toml, or its table in pyproject.toml."""

import os
from collections.abc import Collection
from dataclasses import dataclass, field, fields
from typing import Any

from foliavalidator.diagnostics import Severity
from foliavalidator.options import UsageError
from foliavalidator.wording import did_you_mean, listing, quote, visible

FILE_NAME = "foliavalidator.toml"
PROJECT_FILE = "pyproject.toml"
OFF = "off"
PATH_KEYS = ("schemas", "set-dirs", "plugins")
OVERRIDE_KEYS = ("paths", "select", "enable", "disable", "severity", "schemas", "deep")


@dataclass(eq=False, repr=False)
class Config:
    """The file's keys are these names, with hyphens. An override has `OVERRIDE_KEYS` only."""

    select: list[str] = field(default_factory=list)
    enable: list[str] = field(default_factory=list)
    disable: list[str] = field(default_factory=list)
    severity: dict[str, str] = field(default_factory=dict)
    strict: bool = False
    exclude: list[str] = field(default_factory=list)
    schemas: list[str] = field(default_factory=list)
    plugins: list[str] = field(default_factory=list)
    deep: bool | None = None
    set_dirs: list[str] = field(default_factory=list)
    offline: bool = False
    allow_hosts: list[str] = field(default_factory=list)
    corpus: bool = False
    baseline: str = ""
    limits: dict[str, int | str] = field(default_factory=dict)
    overrides: list["Config"] = field(default_factory=list)
    paths: list[str] = field(default_factory=list)


_KEYS = [each.name.replace("_", "-") for each in fields(Config) if each.name != "paths"]


def find_config(start: str | None = None) -> str | None:
    """The nearest, from this folder or the current one upwards."""
    folder, below = os.path.abspath(start or os.curdir), None
    while folder != below:
        if os.path.isfile(own := os.path.join(folder, FILE_NAME)):
            return own
        project = os.path.join(folder, PROJECT_FILE)
        if os.path.isfile(project) and os.access(project, os.R_OK):
            if "foliavalidator" in _text(project) and _is_configured(project):
                return project
        folder, below = os.path.dirname(folder), folder
    return None


def _is_configured(project: str) -> bool:
    try:
        return _own_table(_parsed(project)) is not None
    except UsageError:  # a broken file is our concern only if it speaks to us
        return "tool.foliavalidator" in _text(project)


def read_config(path: str) -> Config:
    content = _parsed(path)
    table = _own_table(content)
    if table is None and os.path.basename(path) == PROJECT_FILE:
        raise UsageError(f"{visible(path)} has no [tool.foliavalidator]")
    try:
        return _config(content if table is None else table, _KEYS, os.path.dirname(path))
    except UsageError as error:
        raise UsageError(f"{visible(path)}: {error}") from None


def _text(path: str) -> str:
    with open(path, "rb") as file:
        content = file.read()
    codec = "utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"
    return content.decode(codec, "surrogateescape" if codec != "utf-16" else "replace")


def _parsed(path: str) -> dict[str, Any]:
    import tomllib

    try:
        return tomllib.loads(_text(path))
    except OSError as error:
        raise UsageError(
            f"cannot read the configuration {visible(path)}: {error.strerror}"
        ) from None
    except (ValueError, RecursionError) as error:
        raise UsageError(visible(f"{path} is not valid TOML: {error}")) from None


def _own_table(content: dict[str, Any]) -> object:
    tools = content.get("tool")
    return tools.get("foliavalidator") if isinstance(tools, dict) else None


def _config(table: object, keys: Collection[str], folder: str) -> Config:
    if not isinstance(table, dict):
        raise UsageError("expected a table of settings")
    config = Config()
    for key, value in table.items():
        if key not in keys:
            hint = did_you_mean(key, keys) or f"; the keys are {listing(keys, most=len(keys))}"
            raise UsageError(f"there is no key {quote(key)}{hint}")
        name = key.replace("-", "_")
        setattr(config, name, _value(key, value, getattr(config, name), folder))
    if "paths" in keys and not config.paths:
        raise UsageError('each of the overrides needs paths = ["..."]')
    return config


def _value(key: str, value: Any, default: object, folder: str) -> object:
    expected: Any = bool if default is None else type(default)
    if expected is list and isinstance(value, str):
        value = [value]
    if type(value) is not expected:
        words = {bool: "true or false", list: "a list", dict: "a table", str: "a string"}
        raise UsageError(f"{key} has to be {words[expected]}")
    if key == "overrides":
        return [_config(each, OVERRIDE_KEYS, folder) for each in value]
    if isinstance(value, list) and not all(isinstance(each, str) for each in value):
        raise UsageError(f"{key} has to be a list of strings")
    if key == "severity":
        for rule, level in value.items():
            if level not in (levels := [*map(str, Severity), OFF]):
                hint = did_you_mean(str(level), levels) or f"; use {listing(levels, 'or')}"
                raise UsageError(f"{quote(str(level))}, for {quote(rule)}, is no severity{hint}")
    if key in PATH_KEYS:
        return [os.path.join(folder, each) for each in value]
    return os.path.join(folder, value) if key == "baseline" and value else value
