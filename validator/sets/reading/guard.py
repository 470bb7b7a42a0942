"""Makes sure that repairing a set definition loses no class, label or other text."""

from collections import Counter

from foliavalidator.schemas.model import XML_ID
from foliavalidator.sets.reading.definition_file import DefinitionFile
from foliavalidator.sets.reading.skos import CONSTRAINT_TYPE, MEMBER
from foliavalidator.wording import quote


def loss_between_definitions(before: DefinitionFile, after: DefinitionFile | None) -> str | None:
    """Return what the repairs would lose, in words, or None if they lose nothing."""
    if after is None:
        return "the file would no longer be a set definition"
    lost = _content(before) - _content(after)
    return f"they would drop {quote(next(iter(lost)))}" if lost else None


def _content(definition: DefinitionFile) -> Counter[str]:
    """Count the names, labels and texts. Types and references are what repairs may change."""
    content = Counter(
        triple.object
        for triple in definition.triples
        if triple.is_literal and triple.predicate not in (CONSTRAINT_TYPE, MEMBER)
    )
    if definition.legacy and definition.root is not None:
        for element in definition.root.iter():
            content.update(element.get(name) or "" for name in (XML_ID, "label"))
        content.update(word for text in definition.root.itertext() for word in str(text).split())
        content.update(name.text for part in definition.outline.parts for name in part.names)
    del content[""]
    return content
