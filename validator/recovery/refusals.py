"""Files that leave nothing to read on in, and libxml2's own words as the last resort."""

import re

from foliavalidator.options import Limits
from foliavalidator.reading import lines
from foliavalidator.reading.encoding import text_chunks
from foliavalidator.reading.errors import InputError, LimitExceeded
from foliavalidator.reading.parser import Malformed
from foliavalidator.reading.source import Source
from foliavalidator.recovery.prolog import LONGEST_PROLOG, ROOT
from foliavalidator.wording import shorten

PARSER_DEPTH = 2048
_BINARY = re.compile("[\x00-\x08\x0e-\x1f]")


def hopeless(error: Malformed, source: Source, limits: Limits) -> InputError | None:
    head = lines.window(text_chunks(source, limits), 0, LONGEST_PROLOG)
    return _no_xml_at_all(head) or _parser_limit(error, source, limits)


def in_its_own_words(error: Malformed, source: Source, limits: Limits) -> InputError:
    message = f"the XML is not well-formed: {shorten(error.message)}"
    return InputError(message, offset=_offset(error, source, limits))


def _offset(error: Malformed, source: Source, limits: Limits) -> int:
    return lines.offset_of(text_chunks(source, limits), error.line, max(error.column, 1))


def _no_xml_at_all(head: str) -> InputError | None:
    content = head.lstrip(" \t\r\n\ufeff")
    if not content and len(head) < LONGEST_PROLOG:
        return InputError("the file is empty", "check the step that should have written it")
    if content.startswith("version https://git-lfs"):
        return InputError(
            "the file is a Git LFS pointer, not the document itself",
            "run `git lfs pull`, or in CI check out with LFS switched on",
        )
    if ROOT.search(content) and not _BINARY.search(content[:1024].partition("<")[0]):
        return None
    advice = "pass a FoLiA XML file, plain or compressed with gzip, bzip2 or xz"
    if not content or content.startswith("<"):
        return None
    if _BINARY.search(content[:1024]):
        return InputError("the file is binary, not XML", advice)
    return InputError("the file is not XML: it does not start with a tag", advice)


def _parser_limit(error: Malformed, source: Source, limits: Limits) -> InputError | None:
    kinds = ("ERR_RESOURCE_LIMIT", "ERR_ENTITY_LOOP", "ERR_NAME_TOO_LONG")
    if "depth in document" in error.message:
        offset = _offset(error, source, limits)
        before = lines.window(text_chunks(source, limits), max(0, offset - 400), offset)
        return LimitExceeded(
            f"elements are nested too deeply: "
            f"the depth limit is {min(limits.depth, PARSER_DEPTH):,}",
            f"--limit depth=NUMBER raises the limit, up to {PARSER_DEPTH:,}",
            offset=offset - len(before) + max(0, before.rfind("<")),
        )
    if error.kind in kinds or "amplification" in error.message:  # older lxml has no kind for it
        what = "entity expansion" if "ntity" in error.message else shorten(error.message)
        return LimitExceeded(
            f"the document is past a fixed limit of the XML parser: {what}",
            "write the content out instead of building it from entities",
            offset=_offset(error, source, limits),
        )
    return None
