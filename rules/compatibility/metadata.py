"""What the libraries refuse in the root and the metadata."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import partial

from foliavalidator import Document, Element
from foliavalidator.document.annotations import SPAN_TYPES
from foliavalidator.document.declarations import declared_annotation
from foliavalidator.rules.compatibility.quirk import BOTH, FOLIAPY, LIBFOLIA, Libraries, Quirk
from foliavalidator.schemas.model import FOLIA, IMDI_ROOT

_ANNOTATIONS = frozenset(["annotations"])
_METADATA = frozenset(["metadata"])


def in_declarations(document: Document) -> Iterator[Quirk]:
    block = document.block
    for annotations in block.elements(block.groups_named(_ANNOTATIONS)):
        yield from _in_annotations(annotations, document)


def _in_annotations(annotations: Element, document: Document) -> Iterator[Quirk]:
    times_listed: Counter[tuple[str, str, str | None]] = Counter()
    sets: defaultdict[str, list[str]] = defaultdict(list)
    for element in annotations:
        annotation = declared_annotation(element)
        if annotation is None:
            continue
        place = document.place(element)
        name = element.get("set")
        for libraries, what in _in_declaration(element, annotation):
            yield Quirk(libraries, place, what)

        for annotator in element:
            key = (annotation, name or "", annotator.get("processor"))
            times_listed[key] += 1
            if times_listed[key] == 2:
                what = "an annotator that is listed twice, and relied on as the default"
                is_relied_on = partial(_relies_on_default, document, annotation, name)
                yield Quirk(FOLIAPY, place, what, is_relied_on)

        sets[annotation].append(name or "")
        if len(sets[annotation]) != 2:
            continue
        first, second = sets[annotation]
        if annotation == "text" and (not second or second != first):
            yield Quirk(LIBFOLIA, place, "a second text-annotation")
        elif annotation == "coreference" and first and second and first != second:
            what = "coreference links beside two coreference sets"
            yield Quirk(BOTH, place, what, lambda: "coreference" in document.usage.sets)


def _relies_on_default(document: Document, annotation: str, name: str | None) -> bool:
    if document.declarations.resolve(annotation, name) not in document.usage.unattributed:
        return False
    # FoLiApy gives no default to an element that names its set by an alias.
    return not document.usage.sets[annotation].isdisjoint((None, name))


def _in_declaration(element: Element, annotation: str) -> Iterator[tuple[Libraries, str]]:
    groups = element.get("groupannotations")
    if groups is not None:
        if annotation not in SPAN_TYPES or groups not in ("yes", "no", "true", "false"):
            yield LIBFOLIA, "groupannotations on this type or with this value"
        elif element.get("set"):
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
    is_last_block = not block.containers
    if is_last_block and not re.fullmatch(r"[0-9.\s]*", block.root.get("version", "")):
        yield Quirk(FOLIAPY, document.place(block.root, "version"), "a version with a suffix")
