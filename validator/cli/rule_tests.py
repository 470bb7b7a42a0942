"""What --test-rules prints."""

from foliavalidator.api.examples import failures_of
from foliavalidator.cli.exit_status import ExitStatus
from foliavalidator.engine.registry import PLUGIN, RULES
from foliavalidator.options import Options, UsageError
from foliavalidator.wording import plural, visible


def run_examples(options: Options) -> ExitStatus:
    rules = [rule for rule in RULES.values() if rule.family == PLUGIN]
    if not rules:
        raise UsageError("--test-rules found no rule of a plugin; name one with --plugin FILE")
    failed = untested = 0
    for rule in rules:
        examples = {"Bad": rule.explanation.bad, "Good": rule.explanation.good}
        lacking = " and no ".join(label for label, example in examples.items() if not example)
        failures = list(failures_of(rule, options))
        for failure in failures:
            print(f"{rule.id}: FAILED: the {failure.example} example {visible(failure.reason)}")
            for each in failure.diagnostics:
                print(f"    line {each.line}: {each.severity}[{each.rule}]: {each.message}")
        if lacking:
            print(f"{rule.id}: its docstring has no {lacking} example")
        elif not failures:
            print(f"{rule.id}: ok")
        failed += bool(failures)
        untested += bool(lacking) and not failures
    counts = f"{len(rules) - failed - untested} passed, {failed} failed"
    print(f"{plural(len(rules), 'rule')}: {counts}" + f", {untested} incomplete" * bool(untested))
    return ExitStatus.INVALID if failed else ExitStatus.VALID
