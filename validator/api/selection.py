"""Finds the chosen rules that cannot run, so that a check which checks nothing does not pass."""

from collections.abc import Collection, Iterable, Mapping

from foliavalidator.api.policy import ALWAYS_ON, policy_for, rules_named
from foliavalidator.engine.registry import RULES
from foliavalidator.options import Options, UsageError
from foliavalidator.wording import listing

# What a rule may need, in the words of the command and in those of `validate`.
AS_FLAGS = {
    "deep": "--deep",
    "corpus": "--corpus",
    "against": "--against",
    "schemas": "--schema",
    "require": "a table [require] in the configuration",
}
AS_OPTIONS = {
    "deep": "deep=True",
    "corpus": "several documents, which Project(corpus=True) checks",
    "against": "an earlier version, which Project(against=...) compares with",
    "schemas": "the option schemas",
    "require": "the option require",
}


def lacking(rule: str, options: Options, *, corpus: bool, against: bool) -> str:
    """Return the setting that the rule cannot do without, or "" if it has all it needs."""
    match RULES[rule].family:
        case "sets" if not options.deep:
            return "deep"
        case "corpus" | "consistency" if not corpus:
            return "corpus"
        case "changes" if not against:
            return "against"
        case "user-schemas" if not options.schemas:
            return "schemas"
        case "requirements" if not options.require:
            return "require"
    return ""


class Selection:
    """The rules that are chosen in any of the `variants`, which are the options of some paths."""

    def __init__(
        self,
        variants: Collection[Options],
        words: Mapping[str, str],
        *,
        corpus: bool,
        against: bool = False,
    ) -> None:
        has_selection = any(options.select for options in variants)
        self._needs: dict[str, str] = {}  # by rule; "" if it can run for some path
        for options in variants:
            for rule in policy_for(options).rules:
                is_chosen = has_selection or rule.family != ALWAYS_ON
                if is_chosen and self._needs.get(rule.id) != "":
                    need = lacking(rule.id, options, corpus=corpus, against=against)
                    self._needs[rule.id] = words.get(need, "")

    def refuse_if_idle(self) -> None:
        if not self._needs:
            raise UsageError("nothing would be checked: every selected rule is disabled")
        if all(self._needs.values()):
            needs = listing(sorted(set(self._needs.values())))
            raise UsageError(f"nothing would be checked: the selected rules need {needs}")

    def warnings(self, names: Iterable[str]) -> list[str]:
        """Warn of the rules that cannot run, if they have these names or are off by default."""
        named = {rule.id for rule in rules_named(names)}
        idle = {
            RULES[rule].family: need
            for rule, need in self._needs.items()
            if need and (rule in named or not RULES[rule].by_default)
        }
        return [
            f"the rules of the family {family} need {need}, so they check nothing"
            for family, need in idle.items()
        ]
