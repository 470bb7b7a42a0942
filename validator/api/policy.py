"""Decides from the options which rules run, and how severe their findings are."""

from collections.abc import Collection, Hashable, Iterable

from foliavalidator.api.plugins import load_family, load_rules
from foliavalidator.diagnostics import Severity
from foliavalidator.engine.registry import DEFINITIONS, PLUGIN, RULES, Rule, RuleSet
from foliavalidator.options import SCHEMA_LANGUAGES, Options, UsageError
from foliavalidator.wording import did_you_mean, listing, quote

# This family cannot be turned off, because a document that cannot be read must never pass.
ALWAYS_ON = "input"
SETS = "sets"  # This family runs only under --deep.
REQUIREMENTS = "requirements"  # This family is on by default if the options require anything.
# No other rule depends on these families. All others run even if they are not selected, because no
# fix may build on a fault that one of them finds.
SELF_CONTAINED = (SETS, DEFINITIONS, "user-schemas", "compatibility", REQUIREMENTS, PLUGIN)
MAX_CACHED_POLICIES = 32


def rules_named(names: Iterable[str]) -> list[Rule]:
    """Return the rules that have one of these ids or belong to one of these families."""
    rules = []
    for name in names:
        matches = _rules_named(name)
        if not matches:
            load_rules()  # The optional families may not be loaded yet.
            matches = _rules_named(name)
        if not matches:
            known = {*RULES, *(rule.family for rule in RULES.values())}
            hint = did_you_mean(name, known) or "; --list-rules shows them all"
            raise UsageError(f"there is no rule named {quote(name)}{hint}")
        rules += matches
    return rules


def _rules_named(name: str) -> list[Rule]:
    if name in RULES:
        return [RULES[name]]
    return [rule for rule in RULES.values() if rule.family == name]


def families_first(names: Collection[str]) -> list[str]:
    """Sort the names so that a setting for a single rule overrides that for its family."""
    if not all(_rules_named(name) for name in names):
        load_rules()  # A rule that is not loaded yet would be taken for a family.
    return sorted(names, key=lambda name: name in RULES)


class Policy:
    """Creating one raises `UsageError` if the options make no sense."""

    def __init__(self, options: Options) -> None:
        _load_rules_for(options)
        _check_schemas(options)
        self._options = options
        self._all_rules = list(RULES.values())  # The cache's key has their `id()`, so keep them.
        self._named = {rule.id for rule in rules_named([*options.select, *options.enable])}
        self._disabled = {rule.id for rule in rules_named(options.disable)}
        self._severities = _severities_of(options)
        for name in (*self._disabled, *self._severities):
            if RULES[name].family == ALWAYS_ON:
                raise UsageError(f"{name} cannot be changed: such a file has not been checked")

        self.rules = [rule for rule in RULES.values() if self._is_enabled(rule)]
        self.checks_found_definitions = any(
            rule.family == DEFINITIONS and rule.id in self._named for rule in self.rules
        )
        self.rule_set = RuleSet(
            running=self._running_rules(),
            reported={rule_id for rule_id in RULES if self.enables(rule_id)},
            disabled=self._disabled,
            severities=self._severities,
            checks_found_definitions=self.checks_found_definitions,
        )

    def _running_rules(self) -> list[Rule]:
        """Return the enabled rules, and the default rules that those depend on."""
        defaults = [rule for rule in RULES.values() if self._is_default(rule)]
        running = {rule.id for rule in self.rules}
        running |= {rule.id for rule in defaults if rule.family not in SELF_CONTAINED}
        if any(rule.only_if_valid for rule in self.rules):  # Then any error counts.
            running |= {rule.id for rule in defaults} - self._disabled
        if not self._options.deep:
            running -= {rule.id for rule in RULES.values() if rule.family == SETS}
        return [rule for rule in RULES.values() if rule.id in running]

    def _is_default(self, rule: Rule) -> bool:
        return rule.by_default or (rule.family == REQUIREMENTS and bool(self._options.require))

    def _is_enabled(self, rule: Rule) -> bool:
        if rule.id in self._disabled:
            return False
        return rule.id in self._named or (not self._options.select and self._is_default(rule))

    def enables(self, rule_id: str) -> bool:
        """Return whether the rule's findings are reported. Its family may have been loaded late."""
        rule = RULES.get(rule_id)
        return rule is not None and (rule.family == ALWAYS_ON or self._is_enabled(rule))

    def severity(self, rule_id: str, proposed: Severity | None = None) -> Severity:
        return self._severities.get(rule_id) or proposed or RULES[rule_id].severity


def _load_rules_for(options: Options) -> None:
    load_rules(options.plugins, optional=False)
    if options.require:
        from foliavalidator.document.requirements import read_requirements

        read_requirements(options.require)  # This raises a UsageError for a mistake in the table.
        load_family(REQUIREMENTS)


def _severities_of(options: Options) -> dict[str, Severity]:
    severities = {}
    for name in families_first(options.severities):
        for rule in rules_named([name]):
            severities[rule.id] = Severity(options.severities[name])
    return severities


def _check_schemas(options: Options) -> None:
    """A schema that cannot be loaded is the caller's mistake, and not a fault of each document."""
    if options.schema_language not in SCHEMA_LANGUAGES:
        language = quote(str(options.schema_language))
        choices = listing(SCHEMA_LANGUAGES, "or")
        raise UsageError(f"there is no schema language {language}; choose {choices}")
    for schema in options.schemas:
        from foliavalidator.engine.custom_schemas.loading import load_schema

        load_schema(schema)


_policies: dict[Hashable, Policy] = {}


def policy_for(options: Options) -> Policy:
    """Return a cached policy, unless the options differ or rules have been registered since."""
    if options.schemas:  # These are loaded again, in case they have changed.
        return Policy(options)
    _load_rules_for(options)
    key = (
        tuple(options.select),
        tuple(options.enable),
        tuple(options.disable),
        tuple(options.severities.items()),
        options.schema_language,
        options.deep,
        bool(options.require),  # The rules read the table itself from each document's options.
        tuple(map(id, RULES.values())),
    )
    if key not in _policies:
        if len(_policies) >= MAX_CACHED_POLICIES:
            _policies.clear()
        _policies[key] = Policy(options)
    return _policies[key]
