"""What a user's schema objects to, in whichever schema language."""

from typing import NamedTuple

from foliavalidator.diagnostics import Severity
from foliavalidator.parsing.parser import Element


class Assertion(NamedTuple):
    """An <assert> or a <report> of a Schematron schema."""

    name: str  # its id, or else its test
    text: str  # without the values that a document fills in
    severity: Severity


class Violation(NamedTuple):
    element: Element
    message: str
    # Only Schematron gives the rest.
    assertion: Assertion | None = None
    attribute: str | None = None
    advice: str | None = None
