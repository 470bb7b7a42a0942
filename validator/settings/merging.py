"""Merges the flags and the configuration into the options for each path."""

import os
import re
import sys
from collections.abc import Callable, Iterable, Mapping
from dataclasses import fields, replace
from functools import cached_property
from typing import NamedTuple

from foliavalidator.api.plugins import load_family, load_rules
from foliavalidator.api.policy import families_first, policy_for, rules_named
from foliavalidator.api.selection import AS_FLAGS, Selection, lacking
from foliavalidator.diagnostics import Severity
from foliavalidator.engine.registry import CHANGES, DEFINITIONS, RULES
from foliavalidator.inputs.patterns import Patterns
from foliavalidator.options import Limits, Options, UsageError
from foliavalidator.settings import foliatools_flags
from foliavalidator.settings.config import OFF, Config, find_config, read_config
from foliavalidator.settings.flags import Flags
from foliavalidator.wording import quote, suggestion, visible

UNITS = {"": 1, "K": 1 << 10, "M": 1 << 20, "G": 1 << 30}


class _ConfiguredRules(NamedTuple):
    """What the configuration says about the rules for one path. Families are spelt out as rules."""

    select: list[str]
    enable: list[str]
    severities: dict[str, str]  # a severity or OFF for each rule that is mentioned


def _print_warning(message: str) -> None:
    print(f"foliavalidator: warning: {visible(message)}", file=sys.stderr)


