"""The parts of a broken file that had to be given up. Nothing is blamed for being absent there."""

from typing import NamedTuple


class Unread(NamedTuple):
    elements: frozenset[int] = frozenset()  # that may have had more in them, or more attributes
    ids: frozenset[str] = frozenset()  # that stand in those parts
    is_cut_off: bool = False
    has_lost_tags: bool = False  # so an ID may be missing for that reason
    has_gaps: bool = False  # anything at all was given up
    mangled: frozenset[int] = frozenset()  # elements that are reported for their tag alone
