"""A forgiving reader of XML. It finds every fault, since it mends each and goes on."""

import re
from functools import lru_cache

from foliavalidator.edits import Splice
from foliavalidator.reading.encoding import Encoding
from foliavalidator.reading.errors import LimitExceeded
from foliavalidator.reading.scanner import SPECIAL
from foliavalidator.recovery.characters import Characters
from foliavalidator.recovery.conflicts import without_conflicts
from foliavalidator.recovery.faults import Certainty, Fault, Faults
from foliavalidator.recovery.namespaces import Namespaces
from foliavalidator.recovery.nesting import Nesting, Open
from foliavalidator.recovery.patterns import BLANK, NAME, WRITTEN_ID, plain_token
from foliavalidator.recovery.prolog import LONGEST_PROLOG, ROOT, read_declaration
from foliavalidator.recovery.tags import TagReader
from foliavalidator.schemas.model import FOLIA, Kind
from foliavalidator.schemas.table import BY_TAG
from foliavalidator.wording import quote, shorten

_NAME = re.compile(NAME)
_TARGET = re.compile(rf"{NAME}(?={BLANK}|\?>)")
_END_TAG = re.compile(rf"</({BLANK}*+)({NAME})({BLANK}*+>|[^<>\r\n]{{0,200}}>)?")
_ENTITY = re.compile(r"""<!ENTITY\s+([^\s%]+)\s+["']""")
_LOOKS_LIKE_A_TAG = re.compile(rf"""{BLANK}*+/?>|{BLANK}++{NAME}{BLANK}*+=""")


