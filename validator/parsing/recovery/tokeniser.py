"""A forgiving reader of XML. It records each fault with a mend, and continues after it."""

import re
from functools import lru_cache

from foliavalidator.edits import Splice
from foliavalidator.inputs.errors import LimitExceeded
from foliavalidator.parsing.lenient_syntax import XML_ID_VALUE
from foliavalidator.parsing.recovery.characters import CharacterChecker
from foliavalidator.parsing.recovery.faults import CERTAIN, LIKELY, FaultLog, insertion, replacement
from foliavalidator.parsing.recovery.namespaces import NamespaceChecker
from foliavalidator.parsing.recovery.nesting import NestingChecker
from foliavalidator.parsing.recovery.open_elements import OpenElement
from foliavalidator.parsing.recovery.tags import StartTag, TagReader
from foliavalidator.parsing.recovery.vocabulary import KnownElement, XmlVocabulary
from foliavalidator.parsing.recovery.whole_file import MAX_PROLOG_LENGTH
from foliavalidator.parsing.syntax import (
    DOCTYPE,
    FORBIDDEN_CHARACTERS,
    NAME,
    UNUSUAL_SPACE,
    WHITESPACE,
    internal_entities,
)
from foliavalidator.wording import quote, shorten

_NAME = re.compile(NAME)
_DOCTYPE = re.compile(DOCTYPE)
_INSTRUCTION_START = re.compile(rf"<\?(?P<target>{NAME})(?={WHITESPACE}|\?>)")
_END_TAG = re.compile(
    rf"</(?P<spaces>{WHITESPACE}*+)(?P<name>{NAME})(?P<rest>{WHITESPACE}*+>|[^<>\r\n]{{0,200}}>)?"
)
_SPACE_BEFORE_NAME = re.compile(rf"<(?P<spaces> ++)(?P<slash>/?)(?P<name>{NAME})")
_AFTER_TAG_NAME = re.compile(rf"{WHITESPACE}*+/?>|{WHITESPACE}++{NAME}{WHITESPACE}*+=")
_TEXT_AND_END_TAG = re.compile(rf"[^<>=]*+</(?P<name>{NAME})>")
_NOT_A_TAG = re.compile(r"<[^<>\r\n]{0,2000}>?")
_HYPHEN_BEFORE_HYPHEN = re.compile(r"-(?=-|\Z)")
_ONLY_UNUSUAL_SPACES = f"{WHITESPACE}*+(?:{UNUSUAL_SPACE}{WHITESPACE}*+)++"
_ALLOWED_AFTER_ROOT = re.compile(
    rf"(?:{WHITESPACE}++|<!--(?:(?!--).)*+-->|<\?(?!xml\s).*?\?>)*+", re.DOTALL
)


