"""The way of one document: read it, validate it against the schema, run the rules, advise."""

from collections.abc import Callable, Sequence
from functools import partial

from foliavalidator.advice import advise, read_as_meant, skip_symptoms
from foliavalidator.diagnostics import Status
from foliavalidator.document.document import Document, ReadingPlan
from foliavalidator.document.reader import DocumentReader, index_block
from foliavalidator.engine import definitions
from foliavalidator.engine.attempts import run_until_done
from foliavalidator.engine.collector import Collector
from foliavalidator.engine.inspection import Inspection, no_garbage_collection
from foliavalidator.engine.registry import NO_RULES, Rule, RuleSet
from foliavalidator.engine.schema_stage import validate_block
from foliavalidator.inputs.source import Source
from foliavalidator.options import Options


def check(
    source: Source, options: Options, rules: RuleSet = NO_RULES, observers: Sequence[Rule] = ()
) -> Inspection:
    """Return the findings of a file. Their lines are looked up by `Inspection.report`.

    `observers` are extra rules that collect something while the document is read, such as the
    counts of its classes.
    """
    inspection = Inspection(source, options)
    with no_garbage_collection():  # This only saves time.
        if definitions.applies_to(inspection.source, options, rules):
            definitions.check(inspection, rules)  # A set definition has a shorter way of its own.
        else:
            # It starts again if broken XML was mended, or if a rule needs more to be kept.
            attempt = partial(_check_document, inspection)
            run_until_done(attempt, inspection, rules.with_observers(observers))
    return inspection


def read(source: Source, options: Options, look: Callable[[Document], None]) -> Inspection:
    """Only read a file as `check` would, and call `look` for each block. Nothing is indexed."""
    inspection = Inspection(source, options)

    def attempt(plan: ReadingPlan, collector: Collector) -> None:
        plan.keeps_blanks = True  # Only the indexes would tell whether they matter.
        reader = DocumentReader(inspection.well_formed_source, inspection.source, options, plan)
        if not reader.is_skipped():
            for document in reader.blocks(read_as_meant):
                inspection.document = document
                look(document)

    with no_garbage_collection():
        run_until_done(attempt, inspection, NO_RULES)
    return inspection


def _check_document(inspection: Inspection, plan: ReadingPlan, collector: Collector) -> None:
    options = inspection.options
    reader = DocumentReader(inspection.well_formed_source, inspection.source, options, plan)
    if reader.is_skipped():
        inspection.status = Status.SKIPPED
        return
    # A large file is taken a piece at a time. Each turn of the loop has the same document, with
    # the next block of finished elements in it.
    for document in reader.blocks(read_as_meant):  # 1. Read.
        inspection.document = document
        validate_block(document)  # 2. libxml2 validates it against the XSD or RelaxNG schema.
        index_block(document)  # The rules can now look up its IDs and the sets that it uses.
        results = collector.run_rules(document, skip_symptoms)  # 3. The rules say what is wrong.
        for rule, findings in results:
            for finding in advise(rule, findings, document):  # 4. Advisers say what was meant.
                collector.add(rule, finding)
