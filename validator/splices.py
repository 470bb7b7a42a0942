"""Changes to a text, and where its characters are afterwards."""

from bisect import bisect_right
from collections.abc import Sequence

from foliavalidator.edits import Splice


def apply(text: str, splices: Sequence[Splice]) -> str:
    parts: list[str] = []
    at = 0
    for start, end, replacement in splices:
        parts += (text[at:start], replacement)
        at = end
    parts.append(text[at:])
    return "".join(parts)


class Origins:
    """Maps offsets in a changed text back to the text before."""

    def __init__(self, splices: Sequence[Splice]) -> None:
        self._splices, self._starts, shift = splices, [], 0
        for start, end, text in splices:
            self._starts.append(start + shift)
            shift += len(text) - (end - start)

    def of(self, offset: int) -> int:
        """What a splice has added maps to where it starts."""
        if (n := bisect_right(self._starts, offset) - 1) < 0:
            return offset
        start, end, text = self._splices[n]
        past = offset - self._starts[n] - len(text)
        return start if past < 0 else end + past