class Tokeniser:
    """Each `_read` method returns the offset after what it read, or None if the file ends first."""

    def __init__(self, log: FaultLog, vocabulary: XmlVocabulary) -> None:
        self._log = log
        self._text = log.text
        self._vocabulary = vocabulary
        self._characters = CharacterChecker(log)
        self._tags = TagReader(log, self._characters)
        self._namespaces = NamespaceChecker(log, vocabulary)
        self._nesting = NestingChecker(log, vocabulary)
        self._stack = self._nesting.open.stack
        self._last_tag_end = 0
        self._absent_strings: set[str] = set()
        self.root: StartTag | None = None

    def read(self, start: int) -> None:
        """Record all faults from this offset on."""
        position: int | None = start
        while position is not None and not self._log.is_full:
            position = self._read_faultless_tokens(position)
            if self.root and not self._stack:
                self._check_after_root(position)
                return
            markup = self._text.find("<", position)
            if markup < 0 or self._log.is_full:
                break
            self._check_text(position, markup)
            position = self._read_markup(markup)
        if self._stack:
            self._report_early_end()

    def _read_faultless_tokens(self, position: int) -> int:
        """Pass quickly over the texts and tags that can be at fault only in how they nest."""
        pattern = _faultless_token(self._namespaces.root_prefixes)
        while self._stack and not self._log.is_full:
            token = pattern.match(self._text, position)
            if token is None:
                break
            start, position = token.span("tag")
            if token["end_name"]:
                self._nesting.end_tag(token["end_name"], start, position)
            else:
                element = OpenElement(token["name"], start, position, self._vocabulary)
                own_id = (
                    None if token["empty"] else XML_ID_VALUE.search(self._text, start, position)
                )
                element.anchor = own_id[1].partition(" ")[0] if own_id else self._log.anchor
                self._nesting.start_tag(element, bool(token["empty"]))
            self._last_tag_end = position
        return position

    @property
    def _context(self) -> KnownElement | None:
        """What the vocabulary knows about the innermost open element."""
        return self._stack[-1].known if self._stack else None

    def _find(self, string: str, start: int) -> int:
        """Work like `str.find`, but never search the rest of a long text twice in vain."""
        offset = -1 if string in self._absent_strings else self._text.find(string, start)
        if offset < 0:
            self._absent_strings.add(string)
        return offset

    def _check_text(self, start: int, end: int) -> None:
        text = self._text[start:end]
        if not self._stack:
            message = "there is text before the root element"
            if re.fullmatch(_ONLY_UNUSUAL_SPACES, text):
                self._log.add_unusual_spaces(start, end, message)
            elif stray := text.lstrip(" \t\r\n"):
                self._log.add(end - len(stray), end, message, "move it, or make it a comment", "")
        elif text.strip() == "&" and self._context and not self._context.holds_text:
            at = start + text.index("&")
            message = "a bare ampersand (&) stands between elements"
            self._log.add(at, at + 1, message, "write it as &amp; inside a <t>, or remove it", "")
        elif not self._characters.check_text(start, end):
            self._mark_text_as_incomplete()

    def _mark_text_as_incomplete(self) -> None:
        """Keep the rules from comparing a text of which a part is unknown."""
        for element in reversed(self._stack[-6:]):
            self._log.incomplete_elements.append(element.start)
            if element.known and element.known.owns_text:
                break

    def _read_markup(self, at: int) -> int | None:
        text = self._text
        if text.startswith("<!--", at):
            return self._read_comment(at)
        if text.startswith("<![CDATA[", at):
            return self._read_literal(at, "CDATA section", "]]>", stop_at="</")
        if instruction := _INSTRUCTION_START.match(text, at):
            if instruction["target"].lower() == "xml":
                return self._read_late_declaration(at)
            return self._read_literal(at, "processing instruction", "?>", stop_at="<")
        if self._stack and (end_tag := _END_TAG.match(text, at)):
            return self._read_end_tag(end_tag)
        if self._stack and text.startswith(f"<\\{self._stack[-1].name}>", at):
            return self._read_end_tag_with_backslash(at)
        if self.root is None:
            if doctype := _DOCTYPE.match(text, at):
                self._characters.declared_entities.update(internal_entities(doctype[0]))
                return doctype.end()
            root = self._vocabulary.root_tag.search(text, at + 1, MAX_PROLOG_LENGTH)
            if root and ">" not in text[at : root.start()]:
                message = "a tag before the root element is not ended"
                self._log.add(at, root.start(), message, "remove it", "")
                return root.start()
        name = _NAME.match(text, at + 1)
        if name and not self._is_part_of_text(name):
            return self._read_start_tag(at, self._name_before_text(name) or name[0])
        if self._find(">", at) < 0:
            return None
        return self._read_bare_bracket(at)

    def _read_late_declaration(self, at: int) -> int:
        end = self._text.find(">", at) + 1 or len(self._text)
        message = "an XML declaration stands after the start of the file"
        advice = "put <?xml first; if two documents were joined, give each its own file"
        self._log.add(at, end, message, advice, "")
        return end

    def _name_before_text(self, name: re.Match[str]) -> str | None:
        """Return "t" for <tThe dog</t>, in which the tag has run into its text."""
        end_tag = _TEXT_AND_END_TAG.match(self._text, name.end())
        if end_tag and name[0].startswith(end_tag["name"]):
            element = self._vocabulary.element(end_tag["name"])
            return end_tag["name"] if element and element.holds_text else None
        return None

    def _is_part_of_text(self, name: re.Match[str]) -> bool:
        """Return whether the name after a < is just a word, as in "x<y"."""
        context = self._context
        if context is None or not context.holds_text or name[0] in context.children:
            return False
        return not _AFTER_TAG_NAME.match(self._text, name.end())

    def _read_bare_bracket(self, at: int) -> int:
        """Read a < that starts no markup, as it is written."""
        text = self._text
        context = self._context
        tag = _SPACE_BEFORE_NAME.match(text, at)
        if tag and tag["name"] in self._vocabulary.elements:
            is_in_text = context is not None and context.holds_text
            if _AFTER_TAG_NAME.match(text, tag.end()) and (tag["slash"] or not is_in_text):
                return self._read_tag_with_space(tag)
        if context is None or context.holds_text:
            # Before a name, or in <!- and </>, it may be damaged markup after all.
            is_plain = self._stack and text[at + 1] not in "!?/<" and not _NAME.match(text, at + 1)
            if not is_plain:
                self._mark_text_as_incomplete()
            message = "a bare < is not allowed in text"
            mend = "&lt;" if self._stack else ""
            self._log.add(at, at + 1, message, "write &lt;", mend, CERTAIN if is_plain else LIKELY)
            return at + 1
        junk = _NOT_A_TAG.match(text, at)
        assert junk
        advice = "a tag starts with < and a name"
        fault = self._log.add(*junk.span(), f"{quote(junk[0])} is no tag", advice, "")
        fault.topic = "a < starts no tag"
        if junk[0].endswith(">"):  # it may have been an element
            self._log.incomplete_elements.append(self._stack[-1].start)
        return junk.end()

    def _read_tag_with_space(self, tag: re.Match[str]) -> int:
        message = "there is a space between < and the name"
        self._log.add(*tag.span("spaces"), message, "remove it", "", LIKELY)
        start = tag.end("spaces") - 1  # the last space takes the place of the <
        if not tag["slash"]:
            return self._read_start_tag(start, tag["name"]) or len(self._text)
        end = self._text.index(">", start) + 1
        if self._stack:
            self._nesting.end_tag(tag["name"], start, end)
        self._last_tag_end = end
        return end

    def _read_start_tag(self, at: int, name: str) -> int | None:
        first_new = len(self._log.faults)
        tag = self._tags.read(at, name)
        if tag is None:
            return None
        element = OpenElement(name, at, tag.end, self._vocabulary)
        element.anchor = tag.attributes.get("xml:id", self._log.anchor)
        element.missing_end = tag.missing_end
        for fault in self._log.faults[first_new:]:
            if fault.anchor:
                fault.anchor = element.anchor
        if self.root is None:
            self.root = tag
            self._namespaces.check_root(tag)
        self._namespaces.check_prefixes(tag)
        self._nesting.start_tag(element, tag.is_empty)
        self._last_tag_end = tag.end
        return tag.end

    def _read_end_tag(self, tag: re.Match[str]) -> int | None:
        start, end = tag.span()
        name = shorten(tag["name"])
        is_root = self.root is not None and tag["name"] == self.root.name
        if tag["rest"] is None and not is_root and self._find("<", end) < 0:
            return None
        if tag["spaces"]:
            message = "there is a space between </ and the name"
            self._log.add(*tag.span("spaces"), message, "remove it", "", CERTAIN)
        if tag["rest"] is None:
            message = f"the tag </{name}> is not ended"
            self._log.add(start, end, message, "add the >", insertion(end, ">"), LIKELY)
        elif tag["rest"].strip() != ">":
            message = f"the end tag </{name}> holds more than its name"
            self._log.add(start, end, message, f"write </{name}>", Splice(*tag.span("rest"), ">"))
        self._nesting.end_tag(tag["name"], start + len(tag["spaces"]), end)
        self._last_tag_end = end
        return end

    def _read_end_tag_with_backslash(self, at: int) -> int:
        name = self._stack[-1].name
        end = self._text.index(">", at) + 1
        message = f"the end tag of <{shorten(name)}> has a backslash in place of the slash"
        advice = f"write </{shorten(name)}>"
        self._log.add(at, end, message, advice, replacement(at + 1, "/"), LIKELY)
        self._nesting.end_tag(name, at, end)
        self._last_tag_end = end
        return end

    def _read_comment(self, at: int) -> int | None:
        content = at + len("<!--")
        end = self._find("-->", content)
        if end < 0 or self._text.find("<!--", content, end) >= 0:
            return self._read_unclosed(at, "comment", "-->", stop_at="<")
        self._characters.check_literal(at, end)
        if mends := self._separate_hyphens(content, end):
            first = mends[0].start - 1
            advice = "put a space between the hyphens"
            self._log.add(first, first + 2, "a comment cannot contain --", advice, mends, LIKELY)
        return end + len("-->")

    def _separate_hyphens(self, start: int, end: int) -> list[Splice]:
        hyphens = _HYPHEN_BEFORE_HYPHEN.finditer(self._text, start, end)
        return [insertion(hyphen.end(), " ") for hyphen in hyphens]

    def _read_literal(self, at: int, kind: str, closer: str, stop_at: str) -> int | None:
        end = self._find(closer, at)
        if end < 0:
            return self._read_unclosed(at, kind, closer, stop_at)
        self._characters.check_literal(at, end)
        return end + len(closer)

    def _read_unclosed(self, at: int, kind: str, closer: str, stop_at: str) -> int | None:
        """Close it at the next tag. Its real end is unknown, and this leaves the most to check."""
        end = self._find(stop_at, at + 2)
        if end < 0:
            return None
        mends = self._separate_hyphens(at + len("<!--"), end) if kind == "comment" else []
        mends.append(insertion(end, closer))
        self._log.add(at, end, f"the {kind} is never closed", f"add {closer} where it ends", mends)
        self._log.comment_ends.add(end)
        self._characters.check_literal(at, end)
        return end

    def _check_after_root(self, at: int) -> None:
        allowed = _ALLOWED_AFTER_ROOT.match(self._text, at)
        assert allowed
        start = allowed.end()
        message = "there is more content after the end of the root element"
        if re.fullmatch(_ONLY_UNUSUAL_SPACES, self._text[start:]):
            self._log.add_unusual_spaces(start, len(self._text), message)
        elif start < len(self._text):
            advice = "if two documents were joined, give each its own file"
            removal = Splice(start, len(self._text), "")
            self._log.add(start, start + 1, message, advice, removal).anchor = None

    def _report_early_end(self) -> None:
        """Close all open elements, because the text ends here or has too many faults."""
        log = self._log
        text = self._text
        cut = self._last_tag_end
        unclosed = self._stack
        for depth, element in enumerate(self._stack[1:], 1):
            if element.holds_text:  # half a text would only give false findings
                cut = element.start
                unclosed = self._stack[:depth]
                break
        for fault in log.faults:
            fault.mends = [mend for mend in fault.mends if mend.end <= cut and fault.start < cut]
        end_tags = "".join(f"</{element.name}>" for element in reversed(unclosed))
        mend = Splice(cut, len(text), end_tags)
        if log.is_full:
            message = f"the XML has too many faults to read on: the mends limit is {log.limit:,}"
            advice = "repair those shown, or raise the limit with --limit mends=NUMBER"
            fault = log.add(cut, cut, message, advice, mend)
            fault.rule = LimitExceeded.rule
        else:
            log.faults = [fault for fault in log.faults if fault.start < cut]
            log.forbids_fixes = True
            end = len(text.rstrip())
            message = "the file is truncated: it ends before all elements are closed"
            fault = log.add(
                end, end, message, "check that the file was written and copied whole", mend
            )
        # To a baseline, a file that has become still shorter has a new fault.
        last_ids = XML_ID_VALUE.findall(text, max(0, cut - 10_000), cut)
        fault.what = f"it ends after {last_ids[-1] if last_ids else 'a start'}"
        fault.anchor = None
        log.is_cut_off = True
        log.incomplete_elements += [element.start for element in unclosed]


