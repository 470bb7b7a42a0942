"""Turns the choices for faults between documents into steps for the files that have to change."""

import os
from collections import defaultdict
from collections.abc import Callable, Hashable, Mapping, Sequence
from functools import cache, lru_cache
from typing import NamedTuple

from foliavalidator import pipeline
from foliavalidator.corpus.choices import NewIds, Respell
from foliavalidator.corpus.facts import links_in
from foliavalidator.corpus.ids_and_links import target_of
from foliavalidator.diagnostics import Diagnostic
from foliavalidator.document.block import name_of
from foliavalidator.document.class_counts import classes_in
from foliavalidator.document.document import Document
from foliavalidator.edits import (
    Append,
    Edit,
    Fix,
    New,
    Remove,
    RemoveAttribute,
    Rename,
    SetAttribute,
)
from foliavalidator.engine.collector import RuleFinding
from foliavalidator.engine.registry import observer
from foliavalidator.findings import Finding, Place
from foliavalidator.fixes.draft import Step
from foliavalidator.fixes.original import require_writable
from foliavalidator.fixes.repair import repair
from foliavalidator.fixes.requests import given_choice
from foliavalidator.inputs.errors import InputError
from foliavalidator.inputs.source import Source
from foliavalidator.options import Options
from foliavalidator.parsing.parser import Element, parse_whole
from foliavalidator.schemas.model import FOLIA, XML_ID, lxml_attribute
from foliavalidator.schemas.table import ELEMENTS
from foliavalidator.wording import visible

_FEATURE = f"{FOLIA}feat"


class Change(NamedTuple):
    """Steps to make in one file, which the guard accepts or refuses as it does any others."""

    path: str
    steps: list[Step]
    for_paths: tuple[str, ...] = ()  # the documents that it is made for, if not its own


class Planner:
    """Reads all that it needs before a file is written, since a write moves the elements."""

    def __init__(
        self, source_of: Callable[[str], Source], options_for: Callable[[str], Options]
    ) -> None:
        self._source_of = source_of
        self._options_for = options_for
        self._elements = lru_cache(maxsize=3)(self._read_elements)

    def changes(self, choice: str, faults: Mapping[str, Sequence[Diagnostic]]) -> list[Change]:
        """Return the changes in the order in which to make them. `faults` are by their path."""
        changes = []
        renamings: dict[str, tuple[Diagnostic, NewIds]] = {}
        for path, diagnostics in faults.items():
            steps = []
            for diagnostic in diagnostics:
                for edit in (e for c in diagnostic.choices if c.name == choice for e in c.edits):
                    if isinstance(edit, NewIds):
                        renamings[path] = (diagnostic, edit)
                    elif isinstance(edit, Respell):
                        steps.append(_step(diagnostic, edit.element, self._respelt(path, edit)))
                    elif diagnostic.related:
                        example = self._elements(diagnostic.related[0].path or path)[edit.example]
                        edits = _like(example, edit.element, self._elements(path))
                        steps.append(_step(diagnostic, edit.element, edits))
            if steps:
                changes.append(Change(path, steps))
        return changes + self._renamed(renamings)

    def feasible(
        self, changes: list[Change], will_write: Callable[[Source], bool]
    ) -> tuple[list[Change], list[tuple[str, str]]]:
        """A document and the links to it change together, or else none of them does.

        Return the changes that can be made, and the path of each other document with the reason.
        """
        linked = {path for change in changes for path in change.for_paths}
        obstacles = []
        for change in changes:
            concerned = linked.intersection(change.for_paths or [change.path])
            if concerned and (reason := self._obstacle(change, will_write)):
                reason = f"the IDs were not changed, because of {visible(change.path)}: {reason}"
                obstacles += [(path, reason) for path in concerned]
        stuck = {path for path, _ in obstacles}
        free = [each for each in changes if stuck.isdisjoint(each.for_paths or [each.path])]
        return free, obstacles

    def _obstacle(self, change: Change, will_write: Callable[[Source], bool]) -> str | None:
        source = self._source_of(change.path)
        try:
            if will_write(source):
                require_writable(source.path)
            done = repair(source, self._options_for(change.path), given_choice(change.steps))
        except InputError as error:
            return error.message
        return next(iter(done.refused.values()), None)

    def _read_elements(self, path: str) -> list[Element]:
        return list(parse_whole(self._source_of(path), self._options_for(path).limits).iter())

    def _respelt(self, path: str, respell: Respell) -> list[Edit]:
        """Find the class on all annotations, or features, of the same type, set and subset."""
        places: defaultdict[Hashable, list[tuple[int, str]]] = defaultdict(list)

        def collect(document: Document) -> None:
            for usage in document.usage.in_block:
                for (subset, class_), users in classes_in(usage, usage.elements).items():
                    for user in users:
                        attribute = subset if subset and user.tag != _FEATURE else "class"
                        key = (usage.annotation, usage.set_name, subset, class_)
                        places[key].append((document.position(user), attribute))

        options = self._options_for(path)
        pipeline.check(self._source_of(path), options, observers=[observer(collect)]).close()
        first = (respell.element, respell.attribute)
        alike = next((each for each in places.values() if first in each), [])
        return [SetAttribute(element, attribute, respell.class_) for element, attribute in alike]

    def _renamed(self, renamings: dict[str, tuple[Diagnostic, NewIds]]) -> list[Change]:
        """The links change first, and then the documents from the last path to the first.

        In that order, a document that is left after an interruption still has its fault.
        """
        documents = []
        new_ids_by_linking: defaultdict[str, dict[str, dict[str, str]]] = defaultdict(dict)
        for path in sorted(renamings, key=_key, reverse=True):
            diagnostic, (stem, linked_from) = renamings[path]
            renames = _renames(self._elements(path), stem)
            documents.append(Change(path, [_step(diagnostic, 0, renames)]))
            for linking in linked_from:
                new_ids_by_linking[linking][path] = {each.old: each.new for each in renames}
        links = []
        for linking, new_ids in new_ids_by_linking.items():
            for path, edits in self._relinked(linking, new_ids).items():
                links.append(Change(linking, [_step(renamings[path][0], 0, edits)], (path,)))
        return links + documents

    def _relinked(self, path: str, new_ids: dict[str, dict[str, str]]) -> dict[str, list[Edit]]:
        """Return the edits of the links in one document, by the document that they lead to."""
        targets = {_key(target): target for target in new_ids}
        key_of_link = cache(lambda link: _key(target_of(path, link)))
        edits: defaultdict[str, list[Edit]] = defaultdict(list)
        for link in links_in(self._source_of(path), self._options_for(path)):
            target = targets.get(key_of_link(link.target))
            if target and (value := new_ids[target].get(link.id or "")):
                if link.attribute != "id":  # The ID follows the address.
                    element = self._elements(path)[link.element]
                    address = element.get(lxml_attribute(link.attribute), "").partition("#")[0]
                    value = f"{address}#{value}"
                edits[target].append(SetAttribute(link.element, link.attribute, value))
        return edits


