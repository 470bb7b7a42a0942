"""The way of one document: read it, validate it against the schema, run the rules, locate."""

from collections.abc import Sequence

from foliavalidator.diagnostics import Report, Status
from foliavalidator.document.document import ReadingPlan
from foliavalidator.document.reader import DocumentReader, index_block
from foliavalidator.engine import definitions
from foliavalidator.engine.attempts import run_until_done
from foliavalidator.engine.collector import Collector
from foliavalidator.engine.outcome import Outcome, failure_report, no_garbage_collection
from foliavalidator.engine.registry import NO_RULES, Rule, RuleSet
from foliavalidator.engine.schema_stage import validate_block
from foliavalidator.inputs.errors import InputError
from foliavalidator.inputs.source import Source
from foliavalidator.options import Options


class Inspection(Outcome):
    """Checks a document when it is created. Close it, or use `with`, to free its indexes.

    `observers` are extra rules that collect something while the document is read, such as the
    counts of its classes.
    """

    def __init__(
        self,
        source: Source,
        options: Options,
        rules: RuleSet = NO_RULES,
        observers: Sequence[Rule] = (),
    ):
        super().__init__(source, options)
        self._rules = rules.with_observers(observers)
        with no_garbage_collection():  # This only saves time.
            if definitions.applies_to(self.source, options, rules):
                definitions.check(self, rules)  # A set definition has a shorter way of its own.
            else:
                # This calls `_check` again if broken XML was mended, or a rule needs a re-parse.
                run_until_done(self._check, self, self._rules)

    def _check(self, plan: ReadingPlan, collector: Collector) -> None:
        reader = DocumentReader(self.well_formed_source, self.source, self.options, plan)
        if reader.is_skipped():
            self.status = Status.SKIPPED
            return
        # A large file is taken a piece at a time. Each turn of the loop has the same document, with
        # the next block of finished elements in it.
        for document in reader.blocks():  # 1. Read.
            self.document = document
            validate_block(document)  # 2. libxml2 validates it against the XSD or RelaxNG schema.
            index_block(document)  # The rules can now look up its IDs and the sets that it uses.
            collector.run_rules(document)  # 3. The rules yield findings.

    def report(self) -> Report:
        if self.error:
            return self.report_of_error(self.error)
        try:
            with no_garbage_collection():
                return self.report_of(self.locate_findings())  # 4. Find their lines and columns.
        except InputError as error:  # The file has changed or gone since it was read.
            return failure_report(self.source.name, error, None, self.options)
