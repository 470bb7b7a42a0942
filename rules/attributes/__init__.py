"""Which attributes an element takes, and the form of their values."""

from foliavalidator.rules.attributes import names, values  # noqa: F401
