"""One document's way through the reader and the rules."""

import gc
import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from itertools import repeat
from typing import TYPE_CHECKING

from foliavalidator.diagnostics import Diagnostic, Report, Severity, Status
from foliavalidator.engine.collector import Collector, Judged
from foliavalidator.engine.locator import input_diagnostic, to_diagnostics
from foliavalidator.engine.registry import Rule, RuleSet
from foliavalidator.model.block import Block, Shape, rename_old_roles, written_name
from foliavalidator.model.declarations import Header
from foliavalidator.model.document import Document, ReadingPlan, StartAgain
from foliavalidator.model.misspellings import read_as_meant
from foliavalidator.options import Options
from foliavalidator.reading.encoding import encoding_of
from foliavalidator.reading.errors import BadStart, InputError, MissingNamespace
from foliavalidator.reading.parser import GrowingTree, Malformed, TextTooLong
from foliavalidator.reading.root import is_unrelated, require_folia
from foliavalidator.reading.source import Source
from foliavalidator.reading.stream import Batch, Splitter
from foliavalidator.recovery.unread import Unread
from foliavalidator.schemas.model import XML_ID
from foliavalidator.schemas.table import tags
from foliavalidator.text.model import text_model

if TYPE_CHECKING:
    from foliavalidator.recovery.mended import Mended
    from foliavalidator.recovery.mending import Recovery

_TEXTS = tags("t", "ph")
NO_RULES = RuleSet((), (), (), {})
MOST_HELD = 1 << 20
RECURSION_LIMIT = 20_000  # several calls for each level of the deepest document


class Inspection:
    """Reads and checks a document. Close it, or use `with`, to free its index of IDs."""

    def __init__(
        self,
        source: Source,
        options: Options,
        rules: RuleSet = NO_RULES,
        observers: Sequence[Rule] = (),
    ):
        self.source, self.options = _held_if_small(source), options
        self._rule_set = rules
        chosen = (*rules.running, *observers)
        self._whole = frozenset(name for rule in chosen for name in rule.whole)
        self._rules = [(r.id, r.select, r.check) for r in chosen if r.select and r.check]
        self._recovery: Recovery | None = None
        self.document: Document | None = None
        self.findings: list[Judged] = []
        self.error: InputError | None = None
        self.status = Status.CHECKED
        self._collector = Collector(self._rule_set, options.limits.diagnostics)
        try:
            with _without_garbage_collection():
                self._read()
        except InputError as error:
            self.close()
            self.error, self.status, self.document = error, error.status, None

    def __enter__(self) -> "Inspection":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        if self.document:
            self.document.close()

    @property
    def well_formed(self) -> Source:
        """The source, or if its XML is broken, the mended text that was checked in its place."""
        return self._recovery.mended.source if self._recovery else self.source

    @property
    def mended(self) -> "Mended | None":
        return self._recovery.mended if self._recovery else None

    @property
    def is_valid(self) -> bool:
        severities = (judged.severity for judged in self.findings)
        return self.error is None and Severity.ERROR not in severities

    def report(self) -> Report:
        name, limits = self.source.name, self.options.limits
        if self.error:
            return refusal(name, self.error, self.source, self.options, self.mended)
        try:
            with _without_garbage_collection():
                diagnostics = to_diagnostics(self.findings, self.source, limits, self.mended)
        except InputError as error:
            return refusal(name, error, None, self.options)
        omitted = self._collector.omitted
        if omitted:
            diagnostics.insert(0, _too_many(omitted.total(), limits.diagnostics))
        counts = tuple(sorted((rule, severity, n) for (rule, severity), n in omitted.items()))
        return Report(
            name,
            tuple(diagnostics),
            self.status,
            counts,
            document_id=self.document.id if self.document else None,
        )

    def _read(self) -> None:
        plan, limits = ReadingPlan(whole=set(self._whole)), self.options.limits
        while True:
            try:
                tree = GrowingTree(
                    self.well_formed, limits, self.options.chunk_size, plan.keeps_blanks
                )
                if self.options.skip_unrelated and is_unrelated(tree):
                    self.status = Status.SKIPPED
                    return
                require_folia(tree.root_tag, self.source.name)
                self._check(tree, plan)
                return
            except StartAgain:
                pass
            except RecursionError:  # the limit is global, so it is raised only if need be
                if sys.getrecursionlimit() >= RECURSION_LIMIT:
                    raise
                sys.setrecursionlimit(RECURSION_LIMIT)
            except TextTooLong as error:
                raise error.refusal(limits, None) from None
            except (Malformed, MissingNamespace, BadStart) as error:
                if (unread := self._recover(error)) is None:
                    self._start_again(plan)
                    self._finish()
                    return
                plan = ReadingPlan(whole=plan.whole, unread=unread)
            self._start_again(plan)

    def _start_again(self, plan: ReadingPlan) -> None:
        self.close()
        self.document = None
        most = self.options.limits.diagnostics
        self._collector = Collector(self._rule_set, most, plan.unread)

    def _recover(self, error: Malformed | InputError) -> Unread | None:
        """None if there is no reading on."""
        from foliavalidator.recovery.mending import Recovery

        if self._recovery is None:
            self._recovery = Recovery(self.source, self.options.limits, error)
        elif not isinstance(error, Malformed):
            raise error
        elif not self._recovery.pass_over(error):
            return None
        return self._recovery.unread()

    def _check(self, tree: GrowingTree, plan: ReadingPlan) -> None:
        for batch in Splitter(tree, self.options.limits, plan.whole).batches():
            is_first = self.document is None
            if self.document is None:
                self.document = Document(self.well_formed, self.options, batch.root, plan)
                self.document.as_written = self.source
                self.document.encoding = encoding_of(self.source, self.options.limits)
            self.document.has_special_markup = tree.has_special_markup
            # An entity could be empty too.
            self.document.has_empty_value = tree.has_empty_value or tree.has_special_markup
            self.document.size = tree.size
            self._check_block(self.document, batch, is_first)
        self._finish()

    def _finish(self) -> None:
        for rule, finding in self._recovery.findings() if self._recovery else ():
            self._collector.add(rule, finding)
        self.findings = self._collector.finish()

    def _check_block(self, document: Document, batch: Batch, is_first: bool) -> None:
        old_roles = rename_old_roles(batch.subtrees) if document.is_legacy else []
        document.block = Block(batch, old_roles)
        document.misspelt = read_as_meant(document.block, document.place)
        if document.misspelt:
            document.block = Block(batch, old_roles)
        if not document.plan.keeps_blanks and _blanks_may_count(document):
            document.plan.keeps_blanks = True
            raise StartAgain
        if document.header is None:
            _read_header(document, is_first)
        _index_ids(document)
        for rule, select, check in self._rules:
            if items := document.per_block(select):
                for result in check(items, document):
                    self._collector.add(rule, result)
        document.end_block()
        document.ids.make_room()


