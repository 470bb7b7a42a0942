"""Errors for the files that recovery cannot help with."""

import re

from foliavalidator.inputs.encoding import text_chunks
from foliavalidator.inputs.errors import InputError, LimitExceeded
from foliavalidator.inputs.source import Source
from foliavalidator.options import Limits
from foliavalidator.parsing import lines
from foliavalidator.parsing.parser import Malformed
from foliavalidator.parsing.recovery.vocabulary import XmlVocabulary
from foliavalidator.parsing.recovery.whole_file import MAX_PROLOG_LENGTH
from foliavalidator.wording import shorten

LIBXML2_MAX_DEPTH = 2048
_LIMIT_ERRORS = ("ERR_RESOURCE_LIMIT", "ERR_ENTITY_LOOP", "ERR_NAME_TOO_LONG")
_BINARY = re.compile("[\x00-\x08\x0e-\x1f]")


def libxml2_error(error: Malformed, source: Source, limits: Limits) -> InputError:
    """Return the parser's error in its own words, for want of a better explanation."""
    message = f"the XML is not well-formed: {shorten(error.message)}"
    return InputError(message, offset=_offset(error, source, limits))


def _offset(error: Malformed, source: Source, limits: Limits) -> int:
    return lines.offset_of(text_chunks(source, limits), error.line, max(error.column, 1))


def not_xml_error(source: Source, limits: Limits, vocabulary: XmlVocabulary) -> InputError | None:
    """Return an error that says what the file is, if it is not XML at all."""
    head = lines.text_between(text_chunks(source, limits), 0, MAX_PROLOG_LENGTH)
    content = head.lstrip(" \t\r\n\ufeff")
    if not content and len(head) < MAX_PROLOG_LENGTH:
        return InputError("the file is empty", "check the step that should have written it")
    if not content or content.startswith("<"):
        return None
    if content.startswith("version https://git-lfs"):
        return InputError(
            "the file is a Git LFS pointer, not the document itself",
            "run `git lfs pull`, or in CI check out with LFS switched on",
        )
    if content.startswith("#!"):
        return InputError("the file is not XML, but a script", "leave it out with --exclude")
    before_first_tag = content[:1024].partition("<")[0]
    if vocabulary.root_tag.search(content) and not _BINARY.search(before_first_tag):
        return None
    advice = "pass a FoLiA XML file, plain or compressed with gzip, bzip2, xz or zstd"
    if _BINARY.search(content[:1024]):
        return InputError("the file is binary, not XML", advice)
    return InputError("the file is not XML: it does not start with a tag", advice)


def names_a_root(source: Source, limits: Limits, vocabulary: XmlVocabulary) -> bool:
    """Return whether a file that is not XML may still hold a document, in another notation."""
    head = lines.text_between(text_chunks(source, limits), 0, MAX_PROLOG_LENGTH)
    return any(name in head for name in vocabulary.roots) and not _BINARY.search(head)


def parser_limit_error(error: Malformed, source: Source, limits: Limits) -> InputError | None:
    """Return an error that names the limit, if libxml2 stopped at one of its own."""
    if "depth in document" in error.message:
        offset = _offset(error, source, limits)
        before = lines.text_between(text_chunks(source, limits), max(0, offset - 400), offset)
        tag_start = offset - len(before) + max(0, before.rfind("<"))
        depth = min(limits.depth, LIBXML2_MAX_DEPTH)
        return LimitExceeded(
            f"elements are nested too deeply: the depth limit is {depth:,}",
            f"--limit depth=NUMBER raises the limit, up to {LIBXML2_MAX_DEPTH:,}",
            offset=tag_start,
        )
    # Older versions of lxml have no name for the error about amplification.
    if error.kind in _LIMIT_ERRORS or "amplification" in error.message:
        what = "entity expansion" if "entity" in error.message.lower() else shorten(error.message)
        return LimitExceeded(
            f"the document is past a fixed limit of the XML parser: {what}",
            "write the content out instead of building it from entities",
            offset=_offset(error, source, limits),
        )
    return None
