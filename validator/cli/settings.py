"""Merges the flags and the configuration into the options for each path."""

import os
import re
import sys
from collections.abc import Callable, Mapping
from dataclasses import fields, replace

from foliavalidator.api.plugins import load_rules
from foliavalidator.api.policy import ALWAYS_ON, Policy, rules_named
from foliavalidator.cli import incumbent
from foliavalidator.cli.config import OFF, Config, find_config, read_config
from foliavalidator.cli.flags import Flags
from foliavalidator.corpus.patterns import Patterns
from foliavalidator.diagnostics import Severity
from foliavalidator.engine.registry import RULES
from foliavalidator.options import Limits, Options, UsageError
from foliavalidator.wording import did_you_mean, listing, quote, visible

UNITS = {"": 1, "K": 1 << 10, "M": 1 << 20, "G": 1 << 30}


def _print_warning(message: str) -> None:
    print(f"foliavalidator: warning: {message}", file=sys.stderr)


class Settings:
    """Flags outweigh an override, and that outweighs the top of the configuration."""

    def __init__(
        self, flags: Flags, start: str | None = None, warn: Callable[[str], None] = _print_warning
    ) -> None:
        """The configuration is sought from the folder `start`, or else from the current one."""
        self._flags, self._warn = flags, warn
        self._path = flags.config or (None if flags.no_config else find_config(start))
        self._config = config = read_config(self._path) if self._path else Config()
        self._has_ignored_plugins = bool(config.plugins) and not flags.config
        if not flags.config and (config.plugins or config.allow_hosts):
            self._distrust()
        self.strict = flags.strict or config.strict
        self.corpus = flags.corpus or config.corpus
        self.baseline = None if flags.no_baseline else flags.baseline or config.baseline
        folder = os.path.dirname(os.path.abspath(self._path or "."))
        self.excludes = [Patterns(flags.exclude)] if flags.exclude else []
        self.excludes += [Patterns(config.exclude, folder)] if config.exclude else []
        self._overrides = [Patterns(each.paths, folder) for each in config.overrides]
        self._base = self._common_options()
        load_rules(self._base.plugins, optional=False)
        self._options: dict[tuple[int, ...], Options] = {}
        self.options = self._merged(())
        for number in range(len(self._overrides)):  # a mistake shows even if no path matches
            self._merged((number,))
        self._running: dict[int, set[str]] = {}

    def has_run(self, path: str) -> Callable[[str], bool]:
        """Whether a rule has had the chance to find something in this file."""
        options = self.options_for(path)
        if id(options) not in self._running:
            reported = Policy(options).rule_set.reported
            self._running[id(options)] = {r for r in reported if not self._need(r, options)}
        return self._running[id(options)].__contains__

    def _need(self, rule: str, options: Options) -> str | None:
        """The flag without which a rule checks nothing."""
        absent = {
            "sets": not options.deep and "--deep",
            "corpus": not self.corpus and "--corpus",
            "user-schemas": not options.schemas and "--schema",
        }
        return absent.get(RULES[rule].family) or None

    def check_selection(self) -> None:
        """A selection that cannot find anything would pass every document."""
        variants = list(self._options.values())
        chosen = [(rule.id, each) for each in variants for rule in Policy(each).rules]
        if not any(each.select for each in variants):
            chosen = [(rule, each) for rule, each in chosen if RULES[rule].family != ALWAYS_ON]
        idle = {rule: self._need(rule, each) for rule, each in chosen}
        idle.update((rule, None) for rule, each in chosen if not self._need(rule, each))
        needed = listing(sorted({flag for flag in idle.values() if flag}))
        if not chosen:
            raise UsageError("nothing would be checked: every selected rule is disabled")
        if all(idle.values()):
            raise UsageError(f"nothing would be checked: the selected rules need {needed}")
        if needed and self._flags.select:
            self._warn(f"some of the selected rules need {needed}")

    def _distrust(self) -> None:
        """A configuration that was only found may come from a stranger's pull request."""
        self._config.plugins, self._config.allow_hosts = [], []
        self._warn(
            f"plugins and allow-hosts in {visible(self._path or '')} are "
            "ignored; name the file with --config to trust it"
        )

    def options_for(self, path: str) -> Options:
        return self._merged(tuple(n for n, each in enumerate(self._overrides) if each.match(path)))

    def _common_options(self) -> Options:
        flags, config = self._flags, self._config
        set_dirs = (*(flags.set_dir or ()), *config.set_dirs)
        for folder in set_dirs:
            if not os.path.isdir(folder):
                raise UsageError(f"the set folder {visible(folder)} does not exist")
        pairs = (each.partition("=") for each in flags.limit or ())
        return Options(
            plugins=(*config.plugins, *(flags.plugin or ())),
            set_dirs=set_dirs,
            offline=flags.offline or config.offline,
            allow_hosts=(*config.allow_hosts, *_split(flags.allow_host)),
            cache_dir=flags.cache_dir,
            skip_unrelated=flags.skip_unrelated,
            limits=_limits(config.limits | {name: value for name, _, value in pairs}),
        )

    def _merged(self, numbers: tuple[int, ...]) -> Options:
        if numbers in self._options:
            return self._options[numbers]
        flags, layers = self._flags, [self._config, *(self._config.overrides[n] for n in numbers)]
        select: list[str] = []
        enable: list[str] = []
        levels: dict[str, str] = {}
        deep = False
        for layer in layers:
            select = self._ids(layer.select) or select
            deep = deep if layer.deep is None else layer.deep
            enable += (added := self._ids(layer.enable))
            levels = {rule: to for rule, to in levels.items() if to != OFF or rule not in added}
            levels |= dict.fromkeys(self._ids(layer.disable), OFF)
            # A rule's own entry outweighs that of its family.
            for name, level in sorted(layer.severity.items(), key=lambda entry: entry[0] in RULES):
                levels |= dict.fromkeys(self._ids([name]), level)
        chosen, more = _split(flags.select), _split(flags.enable)
        wanted = {*chosen, *(rule.id for rule in rules_named(more))}
        disable = [rule for rule, level in levels.items() if level == OFF and rule not in wanted]
        severities = {rule: Severity(level) for rule, level in levels.items() if level != OFF}
        options = self._options[numbers] = replace(
            self._base,
            select=tuple(chosen or select),
            enable=tuple(more if chosen else enable + more),
            disable=(*disable, *_split(flags.disable)),
            severities=severities | incumbent.severities(flags),
            schemas=(*(each for layer in layers for each in layer.schemas), *(flags.schema or ())),
            deep=deep or flags.deep,
        )
        Policy(options)
        return options

    def _ids(self, names: list[str]) -> list[str]:
        if self._has_ignored_plugins:  # their rules are unknown, and no mistake
            load_rules()
            families = {rule.family for rule in RULES.values()}
            names = [name for name in names if name in RULES or name in families]
        try:
            return [rule.id for rule in rules_named(names)]
        except UsageError as error:
            raise UsageError(f"{visible(self._path or '')}: {error}") from None


def _split(values: list[str] | None) -> list[str]:
    return [word for value in values or () for word in value.replace(",", " ").split()]


def _limits(given: Mapping[str, object]) -> Limits:
    known, numbers = [field.name for field in fields(Limits)], {}
    for name, value in given.items():
        if name not in known:
            hint = did_you_mean(name, known) or f"; the limits are {listing(known)}"
            raise UsageError(f"there is no limit {quote(name)}{hint}")
        found = re.fullmatch(
            r"([1-9][0-9]{0,17})([KMG]?)B?", re.sub("[_, ]", "", str(value).upper())
        )
        if found is None:
            raise UsageError(f"the limit {name} needs a number above 0, such as 5000 or 200M")
        numbers[name] = int(found[1]) * UNITS[found[2]]
    return Limits(**numbers)
