"""The branches of corrections, and what an element holds once they are read."""

from foliavalidator.reading.parser import Element
from foliavalidator.schemas.model import FOLIA, Kind
from foliavalidator.schemas.table import names, tags

BRANCHES = names(Kind.BRANCH)
BRANCH_TAGS = tags(*BRANCHES)
CORRECTING_TAGS = BRANCH_TAGS | tags("correction")
AUTHORITATIVE_BRANCHES = tags("new", "current")
_ALTERNATIVES = tags("alt", "altlayers")
_CORRECTION = f"{FOLIA}correction"


def authoritative_children(parent: Element) -> list[Element]:
    """The children, with each correction replaced by what it stands for.

    Old documents mark all that is in an alternative with auth="no", which says nothing there.
    """
    found, pending = [], list(reversed(parent))
    while pending:
        child = pending.pop()
        if child.get("auth") == "no" and parent.tag not in _ALTERNATIVES:
            continue
        if child.tag == _CORRECTION:
            pending.extend(child.iterchildren(*AUTHORITATIVE_BRANCHES, reversed=True))
        elif child.tag in AUTHORITATIVE_BRANCHES:
            pending.extend(reversed(child))
        else:
            found.append(child)
    return found


def host_of(annotation: Element) -> Element | None:
    """What the annotation is about: its parent, or what holds the correction that it is in."""
    host = annotation.getparent()
    while host is not None and host.tag in AUTHORITATIVE_BRANCHES:
        correction = host.getparent()
        host = None if correction is None else correction.getparent()
    return host
