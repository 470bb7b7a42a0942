"""Parses untrusted XML with lxml, one chunk at a time, and never loads another file."""

import re
from collections.abc import Iterator
from itertools import chain, islice
from typing import Any, Literal, TypeAlias

from lxml import etree

from foliavalidator.inputs.encoding import HEAD_SIZE, USUAL_UTF_8_STARTS, parser_chunks
from foliavalidator.inputs.errors import LimitExceeded
from foliavalidator.inputs.source import Source
from foliavalidator.options import MEGABYTE, Limits

Element: TypeAlias = etree._Element
# Which entities lxml expands: all, none, or the internal ones that are not parameter entities.
_Expansion: TypeAlias = bool | Literal["internal"]

_USUAL_METADATA_SIZE = 8 * 1024  # in bytes
_ROOT_SEARCH_STEP = 256  # bytes
_MAX_SINGLE_BYTE_SEARCHES = 20
_TWO_QUOTES = re.compile(b'""')  # This is faster than `in`, which stops at every quote.
_DECLARED_ENCODING = (
    rb"""<\?xml\s+version\s*=\s*\S+\s+(encoding\s*=\s*(["'])[A-Za-z][\w.-]*\2)"""
    rb"(?:\s*\?>|\s+standalone)"
)


class Malformed(Exception):
    """The first error that libxml2 has found. The package `recovery` explains it."""

    def __init__(self, parser: etree.XMLPullParser, error: etree.XMLSyntaxError | None) -> None:
        first = next(iter(parser.feed_error_log.filter_from_errors()), None)
        if first is not None:
            self.kind = first.type_name
            self.message = first.message.strip()
            self.line = first.line
            self.column = first.column
        else:
            assert error
            self.kind = ""
            self.message = error.msg.strip()
            self.line, self.column = error.position
        super().__init__(self.message)


class TextTooLong(Exception):
    """The parser has read more than the text limit without starting a new element."""

    def __init__(self, after: Element | None) -> None:
        self.after = after  # the last element that it started

    def refusal(self, limits: Limits, element: int | None) -> LimitExceeded:
        what = "a text, attribute or comment has too many bytes"
        return LimitExceeded.of("text", limits.text, what, element)


def parse_whole(source: Source, limits: Limits, *, keep_comments: bool = False) -> Element:
    *_, root = GrowingTree(source, limits, MEGABYTE).grow(keep_comments=keep_comments)
    return root