@lru_cache(maxsize=32)
def _faultless_token(prefixes: frozenset[str]) -> re.Pattern[str]:
    """Return a pattern for a text and the tag after it, which matches only if neither has a fault.

    It does not match all that is well-formed. The rest is read by the slower methods.
    """
    space = WHITESPACE
    reference = r"&(?:amp|lt|gt|quot|apos|#(?:3[2-9]|[4-9][0-9]|[1-9][0-9]{2,3}));"
    text = rf"(?:[^<&\]{FORBIDDEN_CHARACTERS}]++|{reference}|\](?!\]>))*+"
    value = "|".join(
        rf"{mark}(?:[^{mark}<&{FORBIDDEN_CHARACTERS}]++|{reference})*+{mark}" for mark in "\"'"
    )
    prefix = "|".join(re.escape(each) for each in sorted(prefixes))
    name = rf"(?:(?:{prefix}):)?[A-Za-z_][A-Za-z0-9_.-]*+"
    repeated = rf"""(?:{space}++[^\s=>]++=(?:"[^"<]*+"|'[^'<]*+')){{0,30}}?{space}++(?P=key)="""
    attribute = rf"{space}++(?!xmlns)(?P<key>{name})=(?:{value})(?!{repeated})"
    start_tag = rf"<(?P<name>{name})(?:{attribute}){{0,30}}{space}*+(?P<empty>/?)>"
    end_tag = rf"</(?P<end_name>{name}){space}*+>"
    return re.compile(rf"{text}(?P<tag>{start_tag}|{end_tag})")