class Tokeniser:
    def __init__(self, faults: Faults, encoding: Encoding) -> None:
        faults.text = without_conflicts(faults)
        self._faults, self._text, self._encoding = faults, faults.text, encoding
        self._characters = Characters(faults)
        self._tags = TagReader(faults, self._characters)
        self._nesting, self._namespaces = Nesting(faults), Namespaces(faults)
        self.root: str | None = None
        self.root_start = self._last_tag_end = 0
        self._absent: set[str] = set()  # what the rest of the text is known not to have

    def read(self) -> None:
        faults, text, nesting = self._faults, self._text, self._nesting
        at: int | None = read_declaration(faults, self._encoding)
        while at is not None and not faults.is_full:
            if nesting.open:
                at = self._read_plain(at)
            if self.root and not nesting.open:
                self._read_epilogue(at)
                return
            if faults.is_full or (start := text.find("<", at)) < 0:
                break
            self._read_text(at, start)
            at = self._read_markup(start)
        self._give_up()

    def _read_plain(self, at: int) -> int:
        """As far as there is no fault within a token."""
        faults, text, nesting = self._faults, self._text, self._nesting
        match = _plain_token(frozenset(self._namespaces.early_prefixes)).match
        while nesting.open and (token := match(text, at)):
            start, at = token.start("start"), token.end()
            if name := token["name"]:
                self._start(name, start, at, bool(token["empty"]))
            else:
                nesting.end(token["end"], start, at)
            self._last_tag_end = at
            if faults.is_full:
                break
        return at

    def _start(self, name: str, start: int, end: int, is_empty: bool) -> None:
        found = None if is_empty else WRITTEN_ID.search(self._text, start, end)
        anchor = found[1] if found else self._faults.anchor
        self._nesting.start(Open(name, start, end, anchor), is_empty)

    def _read_text(self, start: int, end: int) -> None:
        around = self._nesting.open[-1].type if self._nesting.open else None
        if around and not around.holds_text and self._text[start:end].strip() == "&":
            at = self._text.index("&", start)
            self._faults.add(
                at,
                at + 1,
                "a bare ampersand (&) stands between elements",
                "remove it",
                "",
                Certainty.LIKELIEST,
            )
        elif self._nesting.open:
            if not self._characters.check(start, end):
                self._doubt_text()
        elif stray := self._text[start:end].strip(" \t\r\n"):
            at, advice = self._text.index(stray[0], start), "move it, or make it a comment"
            self._faults.add(at, end, "there is text before the root element", advice, "")

    def _doubt_text(self) -> None:
        """The text here is not known for sure, nor that of the element which it belongs to."""
        for element in reversed(self._nesting.open[-6:]):
            self._faults.incomplete.append(element.start)
            if element.type and element.type.kind in (Kind.STRUCTURE, Kind.SUBTOKEN):
                break

    def _read_markup(self, at: int) -> int | None:
        """Returns where it ends, or None if the file ends in it."""
        text = self._text
        if text.startswith("<!--", at):
            return self._read_comment(at)
        if text.startswith("<![CDATA[", at):
            return self._read_until(at, "]]>", "CDATA section", "</")
        if text.startswith("<?", at) and (target := _TARGET.match(text, at + 2)):
            if target[0].lower() != "xml":
                return self._read_until(at, "?>", "processing instruction", "<")
            end = text.find(">", at) + 1 or len(text)
            advice = "put <?xml first; if two documents were joined, give each its own file"
            self._faults.add(
                at, end, "an XML declaration stands after the start of the file", advice, ""
            )
            return end
        if (
            not self.root
            and text.startswith("<!DOCTYPE", at)
            and (doctype := SPECIAL.match(text, at))
        ):
            self._characters.entities.update(_ENTITY.findall(doctype[0]))
            return doctype.end()
        if self._nesting.open and (tag := _END_TAG.match(text, at)):
            return self._read_end_tag(tag)
        if (
            not self.root
            and (root := ROOT.search(text, at + 1, LONGEST_PROLOG))
            and ">" not in text[at : root.start()]
        ):
            self._faults.add(
                at, root.start(), "a tag before the root element is not ended", "remove it", ""
            )
            return root.start()
        if (name := _NAME.match(text, at + 1)) and not self._is_text(name):
            return self._read_start_tag(at, name[0])
        if self._find(">", at) < 0:
            return None
        return self._read_bare(at, is_certain=name is None)

    def _find(self, wanted: str, at: int) -> int:
        found = -1 if wanted in self._absent else self._text.find(wanted, at)
        if found < 0:
            self._absent.add(wanted)
        return found

    def _is_text(self, name: re.Match[str]) -> bool:
        """As in "x<y"."""
        around = self._nesting.open[-1].type if self._nesting.open else None
        if around is None or not around.holds_text:
            return False
        return name[0] not in around.children and not _LOOKS_LIKE_A_TAG.match(
            self._text, name.end()
        )

    def _read_bare(self, at: int, *, is_certain: bool) -> int:
        faults, text = self._faults, self._text
        around = self._nesting.open[-1].type if self._nesting.open else None
        spaced = re.compile(rf"<( ++)/?({NAME})").match(text, at)
        if spaced and FOLIA + spaced[2] in BY_TAG and _LOOKS_LIKE_A_TAG.match(text, spaced.end()):
            is_end = "/" in spaced[0]
            if is_end or not (around and around.holds_text):
                faults.add(
                    *spaced.span(1),
                    "there is a space between < and the name",
                    "remove it",
                    "",
                    Certainty.LIKELIEST,
                )
                if not is_end:
                    return self._read_start_tag(spaced.end(1) - 1, spaced[2]) or len(text)
                self._nesting.end(spaced[2], spaced.end(1) - 1, end := text.index(">", at) + 1)
                return end
        if around is None or around.holds_text:
            # Markup that is mangled, such as <!- or </>, may look like this too.
            is_certain = is_certain and text[at + 1] not in "!?/<" and bool(self._nesting.open)
            certainty = Certainty.ONLY if is_certain else Certainty.LIKELIEST
            if not is_certain:
                self._doubt_text()
            faults.add(
                at,
                at + 1,
                "a bare < is not allowed in text",
                "write &lt;",
                "&lt;" * bool(self._nesting.open),
                certainty,
            )
            return at + 1
        junk = re.compile(r"<[^<>\r\n]{0,2000}>?").match(text, at)
        assert junk
        message = f"{quote(junk[0])} is no tag"
        faults.add(
            *junk.span(), message, "a tag starts with < and a name", ""
        ).topic = "a < starts no tag"
        if junk[0].endswith(">"):  # it may have been an element
            faults.incomplete.append(self._nesting.open[-1].start)
        return junk.end()

    def _read_start_tag(self, at: int, name: str) -> int | None:
        faults, earlier = self._faults, len(self._faults.found)
        if (tag := self._tags.read(at, name)) is None:
            return None
        anchor = tag.attributes.get("xml:id", faults.anchor)
        for fault in faults.found[earlier:]:
            fault.anchor = fault.anchor and anchor
        if self.root is None:
            self.root, self.root_start = name, at
            self._namespaces.read_root(name, at, tag)
        self._namespaces.check(name, at, tag)
        element = Open(name, at, tag.end, anchor)
        element.unended = tag.unended
        if tag.is_mangled:
            faults.mangled.append(at)
        self._nesting.start(element, tag.is_empty)
        self._last_tag_end = tag.end
        return tag.end

    def _read_end_tag(self, tag: re.Match[str]) -> int | None:
        faults, name, start, end = self._faults, shorten(tag[2]), tag.start(), tag.end()
        if tag[3] is None and self._find("<", end) < 0 and tag[2] != self.root:
            return None
        if tag[1]:
            faults.add(
                *tag.span(1),
                "there is a space between </ and the name",
                "remove it",
                "",
                Certainty.ONLY,
            )
        if tag[3] is None:
            faults.add(
                start,
                end,
                f"the tag </{name}> is not ended",
                "add the >",
                Splice(end, end, ">"),
                Certainty.LIKELIEST,
            )
        elif tag[3].strip() != ">":
            mend = Splice(*tag.span(3), ">")
            faults.add(
                start,
                end,
                f"the end tag </{name}> holds more than its name",
                f"write </{name}>",
                mend,
            )
        self._nesting.end(tag[2], start + len(tag[1]), end)
        self._last_tag_end = end
        return end

    def _read_comment(self, at: int) -> int | None:
        text = self._text
        end = self._find("-->", at + 4)
        if end < 0 or text.find("<!--", at + 4, end) >= 0:
            return self._close_before(at, "-->", "comment", "<")
        self._characters.check(at, end, is_literal=True)
        self._part_hyphens(at + 4, end, None)
        return end + 3

    def _part_hyphens(self, start: int, end: int, fault: Fault | None) -> None:
        hyphens = re.compile("-(?=-|\\Z)").finditer(self._text, start, end)
        if mends := [Splice(found.end(), found.end(), " ") for found in hyphens]:
            at, advice = mends[0].start - 1, "put a space between the hyphens"
            fault = fault or self._faults.add(
                at, at + 2, "a comment cannot contain --", advice, None, Certainty.LIKELIEST
            )
            fault.mends[:0] = mends

    def _read_until(self, at: int, closer: str, what: str, boundary: str) -> int | None:
        end = self._find(closer, at)
        if end < 0:
            return self._close_before(at, closer, what, boundary)
        self._characters.check(at, end, is_literal=True)
        return end + len(closer)

    def _close_before(self, at: int, closer: str, what: str, boundary: str) -> int | None:
        """Where it was meant to end cannot be known. Closing it early leaves most to check."""
        end = self._find(boundary, at + 2)
        if end < 0:
            return None
        fault = self._faults.add(
            at,
            end,
            f"the {what} is never closed",
            f"add {closer} where it ends",
            Splice(end, end, closer),
        )
        self._faults.closers.add(end)
        if closer == "-->":
            self._part_hyphens(at + 4, end, fault)
        self._characters.check(at, end, is_literal=True)
        return end

    def _read_epilogue(self, at: int) -> None:
        rest = re.compile(
            r"(?:[ \t\r\n]++|<!--(?:(?!--).)*+-->|<\?(?!xml\s).*?\?>)*+", re.DOTALL
        ).match(self._text, at)
        assert rest
        if (start := rest.end()) < len(self._text):
            self._faults.add(
                start,
                start + 1,
                "there is more content after the end of the root element",
                "if two documents were joined, give each its own file",
                Splice(start, len(self._text), ""),
            ).anchor = None

    def _give_up(self) -> None:
        """The text ends before the root does, or has too many faults."""
        faults, text, opened = self._faults, self._text, self._nesting.open
        cut, is_full = self._last_tag_end, faults.is_full
        if not opened:
            return
        # A text that is cut in two is no text to check.
        holder = next(
            (n for n, each in enumerate(opened) if each.type and each.type.holds_text), None
        )
        if holder:
            cut, opened = opened[holder].start, opened[:holder]
        for fault in faults.found:
            fault.mends = [mend for mend in fault.mends if mend.end <= cut and fault.start < cut]
        faults.found = [fault for fault in faults.found if is_full or fault.start < cut]
        end_tags = "".join(f"</{each.name}>" for each in reversed(opened))
        end = len(text.rstrip())
        message, advice = (
            "the file is truncated: it ends before all elements are closed",
            "check that the file was written and copied whole",
        )
        fault = faults.add(end, end, message, advice, Splice(cut, len(text), end_tags))
        if is_full:
            fault.start = fault.end = cut
            fault.rule = LimitExceeded.rule
            fault.message = (
                f"the XML has too many faults to read on: the mends limit is {faults.most:,}"
            )
            fault.help = "repair those shown, or raise the limit with --limit mends=NUMBER"
        ids = WRITTEN_ID.findall(text, max(0, cut - 10_000), cut)
        fault.what = (
            f"it ends after {ids[-1] if ids else 'a start'}"  # a shorter file is a new fault
        )
        fault.anchor, faults.is_cut_off = None, True
        faults.forbids_repair |= not is_full
        faults.incomplete += (each.start for each in opened)


_plain_token = lru_cache(maxsize=32)(plain_token)
