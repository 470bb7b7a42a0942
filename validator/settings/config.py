"""Finds and reads foliavalidator.toml, or the [tool.foliavalidator] table of pyproject.toml."""

import codecs
import os
from collections.abc import Collection
from dataclasses import dataclass, field, fields
from typing import Any

from foliavalidator.diagnostics import Severity
from foliavalidator.options import UsageError
from foliavalidator.settings.flags import SchemaLanguage
from foliavalidator.wording import quote, suggestion, visible

FILE_NAME = "foliavalidator.toml"
PROJECT_FILE = "pyproject.toml"
OFF = "off"
SEVERITIES = [*map(str, Severity), OFF]
PATH_KEYS = ("schemas", "set-dirs", "plugins")
OVERRIDE_KEYS = ("paths", "select", "enable", "disable", "severity", "schemas", "deep", "require")
TYPE_NAMES = {bool: "true or false", list: "a list", dict: "a table", str: "a string"}


@dataclass(eq=False, repr=False)
class Config:
    """The file, or one of its overrides. Its keys are these names, written with hyphens."""

    select: list[str] = field(default_factory=list)
    enable: list[str] = field(default_factory=list)
    disable: list[str] = field(default_factory=list)
    severity: dict[str, str] = field(default_factory=dict)
    strict: bool = False
    exclude: list[str] = field(default_factory=list)
    require: dict[str, object] = field(default_factory=dict)
    schemas: list[str] = field(default_factory=list)
    schema_language: str = "xsd"
    plugins: list[str] = field(default_factory=list)
    deep: bool | None = None  # None means that an override leaves it as it is
    set_dirs: list[str] = field(default_factory=list)
    offline: bool = False
    allow_hosts: list[str] = field(default_factory=list)
    corpus: bool = False
    baseline: str = ""
    limits: dict[str, int | str] = field(default_factory=dict)
    overrides: list["Config"] = field(default_factory=list)
    paths: list[str] = field(default_factory=list)  # only an override has these


TOP_KEYS = [each.name.replace("_", "-") for each in fields(Config) if each.name != "paths"]


def find_config(start: str | None = None) -> str | None:
    """Return the nearest configuration, looking upwards from `start` or the current folder."""
    folder = os.path.abspath(start or os.curdir)
    while True:
        own_file = os.path.join(folder, FILE_NAME)
        if os.path.isfile(own_file):
            return own_file
        project_file = os.path.join(folder, PROJECT_FILE)
        if _has_our_table(project_file):
            return project_file
        parent = os.path.dirname(folder)
        if parent == folder:
            return None
        folder = parent


def read_config(path: str) -> Config:
    """Read and check the file. Paths in the result lead there from the current folder."""
    content = _parse_toml(path)
    table = _our_table(content)
    if table is None and os.path.basename(path) == PROJECT_FILE:
        raise UsageError(f"{visible(path)} has no table [tool.foliavalidator]")
    try:
        return _read_table(content if table is None else table, TOP_KEYS, os.path.dirname(path))
    except UsageError as error:
        raise UsageError(f"{visible(path)}: {error}") from None


def _has_our_table(project_file: str) -> bool:
    if not (os.path.isfile(project_file) and os.access(project_file, os.R_OK)):
        return False
    text = _read_text(project_file)
    if "foliavalidator" not in text:
        return False
    try:
        return _our_table(_parse_toml(project_file)) is not None
    except UsageError:  # a broken file is reported only if it is meant to configure this program
        return "tool.foliavalidator" in text


def _read_text(path: str) -> str:
    with open(path, "rb") as file:
        content = file.read()
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return content.decode("utf-16", "replace")
    return content.decode("utf-8-sig", "surrogateescape")


def _parse_toml(path: str) -> dict[str, Any]:
    import tomllib

    try:
        return tomllib.loads(_read_text(path))
    except OSError as error:
        message = f"cannot read the configuration {visible(path)}: {error.strerror}"
        raise UsageError(message) from None
    except (ValueError, RecursionError) as error:
        raise UsageError(visible(f"{path} is not valid TOML: {error}")) from None


def _our_table(content: dict[str, Any]) -> object:
    tools = content.get("tool")
    return tools.get("foliavalidator") if isinstance(tools, dict) else None


def _read_table(table: object, keys: Collection[str], folder: str) -> Config:
    if not isinstance(table, dict):
        raise UsageError("the settings have to be a table")
    config = Config()
    for key, value in table.items():
        if key not in keys:
            raise UsageError(f"there is no key {quote(key)}{suggestion(key, keys, 'keys')}")
        name = key.replace("-", "_")
        typed = _with_type_of(getattr(config, name), key, value)
        setattr(config, name, _read_value(key, typed, folder))
    if "paths" in keys and not config.paths:
        raise UsageError('each of the overrides needs paths = ["..."]')
    return config


def _with_type_of(default: object, key: str, value: object) -> object:
    """Check that the value has the type of the default. One string may stand for a list."""
    expected = bool if default is None else type(default)
    if expected is list and isinstance(value, str):
        return [value]
    if type(value) is not expected:
        raise UsageError(f"{key} has to be {TYPE_NAMES[expected]}")
    return value


def _read_value(key: str, value: Any, folder: str) -> object:
    if key == "overrides":
        return [_read_table(each, OVERRIDE_KEYS, folder) for each in value]
    if isinstance(value, list) and not all(isinstance(each, str) for each in value):
        raise UsageError(f"{key} has to be a list of strings")
    if key in PATH_KEYS:
        return [os.path.join(folder, each) for each in value]
    if key == "baseline" and value:
        return os.path.join(folder, value)
    if key == "severity":
        _check_severities(value)
    elif key == "schema-language":
        _check_schema_language(value)
    elif key == "require":
        from foliavalidator.document.requirements import read_requirements

        read_requirements(value)
    return value


def _check_severities(table: dict[str, object]) -> None:
    for rule, value in table.items():
        if value not in SEVERITIES:
            hint = suggestion(str(value), SEVERITIES, "severities")
            raise UsageError(f"{quote(rule)} cannot have the severity {quote(str(value))}{hint}")


def _check_schema_language(language: str) -> None:
    if language not in list(SchemaLanguage):
        hint = suggestion(language, list(SchemaLanguage), "languages")
        raise UsageError(f"there is no schema language {quote(language)}{hint}")
