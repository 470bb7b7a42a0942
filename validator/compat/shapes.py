"""The names that `foliavalidator.shapes` offered to plugins."""

from foliavalidator.compat.selectors import (
    Correction,
    declarations,
    misfits,
    unusual_corrections,
    usages,
)
from foliavalidator.document.annotations import (
    SPAN_TAGS,
    SPAN_TYPES,
    SPANS,
    Duplicate,
    annotations_in_spans,
    duplicates,
)
from foliavalidator.document.block import Group, Shape, name_of, type_of, written_name
from foliavalidator.document.corrections import (
    BRANCHES,
    CORRECTING_TAGS,
    SIDE_NOTES,
    authoritative_children,
    host_of,
)
from foliavalidator.document.declarations import LEGACY_SET, Declaration
from foliavalidator.document.declarations import Declarations as Header
from foliavalidator.document.document import Document, Misspelling
from foliavalidator.document.suspects import MAX_PER_TAG as MOST_PER_TAG
from foliavalidator.document.suspects import suspect_groups, unusual_ids
from foliavalidator.document.text.model import text_severity
from foliavalidator.document.text_value import SPACING, is_markup, key_of, nfc, without_invisibles
from foliavalidator.document.usage import Usage
from foliavalidator.document.usage import UsageIndex as Tally
from foliavalidator.document.versions import NEWEST_VERSION
from foliavalidator.engine.registry import Selector, describe, rule, the_root
from foliavalidator.findings import ENCODING, WHOLE_DOCUMENT, Deferred, Finding, Place, Result, Spot
from foliavalidator.inputs.encoding import text_chunks
from foliavalidator.options import StrPath
from foliavalidator.parsing.parser import Element, parse_whole
from foliavalidator.parsing.scanner import count_elements, pieces
from foliavalidator.rules.encoding import EncodingMismatch as Misreading

__all__ = [
    "BRANCHES", "CORRECTING_TAGS", "ENCODING", "LEGACY_SET", "MOST_PER_TAG", "NEWEST_VERSION",
    "SIDE_NOTES", "SPACING", "SPANS", "SPAN_TAGS", "SPAN_TYPES", "WHOLE_DOCUMENT", "Correction",
    "Declaration", "Deferred", "Document", "Duplicate", "Element", "Finding", "Group", "Header",
    "Misreading", "Misspelling", "Place", "Result", "Selector", "Shape", "Spot", "StrPath", "Tally",
    "Usage", "annotations_in_spans", "authoritative_children", "count_elements", "declarations",
    "describe", "duplicates", "host_of", "is_markup", "key_of", "misfits", "name_of", "nfc",
    "parse_whole", "pieces", "rule", "suspect_groups", "text_chunks", "text_severity", "the_root",
    "type_of", "unusual_corrections", "unusual_ids", "usages", "without_invisibles", "written_name",
]  # fmt: skip