class GrowingTree:
    """A tree that grows by one chunk of the file at a time.

    The caller may remove finished elements in between. Creating it parses up to the root's tag.
    """

    def __init__(
        self, source: Source, limits: Limits, chunk_size: int, keep_blanks: bool = True
    ) -> None:
        """Without `keep_blanks`, libxml2 drops the white space that looks like indentation."""
        self._limits = limits
        self._keeps_blanks = keep_blanks
        # Several chunks have to fit in the text limit, or a long text would pass unnoticed.
        size = max(1, min(chunk_size, limits.text // 8))
        chunks = _without_declared_encoding(parser_chunks(source, limits, size))
        start = list(islice(chunks, 2))
        self._is_one_chunk = len(start) < 2
        self._chunks: Iterator[bytes] = chain(start, chunks)
        if not self._is_one_chunk:
            self._chunks = _cut_for_the_schema(self._chunks)

        root = self._peek_at_root(expansion=False)
        dtd = root.getroottree().docinfo.internalDTD
        entities = list(dtd.iterentities()) if dtd is not None else []
        self.has_markup_entities = any("<" in (entity.content or "") for entity in entities)
        self.has_external_entities = any(entity.system_url is not None for entity in entities)
        self._expansion: _Expansion = "internal"
        if entities and not self.has_external_entities:
            # lxml expands parameter entities only together with external ones, and there are none.
            self._expansion = True
            root = self._peek_at_root(self._expansion)  # Its namespace may be an entity.
        self.root_tag = str(root.tag)

        # If one of the next two is False, the rules need not ask every element.
        self.has_special_markup = False  # perhaps a comment, processing instruction or CDATA
        self.has_empty_value = False  # perhaps an attribute with an empty value
        self.is_complete = False
        self.size = 0  # the bytes that have been parsed

    def _peek_at_root(self, expansion: _Expansion) -> Element:
        """Parse as little as it takes to see the root, and put the chunks back."""
        parser = _new_parser(expansion)
        seen = []
        size = 0
        try:
            for chunk in self._chunks:
                self._check_text_size(size, None)
                seen.append(chunk)
                size += len(chunk)
                for start in range(0, len(chunk), _ROOT_SEARCH_STEP):
                    parser.feed(chunk[start : start + _ROOT_SEARCH_STEP])
                    for _, root in parser.read_events():
                        self._chunks = chain(seen, self._chunks)
                        return root
            self._chunks = iter(seen)
            return parser.close()
        except etree.XMLSyntaxError as error:
            raise Malformed(parser, error) from None

    def grow(self, *, keep_comments: bool = False, expand: bool = True) -> Iterator[Element]:
        """Yield the root each time the tree has grown, the last time with `is_complete` set.

        Without `expand`, entities stay references, and an external one is not an error.
        """
        parser = _new_parser(
            self._expansion if expand else False,
            # Events are slow. Only the root gets one, and only if it is needed before the end.
            events=() if self._is_one_chunk else ("start",),
            event_tag="{*}" + self.root_tag.rpartition("}")[2],
            keep_comments=keep_comments,
            keep_blanks=self._keeps_blanks,
        )
        root: Element | None = None
        newest: Element | None = None
        size_since_newest = 0
        previous_chunk = b""
        try:
            for chunk in self._chunks:
                if root is not None:
                    yield root
                self._look_for_rare_syntax(previous_chunk, chunk)
                previous_chunk = chunk
                parser.feed(chunk)
                self.size += len(chunk)
                _raise_logged_error(parser)
                for _, started in parser.read_events():
                    root = started if root is None else root
                if root is not None:
                    last = _last_descendant(root)
                    size_since_newest = size_since_newest + len(chunk) if last is newest else 0
                    newest = last
                    self._check_text_size(size_since_newest, newest)
            root = parser.close()
        except etree.XMLSyntaxError as error:
            raise Malformed(parser, error) from None
        _raise_logged_error(parser)
        self.is_complete = True
        yield root

    def _look_for_rare_syntax(self, previous: bytes, chunk: bytes) -> None:
        if not self.has_empty_value:
            self.has_empty_value = (
                _TWO_QUOTES.search(chunk) is not None
                or (b"'" in chunk and b"''" in chunk)
                or previous[-1:] + chunk[:1] in (b'""', b"''")
            )
        if not self.has_special_markup and (b"!" in chunk or b"?" in chunk):
            data = previous[-1:] + chunk if previous else chunk[_end_of_instructions(chunk) :]
            self.has_special_markup = _follows_bracket(data, b"!") or _follows_bracket(data, b"?")

    def _check_text_size(self, size: int, newest: Element | None) -> None:
        if size > self._limits.text:
            raise TextTooLong(newest)


class _EmptyResolver(etree.Resolver):
    """Makes every external DTD and entity empty.

    With collect_ids off, libxml2 asks for an external DTD even though load_dtd is off.
    """

    def resolve(self, *request: Any) -> Any:
        return self.resolve_string("", request[-1])


def _new_parser(
    expansion: _Expansion,
    *,
    events: tuple[Literal["start"], ...] = ("start",),
    event_tag: str | None = None,
    keep_comments: bool = False,
    keep_blanks: bool = True,
) -> etree.XMLPullParser:
    """Return a parser that reports the start of elements named `event_tag`, or of all elements."""
    parser = etree.XMLPullParser(
        events=events,
        tag=event_tag,
        encoding="utf-8",
        collect_ids=False,  # Otherwise a malformed or repeated xml:id would end the parse.
        huge_tree=True,  # Our own limits take the place of libxml2's.
        resolve_entities=expansion,
        load_dtd=False,
        no_network=True,
        remove_comments=not keep_comments,
        remove_blank_text=not keep_blanks,
        remove_pis=not keep_comments,
    )
    parser.resolvers.add(_EmptyResolver())
    return parser


def _raise_logged_error(parser: etree.XMLPullParser) -> None:
    """lxml lets some errors pass, such as an undeclared prefix that a mere warning follows."""
    if parser.feed_error_log.filter_from_errors():
        raise Malformed(parser, None)


def _cut_for_the_schema(chunks: Iterator[bytes]) -> Iterator[bytes]:
    """End the chunks soon after the metadata, and then right after a paragraph's start tag.

    The schema sees all that has been parsed, so it validates an unfinished element twice. That
    is why it pays to cut where little is unfinished. No result depends on it.
    """
    first = next(chunks)
    yield first[:_USUAL_METADATA_SIZE]
    rest = b""
    for chunk in filter(None, chain([first[_USUAL_METADATA_SIZE:]], chunks)):
        paragraph = chunk.rfind(b"<p ")
        end = (paragraph >= 0 and chunk.find(b">", paragraph) + 1) or len(chunk)
        yield rest + chunk[:end]
        rest = chunk[end:]
    if rest:
        yield rest


def _without_declared_encoding(chunks: Iterator[bytes]) -> Iterator[bytes]:
    """Blank out the declared encoding. The chunks are UTF-8, but libxml2 2.11 would switch to it.

    Spaces take its place, so that lines, columns and the sizes of the chunks stay the same.
    """
    first = next(chunks, b"")
    chunks = chain([first], chunks)
    if not first.startswith(USUAL_UTF_8_STARTS):
        head = bytearray()
        sizes = []
        while len(head) < HEAD_SIZE and b">" not in head and (chunk := next(chunks, b"")):
            head += chunk
            sizes.append(len(chunk))
        if declared := re.match(_DECLARED_ENCODING, head):
            head[declared.start(1) : declared.end(1)] = re.sub(rb"\S", b" ", declared[1])
        for size in sizes:
            yield bytes(head[:size])
            del head[:size]
    yield from chunks


def _follows_bracket(data: bytes, byte: bytes) -> bool:
    """Return whether the byte occurs after a <. A search for the rare byte alone is much faster."""
    offset = 0
    for _ in range(_MAX_SINGLE_BYTE_SEARCHES):
        offset = data.find(byte, offset + 1)
        if offset < 0:
            return False
        if data[offset - 1] == ord("<"):
            return True
    return b"<" + byte in data


def _end_of_instructions(head: bytes) -> int:
    """Return the offset after the XML declaration and any stylesheet, which change no text."""
    offset = 0
    while (start := head.find(b"<", offset)) >= 0 and head.startswith(b"<?", start):
        end = head.find(b"?>", start)
        if end < 0:
            return offset or 1
        offset = end + 2
    return offset


def _last_descendant(element: Element) -> Element:
    while (last := next(element.iterchildren(reversed=True), None)) is not None:
        element = last
    return element
