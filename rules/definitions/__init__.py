"""Rules for set definitions. They run on the definition itself, and never on a document.

Errors are what makes a definition unusable. Warnings are what tools ignore in silence.
"""

from foliavalidator.rules.definitions import classes, constraints, legacy, rdf

__all__ = ["classes", "constraints", "legacy", "rdf"]
