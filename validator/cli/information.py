"""The flags that tell about the program or its rules, and validate no documents."""

from foliavalidator.api.plugins import load_rules
from foliavalidator.api.policy import rules_named
from foliavalidator.cli.exit_status import ExitStatus
from foliavalidator.engine.registry import PLUGIN, RULES, Rule
from foliavalidator.options import Options, UsageError
from foliavalidator.schemas.model import FOLIA_VERSION
from foliavalidator.settings.flags import Flags
from foliavalidator.version import __version__
from foliavalidator.wording import plural, visible


def about_the_program(flags: Flags) -> str | None:
    """Return what --version or --print-schema prints, or None without those flags."""
    if flags.version:
        return f"foliavalidator {__version__} (FoLiA {FOLIA_VERSION})\n"
    if flags.print_schema:
        from importlib.resources import files

        schema = files("foliavalidator.schemas") / f"folia.{flags.print_schema}"
        return schema.read_text("utf-8")
    return None


def about_the_rules(flags: Flags) -> str | None:
    """Return what --explain or --list-rules prints, or None without those flags."""
    if flags.explain is not None:
        from foliavalidator.report.rule_text import plain_text_of

        return "\n\n\n".join(plain_text_of(rule) for rule in rules_named([flags.explain])) + "\n"
    if flags.list_rules:
        return _rule_list()
    return None


def _rule_list() -> str:
    load_rules()
    width = max(map(len, RULES))
    lines = []
    for family in dict.fromkeys(rule.family for rule in RULES.values()):
        lines.append(f"{family}:")
        lines += [_rule_line(rule, width) for rule in RULES.values() if rule.family == family]
    return "\n".join(lines) + "\n"


def _rule_line(rule: Rule, width: int) -> str:
    line = f"  {rule.id:<{width}}  {rule.severity:<7}  {rule.explanation.summary}"
    if rule.fix:
        line += " [fixable]"
    if not rule.by_default:
        line += " [off by default]"
    return line


def run_rule_examples(flags: Flags, options: Options) -> ExitStatus:
    """Try each plugin's rules on the examples in their docstrings, and print the results."""
    if flags.paths:
        raise UsageError("--test-rules takes no paths; name a plugin with --plugin FILE")
    rules = [rule for rule in RULES.values() if rule.family == PLUGIN]
    if not rules:
        raise UsageError("--test-rules found no rule of a plugin; name one with --plugin FILE")
    results = [_run_examples_of(rule, options) for rule in rules]
    counts = f"{results.count('passed')} passed, {results.count('failed')} failed"
    if "incomplete" in results:
        counts += f", {results.count('incomplete')} incomplete"
    print(f"{plural(len(rules), 'rule')}: {counts}")
    return ExitStatus.INVALID if "failed" in results else ExitStatus.VALID


def _run_examples_of(rule: Rule, options: Options) -> str:
    """Print how the rule fares, and return "passed", "failed" or "incomplete"."""
    from foliavalidator.api.examples import failures_of

    failures = list(failures_of(rule, options))
    for failure in failures:
        print(f"{rule.id}: FAILED: the {failure.example} example {visible(failure.reason)}")
        for each in failure.diagnostics:
            print(f"    line {each.line}: {each.severity}[{each.rule}]: {each.message}")
    examples = {"Bad": rule.explanation.bad, "Good": rule.explanation.good}
    missing = [label for label, example in examples.items() if not example]
    if missing:
        print(f"{rule.id}: its docstring has no {' and no '.join(missing)} example")
    if failures:
        return "failed"
    if missing:
        return "incomplete"
    print(f"{rule.id}: ok")
    return "passed"
