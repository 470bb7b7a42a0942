"""lxml, set up for documents that nobody vouches for."""

import re
from collections.abc import Iterator
from itertools import chain
from typing import Any, TypeAlias

from lxml import etree

from foliavalidator.options import Limits
from foliavalidator.reading.encoding import HEAD_SIZE, UTF_8_STARTS, parser_chunks
from foliavalidator.reading.errors import LimitExceeded
from foliavalidator.reading.source import Source

Element: TypeAlias = etree._Element
PROBE_SIZE = 256
FEW_MARKS = 20
_EMPTY_VALUE = re.compile(b'""').search  # faster than `in`, which stops at every quote
_DECLARED_ENCODING = (
    rb"""<\?xml\s+version\s*=\s*\S+\s+(encoding\s*=\s*(["'])[A-Za-z][\w.-]*\2)"""
    rb"(?:\s*\?>|\s+standalone)"
)


class _NothingExternal(etree.Resolver):
    """With collect_ids off, libxml2 loads an external DTD even though load_dtd is off."""

    def resolve(self, *request: Any) -> Any:
        return self.resolve_string("", request[-1])


def new_parser(
    root_tag: str | None = None, *, keep_comments: bool = False, keep_blanks: bool = True
) -> etree.XMLPullParser:
    """A parser that reports the start of elements named `root_tag`, or of all."""
    parser = etree.XMLPullParser(
        events=("start",),
        tag=root_tag,
        encoding="utf-8",
        collect_ids=False,  # else a bad or repeated xml:id ends the parse
        huge_tree=True,  # our own limits take the place of libxml2's
        resolve_entities="internal",
        load_dtd=False,
        no_network=True,
        remove_comments=not keep_comments,
        remove_blank_text=not keep_blanks,
        remove_pis=not keep_comments,
    )
    parser.resolvers.add(_NothingExternal())
    return parser


def _without_declared_encoding(chunks: Iterator[bytes]) -> Iterator[bytes]:
    """The chunks are UTF-8, but libxml2 2.11 would switch to the encoding that the file declares.

    Spaces take its place, so that lines, columns and the sizes of the chunks stay.
    """
    first = next(chunks, b"")
    if first.startswith(UTF_8_STARTS):  # as nearly always
        yield first
        yield from chunks
        return
    chunks, head, sizes = chain([first], chunks), bytearray(), []
    while len(head) < HEAD_SIZE and b">" not in head and (chunk := next(chunks, b"")):
        head += chunk
        sizes.append(len(chunk))
    if found := re.match(_DECLARED_ENCODING, head):
        head[found.start(1) : found.end(1)] = re.sub(rb"\S", b" ", found[1])
    for size in sizes:
        yield bytes(head[:size])
        del head[:size]
    yield from chunks


class Malformed(Exception):
    """libxml2's first error, for the recovery to explain."""

    def __init__(self, parser: etree.XMLPullParser, error: etree.XMLSyntaxError) -> None:
        logged = parser.feed_error_log.filter_from_errors()
        first = next(iter(logged), None)
        self.kind = first.type_name if first else ""
        self.message = (first.message if first else error.msg).strip()
        self.line, self.column = (first.line, first.column) if first else error.position
        super().__init__(self.message)


