"""Makes a source excerpt fit to show."""

from foliavalidator.diagnostics import Excerpt
from foliavalidator.wording import visible


def excerpt_parts(excerpt: Excerpt, width: int) -> tuple[str, str, str]:
    """What is before the place, the place, and what is after: at most `width` characters."""
    _, text, start, end = excerpt
    text = text.replace("\t", " ")
    before, mark, after = text[:start].lstrip(" "), text[start:end], text[end:].rstrip(" ")
    if "##" in text:  # a log command could straddle two of the parts
        before, mark, after = (part.replace("#", "<U+0023>") for part in (before, mark, after))
    before, mark, after = map(visible, (before, mark, after))
    room = max(width // 4, width - len(mark) - min(len(after), width // 4))
    if len(before) > room:
        before = "..." + before[3 - room :]
    if len(before) + len(mark) + len(after) > width:
        rest = (mark + after)[: width - len(before) - 3]
        mark, after = rest[: len(mark)], rest[len(mark) :] + "..."
    return before, mark, after
