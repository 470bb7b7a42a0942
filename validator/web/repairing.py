"""The jobs that work out a repair or a choice. They run in a worker process, and write nothing."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple, TypeAlias

from foliavalidator.diagnostics import Diagnostic
from foliavalidator.engine.inspection import Inspection
from foliavalidator.fixes.repair import Repair, repair
from foliavalidator.fixes.requests import (
    WAITS,
    Request,
    awaited_by,
    choice_of,
    fixes_of,
    given_choice,
    the_same,
)
from foliavalidator.inputs.errors import InputError
from foliavalidator.project import Project
from foliavalidator.web import across
from foliavalidator.web.checking import Setup, check_one, open_project
from foliavalidator.web.documents import CheckedFile
from foliavalidator.web.errors import Refused
from foliavalidator.web.preview import Preview, TextChange
from foliavalidator.web.ways import Way
from foliavalidator.wording import visible


class Order(NamedTuple):
    """What the user has decided. Faults are given by their document's name, and their index."""

    way: Way
    wanted: Mapping[str, Sequence[int]]
    skipped: Mapping[str, Collection[int]]
    documents: Mapping[str, CheckedFile]  # these, and those that their faults refer to


class Proposal(NamedTuple):
    """A change that has passed the guard, and the document as it would be afterwards."""

    old_revision: str
    new_bytes: bytes
    new_document: CheckedFile
    refusal: str | None  # why some of the wanted places were left
    preview: Preview | None


Batch: TypeAlias = list[Proposal]  # They are written together, or not at all.


def propose(
    send: Callable[[Batch | Refused], None], setup: Setup, order: Order, *, previews: bool
) -> None:
    """Send what would become of the wanted documents, or why they stay as they are."""
    with open_project(setup) as project:
        for answer in _Proposer(project, setup, order, previews).answers():
            send(answer)


class _Proposer:
    def __init__(self, project: Project, setup: Setup, order: Order, previews: bool) -> None:
        self._project = project
        self._setup = setup
        self._order = order
        self._previews = previews

    def answers(self) -> Iterator[Batch | Refused]:
        way, wanted, skipped, documents = self._order
        faults = {name: list(documents[name].faults.at(wanted[name])) for name in wanted}
        if not any(across.is_across_documents(each[0]) for each in faults.values()):
            yield from (self._batch({name: None}, faults) for name in faults)
            return
        for plan in across.plans(self._project, self._setup, way, faults, skipped, documents):
            if isinstance(plan, Refused):
                yield plan
            else:
                yield self._batch({name: given_choice(plan[name]) for name in plan}, faults)

    def _batch(
        self, requests: Mapping[str, Request | None], faults: Mapping[str, list[Diagnostic]]
    ) -> Batch | Refused:
        """Where there is no request yet, it is made from the document's own findings."""
        try:
            batch = [self._proposal(n, faults.get(n, []), each) for n, each in requests.items()]
        except Refused as refusal:
            return refusal
        reasons = [each.refusal for each in batch if each.refusal]
        return Refused(reasons[0]) if reasons and len(batch) > 1 else batch

    def _proposal(self, name: str, faults: list[Diagnostic], request: Request | None) -> Proposal:
        document = self._order.documents[name]
        source = document.content.source(self._setup.given)
        try:
            if request is None:
                with self._project.inspect(source) as inspection:
                    request = self._request(inspection, document, faults)
            done = repair(source, self._project.options_for(name), request)
            if done.original is None or done.text is None:
                raise _not_changed(name, _reason(done) or "it has to be done by hand")
            new_bytes = done.original.as_saved(done.text)
        except InputError as error:
            raise _not_changed(name, error.message) from None

        change = TextChange(done.original.text, done.text, done.splices)
        shift = change.shift()
        kept = across.faults_left(document, faults, done, shift)
        new_document = check_one(self._project, replace(source, data=new_bytes), kept)
        new_document.follow(document, shift)
        new_document.shifts = (*document.shifts, shift)
        reason = _reason(done) or (WAITS if self._any_waits(faults) else None)
        return Proposal(
            document.revision,
            new_bytes,
            new_document,
            reason and f"In {visible(name)}, some changes were not made: {reason}.",
            change.preview(faults[0]) if self._previews and faults else None,
        )

    def _any_waits(self, faults: list[Diagnostic]) -> bool:
        return not self._order.way.choice and any(fault.fix_waits for fault in faults)

    def _request(
        self, inspection: Inspection, document: CheckedFile, faults: list[Diagnostic]
    ) -> Request:
        wanted = []
        for fault in faults:
            finding = inspection.finding_behind(fault)
            if finding is None or (finding.rule, *finding.finding.marks) != (
                fault.rule,
                *fault.marks,
            ):
                raise _not_changed(document.name, "its faults are no longer the same; check again")
            wanted.append(finding)
        skipped = self._order.skipped.get(document.name, ())
        open_faults = {
            fault.finding_number: index
            for index, fault in enumerate(document.faults)
            if index not in skipped
        }
        if choice := self._order.way.choice:
            request = choice_of(choice, the_same(wanted))
        elif ready := [each for each in wanted if each.finding.fix and not each.finding.fix.waits]:
            request = fixes_of(ready)
        else:
            awaited = {id(each) for each in awaited_by(wanted, inspection.findings)}
            numbers = [n for n, each in enumerate(inspection.findings) if id(each) in awaited]
            indexes = [i for i, f in enumerate(document.faults) if f.finding_number in numbers]
            raise _not_changed(document.name, WAITS, {"awaits": min(indexes, default=None)})
        # What the page does not list is in the baseline.
        spared = [
            each
            for number, each in enumerate(inspection.findings)
            if number not in open_faults and each.rule == faults[0].rule
        ]
        return request._replace(spared=the_same(spared))


def _reason(done: Repair) -> str | None:
    return next(iter(done.refused.values()), None)


def _not_changed(name: str, reason: str, more: dict[str, object] | None = None) -> Refused:
    return Refused(f"In {visible(name)}, the changes cannot be made: {reason}.", more=more)
