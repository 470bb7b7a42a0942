"""Says in plain words why a file is not well-formed XML."""

import re
from collections.abc import Callable, Iterator
from html.entities import html5

from foliavalidator.options import Limits
from foliavalidator.reading import lines
from foliavalidator.reading.encoding import encoding_of, text_chunks
from foliavalidator.reading.errors import InputError, LimitExceeded
from foliavalidator.reading.parser import Malformed
from foliavalidator.reading.source import Source
from foliavalidator.wording import describe_character, shorten

PARSER_DEPTH = 2048
NEARBY = 400
_CONFLICT = re.compile(r"(?:^|(?<=[\r\n]))(?:<{7}|>{7}|\|{7})(?=\s)")
_BAD_BYTE = re.compile("[\udc00-\udcff]")
_FORBIDDEN = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_BARE_AMPERSAND = re.compile(r"&(?![\w.:-]+;|#[0-9]+;|#x[0-9a-fA-F]+;)")
_UNFINISHED = ("ERR_TAG_NOT_FINISHED", "ERR_COMMENT_NOT_FINISHED", "ERR_CDATA_NOT_FINISHED")


def explain(error: Malformed, source: Source, limits: Limits) -> InputError:
    return _Explanation(error, source, limits).result()


class _Explanation:
    def __init__(self, error: Malformed, source: Source, limits: Limits) -> None:
        self.error, self.source, self.limits = error, source, limits
        self.offset = lines.offset_of(self.text(), error.line, max(error.column, 1))
        self.head = lines.window(self.text(), 0, 1024)
        self.start = max(0, self.offset - NEARBY)
        nearby = lines.window(self.text(), self.start, self.offset + NEARBY)
        self.before = nearby[: self.offset - self.start]
        self.after = nearby[self.offset - self.start :]

    def text(self) -> Iterator[str]:
        return text_chunks(self.source, self.limits)

    def result(self) -> InputError:
        causes: tuple[Callable[[], InputError | None], ...] = (
            self.no_xml_at_all,
            self.parser_limit,
            self.merge_conflict,
            self.misplaced_declaration,
            self.cut_short,
            self.wrong_encoding,
            self.forbidden_character,
            self.undefined_entity,
            self.bare_ampersand,
            self.mismatched_tag,
            self.bare_angle_bracket,
            self.second_root,
            self.undeclared_prefix,
        )
        for cause in causes:
            if found := cause():
                return found
        return InputError(
            f"the XML is not well-formed: {shorten(self.error.message)}",
            "repair the XML here; the other checks run once it is well-formed",
            offset=self.offset,
        )

    def last(self, pattern: re.Pattern[str] | str, slack: int = 0) -> int | None:
        """The offset of the last match that starts up to `slack` characters past the error."""
        matches = re.finditer(pattern, self.before + self.after)
        starts = [self.start + match.start() for match in matches]
        return max((start for start in starts if start <= self.offset + slack), default=None)

    def no_xml_at_all(self) -> InputError | None:
        content = self.head.lstrip(" \t\r\n\ufeff")
        if not content and len(self.head) < 1024:
            return InputError("the file is empty", "check the step that should have written it")
        if content.startswith("version https://git-lfs"):
            return InputError(
                "the file is a Git LFS pointer, not the document itself",
                "run `git lfs pull`, or in CI check out with LFS switched on",
            )
        if not content or content.startswith("<"):
            return None
        advice = "pass a FoLiA XML file, plain or compressed with gzip, bzip2 or xz"
        if _FORBIDDEN.search(content):
            return InputError("the file is binary, not XML", advice)
        return InputError("the file is not XML: it does not start with a tag", advice)

    def parser_limit(self) -> InputError | None:
        message = self.error.message
        if "depth in document" in message:
            depth = min(self.limits.depth, PARSER_DEPTH)
            return LimitExceeded(
                f"elements are nested too deeply: the depth limit is {depth:,}",
                f"--limit depth=NUMBER raises the limit, up to {PARSER_DEPTH:,}",
                offset=self.last("<"),
            )
        kinds = ("ERR_RESOURCE_LIMIT", "ERR_ENTITY_LOOP", "ERR_NAME_TOO_LONG")
        if self.error.kind in kinds or "amplification" in message:  # older lxml has no kind for it
            what = "entity expansion" if "ntity" in message else shorten(message)
            return LimitExceeded(
                f"the document is past a fixed limit of the XML parser: {what}",
                "write the content out instead of building it from entities",
                offset=self.offset,
            )
        return None

    def merge_conflict(self) -> InputError | None:
        if (marker := self.last(_CONFLICT, 2)) is None:
            return None
        return InputError(
            "the file has merge conflict markers",
            "resolve the conflict between <<<<<<< and >>>>>>>, and remove the markers",
            offset=marker,
        )

    def misplaced_declaration(self) -> InputError | None:
        if "declaration allowed only" not in self.error.message:
            return None
        at = self.last(r"<\?xml")
        if self.head.lstrip(" \t\r\n").startswith("<?xml") and at == self.head.find("<"):
            return InputError(
                "there is a blank line or white space before the XML declaration",
                "remove everything before <?xml",
                offset=at,
            )
        return InputError(
            "an XML declaration stands after the start of the file",
            "put <?xml first; if two documents were joined, give each its own file",
            offset=at,
        )

    def cut_short(self) -> InputError | None:
        ends_here = len(self.after) < NEARBY and ">" not in self.after
        is_unclosed = not re.search(r"</(\S+:)?FoLiA\s*>", self.before)
        if self.error.kind in _UNFINISHED[1:]:
            what = "comment" if "COMMENT" in self.error.kind else "CDATA section"
            message = f"the file ends inside a {what}: it is truncated, or the {what} is not closed"
        elif self.error.kind == _UNFINISHED[0] or (
            ends_here and is_unclosed and not self.before.rstrip().endswith(">")
        ):
            message = "the file is truncated: it ends before all elements are closed"
        else:
            return None
        end = self.start + len((self.before + self.after).rstrip())
        advice = "check that the file was written and copied whole"
        return InputError(message, advice, offset=end)

    def wrong_encoding(self) -> InputError | None:
        base = 0
        for chunk in self.text():
            if bad := _BAD_BYTE.search(chunk):
                break
            base += len(chunk)
        else:
            return None
        if self.error.kind != "ERR_INVALID_ENCODING" and base + bad.start() > self.offset + 8:
            return None
        byte, codec = ord(bad[0]) & 0xFF, encoding_of(self.source, self.limits).codec.upper()
        message = f"byte 0x{byte:02X} is not valid in the file's encoding, {codec}"
        advice = "save the file again as UTF-8, or declare the encoding that it really has"
        if codec == "UTF-8" and (guess := bytes([byte]).decode("cp1252", "ignore")).isprintable():
            message += f'; it may be "{guess}" in Latin-1 or Windows-1252' * bool(guess)
            advice = (
                'save the file as UTF-8, or declare encoding="ISO-8859-1" if that is what it is'
            )
        return InputError(message, advice, offset=base + bad.start())

    def forbidden_character(self) -> InputError | None:
        if (at := self.last(_FORBIDDEN, 1)) is None or at < self.offset - 2:
            return None
        char = (self.before + self.after)[at - self.start]
        return InputError(
            f"XML does not allow the control character {describe_character(char)}",
            "remove it; it cannot be written as a character reference either",
            offset=at,
        )

    def undefined_entity(self) -> InputError | None:
        found = re.match(r"Entity '(.*)' not defined", self.error.message)
        if found is None:
            return None
        name, at = found[1], self.last(f"[&%]{re.escape(found[1])};")
        at = self.offset if at is None else at
        if characters := html5.get(f"{name};"):
            references = "".join(f"&#{ord(char)};" for char in characters)
            message = f"&{name}; is an HTML entity, which XML does not define"
            return InputError(message, f"write the character itself, or {references}", offset=at)
        return InputError(
            f"the entity &{shorten(name)}; is undefined or external",
            "external entities and DTDs are never loaded: write the text out, or & as &amp;",
            offset=at,
        )

    def bare_ampersand(self) -> InputError | None:
        if not re.search(r"EntityRef|CharRef", self.error.message):
            return None
        if (at := self.last(_BARE_AMPERSAND)) is None:
            return None
        return InputError("a bare ampersand (&) is not allowed in XML", "write &amp;", offset=at)

    def mismatched_tag(self) -> InputError | None:
        found = re.search(r"mismatch: (\S+) line (\d+) and (\S+)", self.error.message)
        if found is None:
            return None
        opened, closed, at = shorten(found[1]), shorten(found[3]), self.last("</", -1)
        line_start = lines.offset_of(self.text(), int(found[2]), 1)
        line = lines.window(self.text(), line_start, min(self.offset, line_start + 10 * NEARBY))
        name = re.escape(found[1])
        tags = list(re.finditer(rf"<([\w.-]+:)?{name}[\s>]", lines.LINE_END.split(line)[0] + " "))
        return InputError(
            f"the end tag </{closed}> does not match the open element <{opened}>",
            f"close <{opened}> with </{opened}> first, or correct this end tag",
            offset=self.offset if at is None else at,
            related=(line_start + tags[-1].start(), f"<{opened}> opens here")
            if tags and len(line) < 10 * NEARBY
            else None,
        )

    def bare_angle_bracket(self) -> InputError | None:
        if self.error.kind == "ERR_LT_IN_ATTRIBUTE":
            return InputError(
                "an attribute value contains <, or lacks its closing quote",
                "close the value, or write < as &lt;",
                offset=self.offset,
            )
        if "StartTag: invalid element name" not in self.error.message:
            return None
        return InputError("a bare < is not allowed in text", "write &lt;", offset=self.last("<"))

    def second_root(self) -> InputError | None:
        if self.error.kind != "ERR_DOCUMENT_END":
            return None
        return InputError(
            "there is more content after the end of the root element",
            "remove it; if two documents were joined, give each its own file",
            offset=self.offset,
        )

    def undeclared_prefix(self) -> InputError | None:
        found = re.match(r"Namespace prefix (\S+) ", self.error.message)
        if found is None:
            return None
        prefix = shorten(found[1])
        namespace = "http://www.w3.org/1999/xlink" if prefix == "xlink" else "..."
        return InputError(
            f"the namespace prefix {prefix}: is not declared",
            f'add xmlns:{prefix}="{namespace}" to the root element',
            offset=self.last("<"),
        )
