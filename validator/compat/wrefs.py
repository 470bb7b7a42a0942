"""What `engine.wrefs` offered."""

from foliavalidator.document.document import Document
from foliavalidator.document.id_references import leaves_the_document
from foliavalidator.document.text.wrefs import Wref, suspect_wrefs

__all__ = ["Wref", "leaves_the_document", "misdirected_wrefs", "suspect_wrefs"]


def misdirected_wrefs(document: Document) -> list[Wref]:
    return [wref for wref in document.per_block(suspect_wrefs) if wref.word is None]