def _key(path: str) -> bytes:
    return os.fsencode(os.path.realpath(path))


def _step(diagnostic: Diagnostic, element: int, edits: Sequence[Edit]) -> Step:
    finding = Finding(Place(element), diagnostic.message)
    return Step(RuleFinding(diagnostic.rule, diagnostic.severity, finding), Fix("", tuple(edits)))


def _like(example: Element, position: int, elements: list[Element]) -> list[Edit]:
    element = elements[position]
    edits: list[Edit] = []
    for name in ("class", *ELEMENTS[name_of(element)].features):
        value = example.get(name)
        if value != element.get(name):
            edits.append(
                RemoveAttribute(position, name)
                if value is None
                else SetAttribute(position, name, value)
            )
    wanted = [_feature(each) for each in example.iterchildren(_FEATURE)]
    for inner_position, inner in enumerate(element.iter(), position):
        if inner.tag == _FEATURE and inner.getparent() is element:
            if _feature(inner) in wanted:
                wanted.remove(_feature(inner))
            else:
                edits.append(Remove(inner_position))
    return edits + [Append(position, feature) for feature in wanted]


def _feature(element: Element) -> New:
    return New("feat", tuple((name, element.get(name, "")) for name in ("subset", "class")))


def _renames(elements: list[Element], stem: str) -> list[Rename]:
    """The stem goes before each ID, in place of the root's ID if it starts with that."""
    root_id = elements[0].get(XML_ID, "")
    taken = {element.get(XML_ID) for element in elements}
    renames = []
    for position, element in enumerate(elements):
        old = element.get(XML_ID)
        if old is None or name_of(element) in ("processor", "submetadata"):
            continue
        if f"{old}.".startswith(f"{stem}."):
            continue
        has_root_id = f"{old}.".startswith(f"{root_id}.")
        new = stem + (old.removeprefix(root_id) if has_root_id else f".{old}")
        while new in taken:
            new += "_"
        taken.add(new)
        renames.append(Rename(position, old, new))
    return renames