def _held_if_small(source: Source) -> Source:
    """A faulty file is read several times."""
    if source.data is None and source.path:
        with suppress(OSError):  # it is reported when the file is read
            if os.path.getsize(source.path) <= MOST_HELD:
                with source.open_raw() as file:
                    return Source(source.name, source.path, file.read())
    return source


def refusal(
    name: str,
    error: InputError,
    source: Source | None,
    options: Options,
    mended: "Mended | None" = None,
) -> Report:
    return Report(name, (input_diagnostic(error, source, options.limits, mended),), error.status)


@contextmanager
def _without_garbage_collection() -> Iterator[None]:
    """Validation makes millions of objects and no cycles, so searching for cycles is wasted."""
    was_collecting = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_collecting:
            gc.enable()


def _blanks_may_count(document: Document) -> bool:
    """Indentation is a quarter of the tree, so it is dropped until a text could lose by that."""
    block = document.block
    return (
        document.has_special_markup
        or any(not _TEXTS.isdisjoint(group.parent_tags) for group in block.groups)
        or bool(document.per_block(text_model).blank)
    )


def _read_header(document: Document, is_first_block: bool) -> None:
    block = document.block
    for metadata in block.elements(block.groups_named(frozenset(["metadata"]))):
        document.header = Header(metadata, document.place, document.is_legacy)
        if not is_first_block:  # the body came first, and was read without its declarations
            document.plan.header = document.header
            raise StartAgain
        return


def _index_ids(document: Document) -> None:
    block, texts = document.block, document.per_block(text_model)
    index = block.index_of.__getitem__
    for group in block.groups:
        if attribute := _identifying_attribute(group.shape):
            targets = zip(map(index, group.elements), repeat(group.shape.name), texts.stored(group))
            if attribute == "id":
                document.ids.stand_ins.update(zip(group.values("id"), targets, strict=True))
            else:
                document.ids.add(group.values(attribute), targets)
    for element in block.opaque:
        if (id_ := element.get(XML_ID)) is not None:
            document.ids.add([id_], [(index(element), f"foreign {written_name(element)}", None)])


def _identifying_attribute(shape: Shape) -> str | None:
    if "xml:id" in shape.attributes:
        return "xml:id"
    allowed = shape.type.attributes if shape.type else ()
    return (
        "id" if "id" in shape.attributes and "id" not in allowed and "xml:id" in allowed else None
    )


def _too_many(omitted: int, limit: int) -> Diagnostic:
    return Diagnostic(
        "too-many-diagnostics",
        Severity.NOTE,
        f"{omitted:,} more findings are counted but not shown: the diagnostics limit is {limit:,}",
        help="raise the limit with --limit diagnostics=NUMBER",
    )
