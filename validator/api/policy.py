"""Which rules run under some options, and how severe their findings are."""

from collections.abc import Hashable, Iterable

from foliavalidator.api.plugins import load_rules
from foliavalidator.diagnostics import Severity
from foliavalidator.engine.registry import PLUGIN, RULES, Rule, RuleSet
from foliavalidator.options import Options, UsageError
from foliavalidator.wording import did_you_mean, quote

# A document that cannot be read must never pass.
ALWAYS_ON = "input"
# The other families leave a symptom alone where one of them reports its cause. So they run also
# when they are not reported, and a selection gives just what the full run gives.
SELF_CONTAINED = ("sets", "user-schemas", "compatibility", PLUGIN)


def rules_named(names: Iterable[str]) -> list[Rule]:
    """The rules with these ids, or of these families."""
    found: list[Rule] = []
    for name in names:
        if name not in RULES and all(rule.family != name for rule in RULES.values()):
            load_rules()
        matches = (
            [RULES[name]] if name in RULES else [r for r in RULES.values() if r.family == name]
        )
        if not matches:
            known = {*RULES, *(rule.family for rule in RULES.values())}
            hint = did_you_mean(name, known) or "; --list-rules shows them all"
            raise UsageError(f"there is no rule named {quote(name)}{hint}")
        found += matches
    return found


class Policy:
    def __init__(self, options: Options) -> None:
        load_rules(options.plugins, optional=False)
        self._all = list(RULES.values())  # so that their ids stay theirs
        usual = [rule for rule in RULES.values() if rule.by_default]
        added = rules_named(options.enable)
        disabled = {rule.id for rule in rules_named(options.disable)}
        selected = [*(rules_named(options.select) or usual), *added]
        self._enabled = {rule.id for rule in selected}.difference(disabled)
        self._severities = {
            rule.id: Severity(severity)
            # A rule's own entry outweighs that of its family.
            for name, severity in sorted(options.severities.items(), key=lambda e: e[0] in RULES)
            for rule in rules_named([name])
        }
        for name in (*disabled, *self._severities):
            if RULES[name].family == ALWAYS_ON:
                raise UsageError(f"{name} cannot be changed: such a file has not been checked")
        for schema in options.schemas:
            from foliavalidator.user_schemas.loading import load_schema

            load_schema(schema)  # a bad one is the caller's fault, and not each document's
        self.rules = [rule for rule in RULES.values() if rule.id in self._enabled]
        needs_verdict = any(rule.only_if_valid for rule in self.rules)
        wanted = self._enabled.union(
            rule.id
            for rule in usual
            if rule.family not in SELF_CONTAINED or (needs_verdict and rule.id not in disabled)
        )
        reported = self._enabled.union(r.id for r in usual if r.family == ALWAYS_ON)
        running = [rule for rule in RULES.values() if rule.id in wanted]
        self.rule_set = RuleSet(running, reported, disabled, self._severities)

    def enables(self, rule_id: str) -> bool:
        return rule_id in self.rule_set.reported

    def severity(self, rule_id: str, proposed: Severity | None = None) -> Severity:
        return self._severities.get(rule_id) or proposed or RULES[rule_id].severity


MOST_POLICIES = 32
_policies: dict[Hashable, Policy] = {}


def policy_for(options: Options) -> Policy:
    """One serves all documents of a run, unless rules have been added since."""
    if options.schemas:  # each is looked at again, in case it has changed
        return Policy(options)
    load_rules(options.plugins, optional=False)
    named = (options.select, options.enable, options.disable, options.severities.items())
    key = (*map(tuple, named), *map(id, RULES.values()))
    if key not in _policies:
        if len(_policies) >= MOST_POLICIES:
            _policies.clear()
        _policies[key] = Policy(options)
    return _policies[key]
