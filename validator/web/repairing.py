"""The jobs that work out a repair. They run in a worker process, and write nothing."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

from foliavalidator.diagnostics import Diagnostic
from foliavalidator.engine.inspection import Inspection
from foliavalidator.engine.registry import ACROSS_DOCUMENTS, RULES
from foliavalidator.fixes.repair import Repair, repair
from foliavalidator.fixes.requests import WAITS, fixes_of
from foliavalidator.inputs.errors import InputError
from foliavalidator.inputs.source import Source
from foliavalidator.project import Project
from foliavalidator.web.checking import Setup, check_one, open_project
from foliavalidator.web.documents import CheckedFile
from foliavalidator.web.errors import Refused
from foliavalidator.web.positions import Shift
from foliavalidator.web.preview import Preview, TextChange


class Request(NamedTuple):
    document: CheckedFile
    indexes: Sequence[int]  # of the faults to repair


class Proposal(NamedTuple):
    """A repair that has passed the guard, and the document as it would be afterwards."""

    old_revision: str
    new_bytes: bytes
    new_document: CheckedFile
    preview: Preview | None = None


def propose(setup: Setup, document: CheckedFile, index: int) -> Proposal:
    """Work out the repair of one fault, with a view of the document before and after."""
    with open_project(setup) as project:
        proposal, change = _proposal(project, setup, Request(document, [index]))
    return proposal._replace(preview=change.preview(document.faults[index]))


def propose_all(
    send: Callable[[Proposal | Refused], None], setup: Setup, requests: list[Request]
) -> None:
    """Send one answer for each request."""
    with open_project(setup) as project:
        for request in requests:
            try:
                proposal, _ = _proposal(project, setup, request)
            except Refused as refusal:
                send(refusal)
            else:
                send(proposal)


def _proposal(project: Project, setup: Setup, request: Request) -> tuple[Proposal, TextChange]:
    document = request.document
    source = document.content.source(setup.given)
    try:
        with project.inspect(source) as inspection:
            done = _repair(inspection, list(document.faults.at(request.indexes)))
        assert done.original and done.text is not None
        new_bytes = done.original.as_saved(done.text)
    except InputError as error:
        raise _not_repaired(error.message) from None
    change = TextChange(done.original.text, done.text, done.splices)
    repaired = Source(source.name, source.path, new_bytes)
    if project.settings.corpus:
        shift = change.shift()
        kept = [_moved(fault, shift) for fault in document.faults if _is_across_documents(fault)]
        new_document = check_one(project, repaired, kept)
        new_document.shifts = (*document.shifts, shift)
    else:
        new_document = check_one(project, repaired)
    return Proposal(document.revision, new_bytes, new_document), change


def _repair(inspection: Inspection, faults: list[Diagnostic]) -> Repair:
    """Return a repair that changes something, or refuse with the reason."""
    findings = [
        each for each in map(inspection.finding_behind, faults) if each and each.finding.fix
    ]
    ready = [each for each in findings if each.finding.fix and not each.finding.fix.waits]
    if findings and not ready:
        raise _not_repaired(WAITS)
    done = repair(inspection.source, inspection.options, fixes_of(ready))
    if done.text is None:
        raise _not_repaired(next(iter(done.refused.values()), "it has to be done by hand"))
    return done


def _not_repaired(reason: str) -> Refused:
    return Refused(f"These repairs cannot be made: {reason}.")


def _is_across_documents(fault: Diagnostic) -> bool:
    return RULES[fault.rule].family in ACROSS_DOCUMENTS


def _moved(fault: Diagnostic, shift: Shift) -> Diagnostic:
    line, column = shift.moved(fault.line, fault.column)
    related = (place if place.path else shift.moved_place(place) for place in fault.related)
    return replace(fault, line=line, column=column, related=tuple(related))
