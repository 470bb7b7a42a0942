"""Walks down and up through corrections.

The *branches* of a <correction> are <new>, <current>, <original> and <suggestion>. The first two
are *authoritative*: what they hold counts as if it stood in the place of the correction.
"""

from foliavalidator.parsing.parser import Element
from foliavalidator.schemas.model import FOLIA, Kind
from foliavalidator.schemas.table import names, tags

BRANCHES = names(Kind.BRANCH)
BRANCH_TAGS = tags(*BRANCHES)
CORRECTING_TAGS = BRANCH_TAGS | tags("correction")
AUTHORITATIVE_BRANCHES = tags("new", "current")
# In a branch, these are not its content: they describe the correction, or correct it once more.
SIDE_NOTES = ("desc", "comment", "metric", "feat", "foreign-data", "correction")
_ALTERNATIVES = tags("alt", "altlayers")
_NOT_AUTHORITATIVE = _ALTERNATIVES | tags("original", "suggestion")
_CORRECTION = f"{FOLIA}correction"


def authoritative_children(parent: Element) -> list[Element]:
    """Return the children, with each correction replaced by its authoritative content.

    Children with auth="no" are left out, except in an alternative: old documents put that
    attribute on everything there.
    """
    children = []
    pending = list(reversed(parent))
    while pending:
        child = pending.pop()
        if child.get("auth") == "no" and parent.tag not in _ALTERNATIVES:
            continue
        if child.tag == _CORRECTION:
            pending.extend(child.iterchildren(*AUTHORITATIVE_BRANCHES, reversed=True))
        elif child.tag in AUTHORITATIVE_BRANCHES:
            pending.extend(reversed(child))
        else:
            children.append(child)
    return children


def host_of(element: Element) -> Element | None:
    """Return the element that has this one among its `authoritative_children`.

    Inside an <original> or a <suggestion>, that is the branch itself.
    """
    host = element.getparent()
    while host is not None and host.tag in AUTHORITATIVE_BRANCHES:
        correction = host.getparent()
        host = None if correction is None else correction.getparent()
    return host


def corrected_element(element: Element) -> Element | None:
    """Return the nearest ancestor that is neither a correction nor any of its branches."""
    ancestor = element.getparent()
    while ancestor is not None and ancestor.tag in CORRECTING_TAGS:
        ancestor = ancestor.getparent()
    return ancestor


def is_authoritative(element: Element) -> bool:
    """Return False inside an original, a suggestion or an alternative, and under auth="no"."""
    current: Element | None = element
    while current is not None:
        if current.tag in _NOT_AUTHORITATIVE or current.get("auth") == "no":
            return False
        current = current.getparent()
    return True
