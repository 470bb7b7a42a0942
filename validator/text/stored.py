"""An element's texts in the compact form that the index of IDs keeps."""

from operator import attrgetter

from foliavalidator.model.ids import StoredTexts
from foliavalidator.text.parts import CURRENT, Part, Tier


def stored_texts(parts: list[Part]) -> list[StoredTexts]:
    return [
        text.value if text and text.value == text.raw else _stored(part)
        for part, text in zip(parts, map(Part.plain_text, parts), strict=True)
    ]


def _stored(part: Part) -> StoredTexts:
    texts = part.texts
    if not part.children and CURRENT not in texts:
        return {tier: (text.value, text.raw) for tier, text in texts.items()} or None
    if len(texts) == 1 and (text := texts.get(CURRENT)) and text.value == text.raw:
        if not part.children or "correction" not in map(attrgetter("name"), part.children):
            return text.value
    own = {tier: found for tier in part.own_tiers() if (found := part.own_text(tier))}
    return {tier: (text.value, text.raw) for tier, text in own.items()} or None


def stored_text(texts: StoredTexts, tier: Tier) -> tuple[str, str] | None:
    """The value and raw value in one tier of what `stored_texts` gave."""
    if isinstance(texts, str):
        return (texts, texts) if tier == CURRENT else None
    return texts.get(tier) if texts else None
