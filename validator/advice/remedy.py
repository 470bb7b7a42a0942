"""What an adviser has found out about one fault."""

from typing import NamedTuple

from foliavalidator import Element, Finding, Fix, Place, SetAttribute, quote


class Remedy(NamedTuple):
    advice: str | None
    fix: Fix | None = None
    cause: str | None = None  # The faults of a document that have one cause are reported together.


def advised(finding: Finding, remedy: Remedy, group: str | None = None) -> Finding:
    """Return the finding with the remedy. `group` serves if the remedy names no cause."""
    return finding._replace(
        help=remedy.advice,
        fix=remedy.fix,
        group=remedy.cause or group,
        topic=remedy.cause or finding.topic,
    )


def refer_to(place: Place, attribute: str, meant: str, mistake: str | None = None) -> Remedy:
    """Return the remedy for a reference to `meant`. A `mistake` is one that scripts repeat."""
    question = f"did you mean {quote(meant)}?"
    fix = Fix(f"refer to {quote(meant)}", (SetAttribute(place.element, attribute, meant),))
    return Remedy(f"{mistake}; {question}" if mistake else question, fix, mistake and str(mistake))


def sparing_text(finding: Finding, element: Element) -> Finding:
    """Do not offer to remove an element that has characters, which may be running text."""
    has_characters = any(text.strip() for text in element.itertext())
    return finding._replace(choices=()) if has_characters else finding
