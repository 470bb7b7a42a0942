"""What the libraries refuse in the root and the metadata."""

import re
from collections import Counter
from collections.abc import Iterator
from functools import partial

from foliavalidator.rules.compatibility.quirk import BOTH, FOLIAPY, LIBFOLIA, Quirk
from foliavalidator.schemas.model import FOLIA, IMDI_ROOT
from foliavalidator.shapes import SPAN_TYPES, Document, Element, Tally, declarations, the_root

_METADATA = frozenset(["metadata"])


def in_declarations(document: Document) -> Iterator[Quirk]:
    listed: Counter[tuple[str, str, str]] = Counter()
    sets: dict[str, list[str]] = {}
    for element, annotation in document.per_block(declarations):
        place, name = document.place(element), element.get("set")
        for libraries, what in _of_declaration(element, annotation):
            yield Quirk(libraries, place, what)
        for annotator in element:
            listed[key := (annotation, name or "", annotator.get("processor", ""))] += 1
            if listed[key] == 2:
                what = "an annotator that is listed twice, and relied on as the default"
                yield Quirk(FOLIAPY, place, what, partial(_has_default, document, annotation, name))
        names = sets.setdefault(annotation, [])
        names.append(name or "")
        if len(names) == 2 and annotation == "text" and (not name or name != names[0]):
            yield Quirk(LIBFOLIA, place, "a second text-annotation")
        elif len(names) == 2 and annotation == "coreference" and len(set(names) - {""}) == 2:
            is_used = partial(document.state(Tally).sets.get, annotation)
            yield Quirk(BOTH, place, "coreference links beside two coreference sets", is_used)


def _has_default(document: Document, annotation: str, name: str | None) -> bool:
    declaration = document.header and document.header.resolve(annotation, name)
    tally = document.state(Tally)  # it applies no default to an element that uses an alias
    return declaration in tally.unattributed and not tally.sets[annotation].isdisjoint((None, name))


def _of_declaration(element: Element, annotation: str) -> Iterator[tuple[tuple[str, ...], str]]:
    groups = element.get("groupannotations")
    if groups is not None and (
        annotation not in SPAN_TYPES or groups not in ("yes", "no", "true", "false")
    ):
        yield LIBFOLIA, "groupannotations on this type or with this value"
    elif groups is not None and element.get("set"):
        yield LIBFOLIA, "groupannotations on a declaration with a set"
    if len(element) and element.get("annotator") is not None:
        yield LIBFOLIA, "a declaration with both an annotator attribute and <annotator>"
    if element.get("set") == "":
        yield FOLIAPY, "a declaration with an empty set"


def in_metadata(document: Document) -> Iterator[Quirk]:
    block = document.block
    for metadata in block.elements(block.groups_named(_METADATA)):
        keys = [meta.get("id") for meta in metadata.iterchildren(f"{FOLIA}meta") if meta.text]
        if len(set(keys)) < len(keys):
            yield Quirk(LIBFOLIA, document.place(metadata), "a metadata key that is used twice")
        if metadata.get("type") != "imdi" and metadata.find(IMDI_ROOT) is not None:
            yield Quirk(LIBFOLIA, document.place(metadata), 'IMDI without type="imdi"')
    for root in the_root(document):
        if not re.fullmatch(r"[0-9.\s]*", root.get("version", "")):
            yield Quirk(FOLIAPY, document.place(root, "version"), "a version with a suffix")
