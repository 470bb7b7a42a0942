"""References to IDs. They are judged at the end of the document, when every ID is known."""

from foliavalidator.rules.references import words, others  # noqa: F401, I001
