"""Choices for the faults that lie between documents, such as `usual` and `rename`.

Looking for those faults takes a check of the whole corpus. So after a repair they are only moved
along with the text, and their choices are pointed at the elements that stand there now.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import takewhile
from typing import TypeAlias

from foliavalidator.corpus.choices import LikeExample, NewIds, Respell
from foliavalidator.corpus.choosing import Planner
from foliavalidator.diagnostics import Diagnostic, Related
from foliavalidator.engine.registry import ACROSS_DOCUMENTS, RULES
from foliavalidator.fixes.draft import Step
from foliavalidator.fixes.repair import NO_LIMIT, Repair
from foliavalidator.inputs.source import Source
from foliavalidator.page.sentence_source import DocumentText
from foliavalidator.project import Project
from foliavalidator.web.checking import Setup
from foliavalidator.web.documents import CheckedFile
from foliavalidator.web.errors import Refused
from foliavalidator.web.following import Shift, with_related_moved
from foliavalidator.web.ways import Way
from foliavalidator.wording import visible

Plan: TypeAlias = dict[str, list[Step]]  # for documents that change together, by their names


def is_across_documents(fault: Diagnostic) -> bool:
    return RULES[fault.rule].family in ACROSS_DOCUMENTS


def _edits_of(fault: Diagnostic) -> list[object]:
    return [edit for choice in fault.choices for edit in choice.edits]


def documents_named_by(document: CheckedFile, indexes: Sequence[int]) -> Iterator[str]:
    """Yield the names of the other documents that a choice for these faults reads or changes."""
    for fault in takewhile(is_across_documents, document.faults.at(indexes)):
        yield from (place.path for place in fault.related if place.path)
        for edit in _edits_of(fault):
            yield from edit.linked_from if isinstance(edit, NewIds) else ()


def plans(
    project: Project,
    setup: Setup,
    way: Way,
    faults: Mapping[str, Sequence[Diagnostic]],
    skipped: Mapping[str, Collection[int]],
    documents: Mapping[str, CheckedFile],
) -> Iterator[Plan | Refused]:
    """Yield the steps for the documents that have these faults, or why there are none."""

    def source_of(name: str) -> Source:
        return documents[name].content.source(setup.given)

    @lru_cache(maxsize=3)
    def text_of(name: str) -> DocumentText:
        return DocumentText.read(source_of(name), project.options_for(name).limits, NO_LIMIT)

    def element_at(name: str, place: Diagnostic | Related, as_checked: int) -> int:
        if not documents[name].shifts:
            return as_checked
        number = text_of(name).element_number(place.line, place.column)
        if number is None:
            raise Refused(f"{visible(name)} has been changed too much for this. Check again.")
        return number

    shifts: dict[str | None, tuple[Shift, ...]] = {n: d.shifts for n, d in documents.items()}

    def as_it_is_now(name: str, old: Diagnostic) -> Diagnostic:
        fault = with_related_moved(old, shifts)
        if len(fault.related) < len(old.related):
            raise Refused("A place that this fault refers to is gone. Check again.")
        [choice] = fault.choices
        [edit] = choice.edits
        if isinstance(edit, LikeExample | Respell):
            edit = edit._replace(element=element_at(name, fault, edit.element))
        if isinstance(edit, LikeExample) and fault.related:
            example = fault.related[0]
            edit = edit._replace(example=element_at(example.path or name, example, edit.example))
        return replace(fault, choices=(choice._replace(edits=(edit,)),))

    planner = Planner(source_of, project.options_for)
    current = {}
    for name, wanted in faults.items():
        # One renaming settles all the IDs that a document shares, also with a skipped document.
        spared = documents[name].faults.at(sorted(skipped[name]))
        taboo = {edit for fault in spared for edit in _edits_of(fault)}
        if free := [fault for fault in wanted if taboo.isdisjoint(_edits_of(fault))]:
            current[name] = [as_it_is_now(name, fault) for fault in free]
        else:
            yield Refused(f"{visible(name)} stays, since you have skipped another of its faults.")
    changes, obstacles = planner.feasible(
        planner.changes(way.name, current), will_write=lambda source: not setup.is_upload
    )
    for name, reason in dict(obstacles).items():
        yield Refused(f"In {visible(name)}, {reason}.")
    linked = {name for each in changes if each.for_paths for name in (each.path, *each.for_paths)}
    together: defaultdict[str, list[Step]] = defaultdict(list)
    for change in changes:
        if change.path in linked:
            together[change.path] += change.steps
        else:
            yield {change.path: change.steps}
    if together:
        yield together


def faults_left(
    document: CheckedFile, chosen: Sequence[Diagnostic], done: Repair, shift: Shift
) -> list[Diagnostic]:
    """Return the faults across documents that a change has not settled, at their new places."""
    refused = {key.message for key in done.refused}
    settled = {edit for each in chosen if each.message not in refused for edit in _edits_of(each)}
    left = []
    for fault in filter(is_across_documents, document.faults):
        position = shift.moved(fault.line, fault.column)
        if position and settled.isdisjoint(_edits_of(fault)):
            fault = with_related_moved(fault, {None: (shift,)})
            left.append(replace(fault, line=position[0], column=position[1]))
    return left
