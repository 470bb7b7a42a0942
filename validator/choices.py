"""Choices: the ways to settle a fault that only the user can decide between.

A fix is made when it is likely to be right. A choice is never made unasked, and it may take
information away. Its name says what it does, so that one name serves for many rules.
"""

from typing import NamedTuple

from foliavalidator.edits import Edit

MAX_VALUES = 500


class Choice(NamedTuple):
    """`description` says what happens and what goes, in words that fit every place of a cause."""

    name: str
    description: str
    edits: tuple[Edit, ...] = ()
    drops: str = ""  # the words that the edits take away, which the guard then allows
    values: tuple[str, ...] = ()  # for `set`, the values that would do, the likeliest first


# These three need no edits. They work on the element and the attribute that a finding points at.
REMOVE_ATTRIBUTE = Choice("remove", "remove the attribute")
REMOVE_ELEMENT = Choice("remove", "remove the element")
SET_VALUE = Choice("set", "give the attribute a value")
AT_THE_PLACE = {each.description for each in (REMOVE_ATTRIBUTE, REMOVE_ELEMENT, SET_VALUE)}

# A finding offers one of these by filling in its edits.
KEEP_TEXT = Choice("keep-text", "let the parts follow the text, and drop what only they have")
KEEP_PARTS = Choice("keep-parts", "let the text follow its parts, and drop what only it has")
USUAL = Choice("usual", "replace the class by the usual one, with its head and features")
RENAME = Choice("rename", "replace the document's IDs by ones that start with its file name")
