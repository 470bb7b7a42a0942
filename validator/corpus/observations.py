"""What the family `consistency` is told about one document."""

from collections.abc import Sequence
from typing import NamedTuple


class Observations(NamedTuple):
    """Its rows are plain tuples, since importing `Coverage` or `ClassUse` would load the rules."""

    document_id: str | None
    words: int
    coverages: Sequence[tuple[str, str, int, int]] | None  # None if a part could not be read
    classes: Sequence[tuple[str, str, str, str, int, int, str | None, str]]
    occurrences: list[bytes]
