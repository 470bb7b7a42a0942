"""Places to review, which show only when the documents of a corpus are compared.

These modules judge plain data. `foliavalidator.corpus.consistency` collects it under --corpus.
"""

from foliavalidator.rules.consistency import annotations, classes, documents

__all__ = ["annotations", "classes", "documents"]
