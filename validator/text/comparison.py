"""Shows two texts around their first difference."""

from foliavalidator.diagnostics import Comparison
from foliavalidator.wording import shared_start, visible

CONTEXT = 32  # characters on either side of it


def compare(first_label: str, first: str, second_label: str, second: str) -> Comparison:
    """The two texts around their first difference."""
    same = shared_start(first, second)
    before = "..." * (same > CONTEXT) + visible(first[max(0, same - CONTEXT) : same])

    def shown(text: str) -> str:
        return before + visible(text[same : same + CONTEXT]) + "..." * (len(text) > same + CONTEXT)

    return Comparison(first_label, shown(first), second_label, shown(second), len(before))
