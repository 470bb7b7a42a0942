"""The parts of a broken file that could not be read. Rules report nothing as missing there."""

from typing import NamedTuple


class RecoveryGaps(NamedTuple):
    """Elements are given by their position in the mended document."""

    elements: frozenset[int] = frozenset()  # may have had more content or more attributes
    ids: frozenset[str] = frozenset()  # are defined in the parts that were skipped
    is_cut_off: bool = False  # the end of the document is missing
    has_lost_tags: bool = False  # a start tag is missing, and its ID is unknown
    has_gaps: bool = False  # some part, however small, was skipped
    mangled: frozenset[int] = frozenset()  # have guessed attributes, so no rule may report them
