"""What a project demands of its documents: the table [require] of the configuration."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

from foliavalidator.document.versions import NEWEST_VERSION, parse_version
from foliavalidator.options import UsageError
from foliavalidator.schemas.model import FOLIA_VERSION, Kind
from foliavalidator.schemas.table import ELEMENTS, names
from foliavalidator.wording import did_you_mean, listing, quote

KEYS = ("version", "annotations", "on-every-word", "ids", "metadata", "sets")
ANNOTATION_TYPES = sorted({each.annotation for each in ELEMENTS.values() if each.annotation})
ELEMENTS_WITH_ID = sorted(name for name, each in ELEMENTS.items() if "xml:id" in each.attributes)
# For each type of annotation that can stand inside a word, the child of <w> that holds it.
CHILD_OF_WORD = {name: name for name in sorted(names(Kind.INLINE))} | {
    "text": "t",
    "phon": "ph",
    "morphological": "morphology",
    "phonological": "phonology",
}
MAX_LISTED = 12


@dataclass(frozen=True)
class Requirements:
    version: str | None = None  # the oldest that is allowed
    annotations: tuple[str, ...] = ()  # types that every document uses
    on_every_word: tuple[str, ...] = ()  # types of annotation
    ids: tuple[str, ...] = ()  # names of elements
    metadata: tuple[str, ...] = ()  # keys of <meta>
    sets: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # the only ones, by type


def read_requirements(table: Mapping[str, object]) -> Requirements:
    """Check the table and return what it demands. A mistake in it raises a UsageError."""
    for key in table:
        _require_known(key, KEYS, "[require]", "key")

    def names_under(key: str, known: Collection[str], kind: str) -> tuple[str, ...]:
        listed = _strings(table.get(key, []), f"require.{key}")
        for name in listed:
            _require_known(name, known, f"require.{key}", kind)
        return listed

    return Requirements(
        version=_version(table.get("version")),
        annotations=names_under("annotations", ANNOTATION_TYPES, "annotation type"),
        on_every_word=names_under("on-every-word", CHILD_OF_WORD, "annotation inside a word"),
        ids=names_under("ids", ELEMENTS_WITH_ID, "element with an xml:id"),
        metadata=_strings(table.get("metadata", []), "require.metadata"),
        sets=_sets(table.get("sets", {})),
    )


def _version(value: object) -> str | None:
    if value is None:
        return None
    if not isinstance(value, str) or not re.fullmatch(r"[0-9]{1,9}(\.[0-9]{1,9}){0,2}", value):
        raise UsageError('require.version has to be a version in quotes, such as "2.0"')
    numbers = parse_version(value)
    if numbers and numbers > NEWEST_VERSION:
        raise UsageError(f"require.version is {value}, but the newest FoLiA is {FOLIA_VERSION}")
    return value


def _sets(value: object) -> dict[str, tuple[str, ...]]:
    if not isinstance(value, Mapping):
        raise UsageError('require.sets has to be a table, such as { pos = ["tags.ttl"] }')
    for annotation in value:
        _require_known(annotation, ANNOTATION_TYPES, "require.sets", "annotation type")
    return {name: _strings(sets, f"require.sets.{name}") for name, sets in value.items()}


def _strings(value: object, key: str) -> tuple[str, ...]:
    """Return the strings of a list without repeats. A single string counts as a list of one."""
    items = [value] if isinstance(value, str) else value
    if not isinstance(items, list | tuple) or not all(isinstance(each, str) for each in items):
        raise UsageError(f"{key} has to be a list of strings")
    return tuple(dict.fromkeys(items))


def _require_known(name: str, known: Collection[str], where: str, kind: str) -> None:
    if name in known:
        return
    synonyms = [synonym for synonym in _synonyms(name) if synonym in known]
    if synonyms:
        hint = f"; did you mean {quote(synonyms[0])}?"
    else:
        hint = did_you_mean(name, known) or f"; choose from {listing(known, 'or', MAX_LISTED)}"
    raise UsageError(f"in {where}, {quote(name)} is no {kind}{hint}")


def _synonyms(name: str) -> list[str]:
    """People write an element for its annotation type, as "w" for "token", and the reverse."""
    bare = "w" if name == "word" else name.strip("<>").removesuffix("-annotation")
    synonyms = [bare]
    if bare in ELEMENTS:
        synonyms.append(ELEMENTS[bare].annotation or bare)
    for element in ELEMENTS.values():
        if element.annotation == bare and element.kind is not Kind.LAYER:
            synonyms.append(element.name)
    return synonyms