class GrowingTree:
    """Parses a document a chunk at a time. The caller may take finished elements away."""

    def __init__(
        self, source: Source, limits: Limits, chunk_size: int, keep_blanks: bool = True
    ) -> None:
        """Without `keep_blanks`, libxml2 drops the white space that looks like indentation."""
        self._limits, self._keeps_blanks = limits, keep_blanks
        # Several chunks have to fit in the text limit, or a long text would pass unnoticed.
        size = max(1, min(chunk_size, limits.text // 8))
        self._chunks = _without_declared_encoding(parser_chunks(source, limits, size))
        self.root_tag = self._probe()
        self.has_special_markup = False  # perhaps a comment, processing instruction or CDATA
        self.has_empty_value = False  # perhaps, in an attribute
        self.is_complete = False
        self.size = 0  # bytes parsed so far

    def _probe(self) -> str:
        """Find the root's name, so that the real parse needs no event for other elements."""
        parser, seen, size = new_parser(), [], 0
        try:
            for chunk in self._chunks:
                seen.append(chunk)
                self._check_stall(size, None)
                size += len(chunk)
                for start in range(0, len(chunk), PROBE_SIZE):
                    parser.feed(chunk[start : start + PROBE_SIZE])
                    for _, root in parser.read_events():
                        self._chunks = chain(seen, self._chunks)
                        return str(root.tag)
            tag = parser.close().tag
        except etree.XMLSyntaxError as error:
            raise Malformed(parser, error) from None
        self._chunks = iter(seen)
        return str(tag)

    def grow(self, *, keep_comments: bool = False) -> Iterator[Element]:
        """Yield the root each time the tree has grown, the last time with `is_complete` set."""
        local_name = self.root_tag.rpartition("}")[2]
        parser = new_parser(
            f"{{*}}{local_name}", keep_comments=keep_comments, keep_blanks=self._keeps_blanks
        )
        root: Element | None = None
        newest: Element | None = None
        stalled, previous = 0, b""
        try:
            for chunk in self._chunks:
                if root is not None:
                    yield root
                self._watch(previous, chunk)
                parser.feed(chunk)
                previous, self.size = chunk, self.size + len(chunk)
                for _, started in parser.read_events():
                    root = started if root is None else root
                if parser.feed_error_log.filter_from_errors():
                    break  # lxml lets some errors pass, and would start anew at the next chunk
                if root is not None:
                    before, newest = newest, _last_descendant(root)
                    stalled = stalled + len(chunk) if newest is before else 0
                    self._check_stall(stalled, newest)
            root = parser.close()
        except etree.XMLSyntaxError as error:
            raise Malformed(parser, error) from None
        self.is_complete = True
        yield root

    def _watch(self, previous: bytes, chunk: bytes) -> None:
        """A glance at the bytes saves the rules from asking every element."""
        if not self.has_empty_value:
            seam = previous[-1:] + chunk[:1]
            is_empty = _EMPTY_VALUE(chunk) or (b"'" in chunk and b"''" in chunk)
            self.has_empty_value = bool(is_empty) or seam in (b'""', b"''")
        if not self.has_special_markup and (b"!" in chunk or b"?" in chunk):
            window = previous[-1:] + chunk if previous else chunk[_after_instructions(chunk) :]
            self.has_special_markup = _has_opening(window, b"!") or _has_opening(window, b"?")

    def _check_stall(self, size: int, newest: Element | None) -> None:
        if size > self._limits.text:
            raise TextTooLong(newest)


class TextTooLong(Exception):
    def __init__(self, after: Element | None) -> None:
        self.after = after

    def refusal(self, limits: Limits, element: int | None) -> LimitExceeded:
        what = "a text, attribute or comment has too many bytes"
        return LimitExceeded.of("text", limits.text, what, element)


def _has_opening(window: bytes, mark: bytes) -> bool:
    """Whether the mark follows a `<`. Seeking the rarer of the two is many times faster."""
    at = 0
    for _ in range(FEW_MARKS):
        if (at := window.find(mark, at + 1)) < 0:
            return False
        if window[at - 1] == ord("<"):
            return True
    return b"<" + mark in window


def _after_instructions(head: bytes) -> int:
    """The XML declaration and a stylesheet come before the root, where they change nothing."""
    at = 0
    while (start := head.find(b"<", at)) >= 0 and head.startswith(b"<?", start):
        if (end := head.find(b"?>", start)) < 0:
            return at or 1
        at = end + 2
    return at


def _last_descendant(element: Element) -> Element:
    while (last := next(element.iterchildren(reversed=True), None)) is not None:
        element = last
    return element


def parse_whole(source: Source, limits: Limits, *, keep_comments: bool = False) -> Element:
    *_, root = GrowingTree(source, limits, 1 << 20).grow(keep_comments=keep_comments)
    return root
