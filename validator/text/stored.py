"""An element's texts in the compact form that the index of IDs keeps."""

from operator import attrgetter

from foliavalidator.model.ids import StoredTexts
from foliavalidator.text.parts import CURRENT, Part, Tier


def to_store(part: Part) -> StoredTexts:
    if len(part.texts) == 1 and not (part.children and _has_correction(part)):
        ((tier, only),) = part.texts.items()
        if only.value == only.raw:
            return only.value if tier == CURRENT else (tier, only.value)
    elif (plain := part.plain_text()) and plain.value == plain.raw:
        return plain.value
    own = part.texts
    if part.children:
        own = {tier: found for tier in part.own_tiers() if (found := part.own_text(tier))}
    return {tier: (text.value, text.raw) for tier, text in own.items()} or None


def _has_correction(part: Part) -> bool:
    return "correction" in map(attrgetter("name"), part.children)


def stored_text(texts: StoredTexts, tier: Tier) -> tuple[str, str] | None:
    """The value and raw value in one tier of what `to_store` gave."""
    if isinstance(texts, str):
        return (texts, texts) if tier == CURRENT else None
    if isinstance(texts, tuple):
        return (texts[1], texts[1]) if tier == texts[0] else None
    return texts.get(tier) if texts else None


def stored_values(texts: StoredTexts) -> list[str]:
    """The values in all tiers."""
    if isinstance(texts, dict):
        return [value for value, _ in texts.values()]
    return [] if texts is None else [texts if isinstance(texts, str) else texts[1]]
