"""Which elements and characters may stand where, and how often."""

from foliavalidator.rules.structure import elements, stray_text  # noqa: F401
