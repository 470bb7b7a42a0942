"""Merge conflicts. One side is read, and nothing in such a file is ever repaired."""

import re

from foliavalidator.edits import Splice
from foliavalidator.recovery.faults import Fault, Faults
from foliavalidator.splices import apply

_MARKER = re.compile(r"(?<![^\r\n])(<{7}|\|{7}|={7}|>{7})(?![^ \r\n])[^\r\n]*")


def without_conflicts(faults: Faults) -> str:
    """The text with blanks for the markers and the second sides, so that its offsets stay."""
    text, blanked = faults.text, list[Splice]()
    if "<<<<<<<" not in text and ">>>>>>>" not in text:
        return text
    fault: Fault | None = None
    second_side: int | None = None
    for marker in _MARKER.finditer(text):
        sign, (start, end) = marker[1][0], marker.span()
        if sign == "<" or (sign == ">" and fault is None):
            advice = "resolve the conflict between <<<<<<< and >>>>>>>, and remove the markers"
            if not faults.is_full:
                fault = faults.add(start, end, "the file has a merge conflict", advice, None)
            faults.forbids_repair = True
        if sign in "|=":
            second_side = second_side or (start if fault else None)
            continue
        if second_side and sign == ">":
            start = second_side
            faults.given_up.append(range(start, end))
        blanked.append(Splice(start, end, " " * (end - start)))
        fault, second_side = fault if sign == "<" else None, None
    faults.set_aside += blanked
    return apply(text, blanked)
