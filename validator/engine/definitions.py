"""The way of a set definition: read it whole, and run the rules of the family `definitions`."""

from foliavalidator.diagnostics import Status
from foliavalidator.engine.collector import Collector
from foliavalidator.engine.inspection import Inspection
from foliavalidator.engine.registry import DEFINITIONS, RULES, RuleSet
from foliavalidator.inputs.errors import InputError
from foliavalidator.inputs.source import Source
from foliavalidator.options import Options
from foliavalidator.parsing.recovery.gaps import RecoveryGaps
from foliavalidator.sets.recognition import (
    MALFORMED_RDF,
    is_named_like_a_definition,
    is_set_definition,
)


def applies_to(source: Source, options: Options, rules: RuleSet) -> bool:
    """Return whether the file goes to `check`, and not the way of a document.

    A file that is to be skipped goes there too, since the XML parser would call Turtle broken.
    """
    if _is_to_be_checked(source, options, rules):
        return True
    return options.skip_unrelated and is_named_like_a_definition(source, options.limits)


def check(inspection: Inspection, rules: RuleSet) -> None:
    """Store the findings of a definition in `inspection`, or else why it was not checked."""
    if not _is_to_be_checked(inspection.source, inspection.options, rules):
        inspection.status = Status.SKIPPED
        return
    try:
        _run_rules(inspection, _with_definition_rules(rules))
    except InputError as error:
        inspection.error = error
        inspection.status = error.status


def _is_to_be_checked(source: Source, options: Options, rules: RuleSet) -> bool:
    """A definition in a folder, an archive or a hook is checked only if the family is enabled."""
    is_named = not options.skip_unrelated
    if not is_named and not rules.checks_found_definitions:
        return False
    return is_set_definition(source, options.limits, is_named=is_named)


def _with_definition_rules(rules: RuleSet) -> RuleSet:
    """Add the family if the rule set has none of it.

    A plain run has not loaded it yet. And a selection that has only rules for documents must not
    let a broken definition pass.
    """
    if rules.definition_rules:
        return rules
    syntax_rule = RULES[MALFORMED_RDF]  # Looking it up loads the family.
    family = [rule for rule in RULES.values() if rule.family == DEFINITIONS]
    running = [rule for rule in family if rule.id not in rules.disabled]
    reported = {*rules.reported, syntax_rule.id, *(rule.id for rule in running)}
    return RuleSet(running, reported, rules.disabled, rules.severities)


def _run_rules(inspection: Inspection, rules: RuleSet) -> None:
    from foliavalidator.sets.reading.definition_file import DefinitionFile

    limits = inspection.options.limits
    definition = DefinitionFile(inspection.source, limits)
    gaps = definition.recovery.gaps() if definition.recovery else RecoveryGaps()
    collector = Collector(rules, limits.diagnostics, gaps)
    for rule_id, finding in definition.syntax_findings():
        collector.add(rule_id, finding)
    for rule in rules.definition_rules:
        assert rule.check
        for result in rule.check(definition):
            collector.add(rule.id, result)
    inspection.definition = definition
    inspection.recovery = definition.recovery
    inspection.findings = collector.finish()
    inspection.omitted = collector.omitted