class Settings:
    """The flags and the configuration, taken together.

    A flag takes precedence over an override, and an override over the top of the configuration.
    The configuration is looked for from the folder `start`, or else from the current folder.
    """

    def __init__(
        self, flags: Flags, start: str | None = None, warn: Callable[[str], None] = _print_warning
    ) -> None:
        self.flags = flags
        self.warn = warn
        self._path = flags.config
        if not (flags.config or flags.no_config):
            self._path = find_config(start)
        config = self._config = read_config(self._path) if self._path else Config()
        self._has_ignored_plugins = bool(config.plugins) and not flags.config
        if not flags.config:
            self._drop_untrusted_keys()

        self.strict = flags.strict or config.strict
        self.corpus = flags.corpus or config.corpus
        self.baseline = None if flags.no_baseline else flags.baseline or config.baseline
        folder = os.path.dirname(os.path.abspath(self._path or "."))
        self.excludes: list[Patterns] = []
        if flags.exclude:
            self.excludes.append(Patterns(flags.exclude))
        if config.exclude:
            self.excludes.append(Patterns(config.exclude, folder))

        self._overrides = {each: Patterns(each.paths, folder) for each in config.overrides}
        self._common = self._common_options()
        load_rules(self._common.plugins, optional=False)
        if flags.against:
            load_family(CHANGES)
        self._options_by_overrides: dict[tuple[Config, ...], Options] = {}
        self._rules_run_by_options: dict[int, set[str]] = {}
        self.options = self._options_under(())
        for override in config.overrides:  # this reports a mistake even if no path matches
            self._options_under((override,))

    @property
    def has_overrides(self) -> bool:
        return bool(self._overrides)

    @property
    def overridden_paths(self) -> list[str]:
        return [path for override in self._overrides for path in override.paths]

    @property
    def excluded_paths(self) -> list[str]:
        return [*self._config.exclude, *(self.flags.exclude or ())]

    def options_for(self, path: str) -> Options:
        matching = (each for each, patterns in self._overrides.items() if patterns.match(path))
        return self._options_under(tuple(matching))

    def finds_definitions(self, path: str) -> bool:
        """Return whether a set definition at this path is checked without being named."""
        return policy_for(self.options_for(path)).checks_found_definitions

    def has_run(self, path: str) -> Callable[[str], bool]:
        """Return a function that tells whether a rule had the chance to report in this file."""
        options = self.options_for(path)
        if id(options) not in self._rules_run_by_options:
            load_family(DEFINITIONS)  # its rules run on a named definition without being asked for
            reported = policy_for(options).rule_set.reported
            ready = {rule for rule in reported if not lacking(rule, options, **self._across)}
            self._rules_run_by_options[id(options)] = ready
        return self._rules_run_by_options[id(options)].__contains__

    @cached_property
    def selection(self) -> Selection:
        return Selection(self._options_by_overrides.values(), AS_FLAGS, **self._across)

    @property
    def _across(self) -> dict[str, bool]:
        """What the run compares a document with."""
        return {"corpus": self.corpus, "against": bool(self.flags.against)}

    @property
    def only_compares(self) -> bool:
        """Whether only changes are asked for, so that an unchanged file need not be read."""
        flags = self.flags
        if flags.inventory or flags.write_sets or flags.prints_documents:
            return False
        return not flags.repairs and all(
            options.select and {rule.family for rule in policy_for(options).rules} <= {CHANGES}
            for options in self._options_by_overrides.values()
        )

    def warn_of_idle_rules(self) -> None:
        """Warn of the rules that the user asked for, but that cannot run."""
        names = _split([*(self.flags.select or ()), *(self.flags.enable or ())])
        for warning in self.selection.warnings(names):
            self.warn(warning)

    def _drop_untrusted_keys(self) -> None:
        """Ignore what could do harm: a file that was only found may come from a stranger."""
        if self._config.plugins or self._config.allow_hosts:
            self._config = replace(self._config, plugins=[], allow_hosts=[])
            self.warn(
                f"plugins and allow-hosts in {visible(self._path or '')} are "
                "ignored; name the file with --config to trust it"
            )

    def _common_options(self) -> Options:
        """Return the options that no override can change."""
        flags = self.flags
        config = self._config
        set_dirs = (*(flags.set_dir or ()), *config.set_dirs)
        for folder in set_dirs:
            if not os.path.isdir(folder) and not _is_same_path(folder, flags.write_sets):
                raise UsageError(f"the set folder {visible(folder)} does not exist")
        limits = dict(config.limits)
        for setting in flags.limit or ():
            name, _, value = setting.partition("=")
            limits[name] = value
        return Options(
            schema_language=str(flags.schema_language or config.schema_language),
            plugins=(*config.plugins, *(flags.plugin or ())),
            set_dirs=set_dirs,
            offline=flags.offline or config.offline,
            allow_hosts=(*config.allow_hosts, *_split(flags.allow_host)),
            cache_dir=flags.cache_dir,
            skip_unrelated=flags.skip_unrelated,
            limits=_read_limits(limits),
        )

    def _options_under(self, overrides: tuple[Config, ...]) -> Options:
        if overrides not in self._options_by_overrides:
            layers = [self._config, *overrides]
            options = self._with_rules(self._with_checks(self._common, layers), layers)
            policy_for(options)  # this refuses unknown rules and unusable schemas
            self._options_by_overrides[overrides] = options
        return self._options_by_overrides[overrides]

    def _with_checks(self, options: Options, layers: list[Config]) -> Options:
        """Add the schemas, the requirements, and whether classes are checked."""
        schemas: list[str] = []
        require: dict[str, object] = {}
        deep = False
        for layer in layers:
            schemas += layer.schemas
            require |= layer.require
            if layer.deep is not None:
                deep = layer.deep
        schemas += self.flags.schema or ()
        deep = deep or self.flags.deep
        return replace(options, schemas=tuple(schemas), require=require, deep=deep)

    def _with_rules(self, options: Options, layers: list[Config]) -> Options:
        """Add which rules are reported, and with what severity."""
        flags = self.flags
        configured = self._configured_rules(layers)
        select = _split(flags.select)
        enable = _split(flags.enable)
        if flags.upgrade:
            enable += ["outdated-version", "outdated-name"]
        turned_on = {*select, *(rule.id for rule in rules_named(enable))}
        if flags.cause:
            # An offered command selects its rule, but must spare the paths where that is off.
            turned_on -= set(_turned_off(self._configured_rules(layers[1:])))
        disable = [rule for rule in _turned_off(configured) if rule not in turned_on]
        severities = {
            rule: Severity(level) for rule, level in configured.severities.items() if level != OFF
        }
        selected = select or configured.select
        if flags.against and selected and all(r.family != CHANGES for r in rules_named(selected)):
            selected = [*selected, CHANGES]
        return replace(
            options,
            select=tuple(selected),
            enable=tuple(enable if select else configured.enable + enable),
            disable=(*disable, *_split(flags.disable)),
            severities=severities | foliatools_flags.severities(flags),
        )

    def _configured_rules(self, layers: list[Config]) -> _ConfiguredRules:
        select: list[str] = []
        enable: list[str] = []
        severities: dict[str, str] = {}
        for layer in layers:
            select = self._rule_ids(layer.select) or select
            for rule in self._rule_ids(layer.enable):
                enable.append(rule)
                if severities.get(rule) == OFF:
                    del severities[rule]
            severities |= dict.fromkeys(self._rule_ids(layer.disable), OFF)
            for name in families_first(layer.severity):
                severities |= dict.fromkeys(self._rule_ids([name]), layer.severity[name])
        return _ConfiguredRules(select, enable, severities)

    def _rule_ids(self, names: list[str]) -> list[str]:
        """Return the ids of the rules and families that the configuration names."""
        if self._has_ignored_plugins:  # their rules are unknown, which is not the user's mistake
            load_rules()
            families = {rule.family for rule in RULES.values()}
            names = [name for name in names if name in RULES or name in families]
        try:
            return [rule.id for rule in rules_named(names)]
        except UsageError as error:
            raise UsageError(f"{visible(self._path or '')}: {error}") from None


def _is_same_path(path: str, other: str | None) -> bool:
    return other is not None and os.path.realpath(path) == os.path.realpath(other)


def _turned_off(configured: _ConfiguredRules) -> list[str]:
    return [rule for rule, level in configured.severities.items() if level == OFF]


def _split(values: Iterable[str] | None) -> list[str]:
    """Return the names in a flag that can be repeated, and can hold several names each time."""
    return " ".join(values or ()).replace(",", " ").split()


def _read_limits(given: Mapping[str, object]) -> Limits:
    known = [field.name for field in fields(Limits)]
    numbers = {}
    for name, value in given.items():
        if name not in known:
            raise UsageError(f"there is no limit {quote(name)}{suggestion(name, known, 'limits')}")
        compact = re.sub("[_, ]", "", str(value).upper())
        match = re.fullmatch(r"([1-9][0-9]{0,17})([KMG]?)B?", compact)
        if match is None:
            raise UsageError(f"the limit {name} needs a number above 0, such as 5000 or 200M")
        numbers[name] = int(match[1]) * UNITS[match[2]]
    return Limits(**numbers)
