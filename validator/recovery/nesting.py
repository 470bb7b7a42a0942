"""Keeps track of the open elements, and works out which tag is at fault when they do not match.

The table of elements and the indentation say where a missing end tag belongs. They decide only
if the tags ahead prove that one is missing, so that a misplaced element is never taken for one.
"""

import re
from collections import Counter, deque
from itertools import islice

from foliavalidator.edits import Splice
from foliavalidator.recovery.faults import Certainty, Fault, Faults
from foliavalidator.schemas.model import FOLIA, ElementType
from foliavalidator.schemas.table import BY_TAG
from foliavalidator.schemas.values import XML_WHITESPACE
from foliavalidator.wording import Vocabulary, shorten

_TAG = re.compile(r"<(?:!--(?:(?!<!--).){0,5000}?-->|(/?)([\w.:-]+)[^<>]*+>?)", re.DOTALL)
FORESIGHT = 400  # tags
MOST_FORESIGHT = 2_000_000  # in all
MOST_CHILDREN = 500  # that are remembered of one element


def _type_named(name: str) -> ElementType | None:
    return BY_TAG.get(FOLIA + name.rpartition(":")[2])


def _is_slip_for(name: str, written: str) -> bool:
    return (
        written[:-1] == name or written.lower() == name or bool(Vocabulary([name]).closest(written))
    )


class Open:
    __slots__ = (
        "anchor",
        "children",
        "end",
        "misfit",
        "name",
        "start",
        "suspect",
        "type",
        "unended",
    )

    def __init__(self, name: str, start: int, end: int, anchor: str | None) -> None:
        self.name, self.start, self.end, self.anchor = name, start, end, anchor
        self.type = _type_named(name)
        self.children: deque[int] = deque(maxlen=MOST_CHILDREN)  # where they start
        self.misfit: int | None = None  # the start of the first child that looks like a sibling
        self.suspect: tuple[Open, int] | None = None  # took the end tag there, by its indentation
        self.unended: Fault | None = None


def _refuses(parent: Open, child: Open) -> bool:
    return bool(parent.type and child.type) and not _may_hold(parent, child)


def _may_hold(parent: Open, child: Open) -> bool:
    return bool(parent.type and child.type and child.type.name in parent.type.children)


class Nesting:
    def __init__(self, faults: Faults) -> None:
        self._faults, self._text = faults, faults.text
        self.open: list[Open] = []
        self._names: Counter[str] = Counter()
        self._foresight = 0

    def start(self, element: Open, is_empty: bool) -> None:
        if element.unended and not is_empty and self.open and _refuses(self.open[-1], element):
            is_twin = element.name == self.open[-1].name and self._is_half_typed(element)
            if is_twin or self._next_unmatched(element.end) != element.name:
                self._make_empty(element)
                return
        while len(self.open) > 1 and _refuses(self.open[-1], element):
            top = self.open[-1]
            is_bare = not is_empty and self._is_bare(element) and element.name == top.name
            if is_bare and self._next_unmatched(element.end) not in (None, top.name):
                self._add_slash(element)
                return
            ahead = self._next_unmatched(element.start)
            if top.misfit is not None or ahead is None or ahead == top.name:
                break
            if not self._names[ahead] and (_type_named(ahead) or _is_slip_for(top.name, ahead)):
                break
            if not any(_may_hold(outer, element) for outer in self.open[-4:-1]):
                break
            self._close_early(element.start)
        self._adopt(element)
        if not is_empty:
            self.open.append(element)
            self._names[element.name] += 1
            self._faults.anchor = element.anchor

    def _adopt(self, element: Open) -> None:
        if self.open:
            parent = self.open[-1]
            parent.children.append(element.start)
            if parent.misfit is None and self._is_misfit(element, parent):
                parent.misfit = element.start

    def _is_half_typed(self, element: Open) -> bool:
        """It breaks off after its name, or within an attribute."""
        is_name = element.end == element.start + 1 + len(element.name)
        return bool(element.unended and (is_name or element.unended.certainty is Certainty.A_GUESS))

    def _is_bare(self, element: Open) -> bool:
        return self._text[element.start : element.end] == f"<{element.name}>"

    def _add_slash(self, tag: Open) -> None:
        """What looks like a start tag ends the innermost element."""
        name, mend = shorten(tag.name), Splice(tag.start + 1, tag.start + 1, "/")
        message = f"the end tag of <{name}> lacks its /"
        self._faults.add(tag.start, tag.end, message, f"write </{name}>", mend, Certainty.LIKELIEST)
        self._pop()

    def end(self, name: str, start: int, end: int) -> None:
        top = self.open[-1]
        if top.name == name:
            self._pop(start)
            return
        ahead, is_open = self._next_unmatched(end), self._names[name] > 0
        around = self.open[-2].name if len(self.open) > 1 else None
        if is_open and (
            ahead not in (top.name, around)
            or self._is_around(name, ahead)
            or self._lines_up(name, start)
        ):
            while self.open and self.open[-1].name != name:
                self._close_early(start)
        elif around and self._is_meant_for_outer(name, around, ahead):
            self._close_early(start)
            self._misnamed(self.open[-1], name, start, end)
        elif self._is_stray(name, start, ahead, around):
            self._stray(name, start, end)
            return
        else:
            self._misnamed(top, name, start, end)
        if self.open:
            self._pop(start)

    def _lines_up(self, name: str, at: int) -> bool:
        """With its start tag. The tags ahead can mislead, since they may have faults too."""
        nearest = islice(reversed(self.open), FORESIGHT)
        opened = next((each for each in nearest if each.name == name), None)
        own, inner = self._indentation(at), self._indentation(self.open[-1].start)
        if opened is None or own is None or inner is None:
            return False
        return self._indentation(opened.start) == own < inner

    def _is_meant_for_outer(self, name: str, around: str, ahead: str | None) -> bool:
        """A misspelt end tag right after a missing one."""
        inner = self.open[-1]
        if (
            _type_named(name)
            or self._names[name]
            or not inner.type
            or ahead in (inner.name, around)
        ):
            return False
        return _is_slip_for(around, name) and not _is_slip_for(inner.name, name)

    def _is_stray(self, name: str, at: int, ahead: str | None, around: str | None) -> bool:
        """Or else the end tag is meant for the innermost element."""
        top, closing = self.open[-1], _type_named(name)
        if closing is None and _is_slip_for(top.name, name):
            return False
        indentation, own = self._indentation(at), self._indentation(top.start)
        if closing and top.type and not self._names[name] and self._begin_of_content(name, at) < at:
            if closing.holds_text or (own is not None and indentation != own):
                return True
        if ahead == top.name:
            return True
        if self._names[name] or ahead == around or top.type is None or closing is None:
            return False
        return indentation is None or indentation != own

    def _pop(self, at: int | None = None) -> Open:
        element = self.open.pop()
        self._names[element.name] -= 1
        if self.open:
            parent = self.open[-1]
            self._faults.anchor = parent.anchor
            if (
                at is not None
                and parent.suspect is None
                and element.children
                and parent.name == element.name
            ):
                own, found = self._indentation(element.start), self._indentation(at)
                is_outdented = own is not None and found is not None and found < own
                parent.suspect = element.suspect or (
                    (element, element.misfit or at) if is_outdented else None
                )
        return element

    def _indentation(self, at: int) -> int | None:
        """None if something else comes first on the line."""
        before = self._text[max(0, at - 200) : at]
        rest = before.rstrip(" \t")
        return len(before) - len(rest) if rest.endswith(("\n", "\r")) else None

    def _is_misfit(self, child: Open, parent: Open) -> bool:
        if _refuses(parent, child):
            return True
        if len(self.open) < 2 or (found := self._indentation(child.start)) is None:
            return False
        own, outer = self._indentation(parent.start), self._indentation(self.open[-2].start)
        return own is not None and outer is not None and outer < own and found <= own

    def _is_around(self, name: str, ahead: str | None) -> bool:
        """Whether `ahead` is what has to end next, if this end tag closes the open `name`."""
        nearest = islice(reversed(self.open), FORESIGHT)
        names = [each.name for each in nearest]
        return name not in names or ahead in (None, *names[names.index(name) + 1 :][:1])

    def _next_unmatched(self, at: int) -> str | None:
        """The name of the next end tag that closes something which is open now."""
        opened: list[str] = []
        for tag in islice(_TAG.finditer(self._text, at), FORESIGHT):
            self._foresight += 1
            if self._foresight > MOST_FORESIGHT:
                break
            if tag[1]:
                if tag[2] not in opened and (not opened or self._names[tag[2]]):
                    return tag[2]
                while opened and opened.pop() != tag[2] and tag[2] in opened:
                    pass
            elif tag[2] and not tag[0].endswith("/>"):
                opened.append(tag[2])
        return None

    def _misnamed(self, element: Open, name: str, start: int, end: int) -> None:
        closing = _type_named(name)
        opened, closed = shorten(element.name), shorten(name)
        if element.type is None and closing is not None:
            at = element.start + 1
            message = f"the start tag <{opened}> does not match its end tag </{closed}>"
            mend = Splice(at, at + len(element.name), name)
            fault = self._faults.add(
                element.start, element.end, message, f"write <{closed}>", mend, Certainty.LIKELIEST
            )
            fault.related = start, end, "the end tag is here"
            return
        message = f"the end tag </{closed}> does not match the open element <{opened}>"
        mend = Splice(start + 2, start + 2 + len(name), element.name)
        # Of two names that FoLiA both has, either may be the right one.
        certainty = (
            Certainty.LIKELIEST if closing is None or self._names[name] else Certainty.A_GUESS
        )
        fault = self._faults.add(start, end, message, f"write </{opened}>", mend, certainty)
        fault.related = element.start, element.end, f"<{opened}> opens here"

    def _stray(self, name: str, start: int, end: int) -> None:
        """An end tag without a start tag."""
        faults, text, parent, shown = self._faults, self._text, self.open[-1], shorten(name)
        begin = self._begin_of_content(name, start)
        after_tag = text.rfind("<", max(0, begin - 2_000), begin)
        if bare := re.compile(rf"(?<=[>\s]){re.escape(name)}(?:\s[^<>]*)?>").search(
            text, max(after_tag, 0), min(start, begin + 2_000)
        ):
            if bare.start() <= begin and not bare[0].endswith("/>"):
                mend = Splice(bare.start(), bare.start(), "<")
                faults.add(
                    *bare.span(),
                    f"the tag <{shown}> lacks its <",
                    "add it",
                    mend,
                    Certainty.LIKELIEST,
                )
                return
        message = f"the end tag </{shown}> has no start tag"
        if begin == start:
            faults.add(start, end, message, "remove it, or add the start tag", "")
            return
        faults.add(
            start, end, message, f"add <{shown}> where it starts", Splice(begin, begin, f"<{name}>")
        )
        faults.incomplete.append(begin)
        faults.has_lost_tags |= name not in ("t", "ph")  # which have no ID
        while parent.children and parent.children[-1] >= begin:
            parent.children.pop()
        if parent.misfit is not None and parent.misfit >= begin:
            parent.misfit = None

    def _begin_of_content(self, name: str, at: int) -> int:
        """Of an element whose start tag is missing, and whose end tag is here."""
        text, parent = self._text, self.open[-1]
        found = _type_named(name)
        if found and found.holds_text:
            if parent.type and parent.type.holds_text:
                return at
            first = at
            for child in reversed(parent.children):
                tag = _TAG.match(text, child)
                if not tag or not (tag[2].rpartition(":")[2].startswith("t-") or tag[2] == "br"):
                    break
                first = child
            content = text[text.find(">", text.rfind("<", 0, first), first) + 1 : first]
            return first - len(content.lstrip(XML_WHITESPACE))
        own, begin = self._indentation(at), at
        for child in reversed(parent.children):
            indentation, tag = self._indentation(child), _TAG.match(text, child)
            inner = tag and _type_named(tag[2])
            if not found or not inner or inner.name not in found.children:
                break
            if own is not None and indentation is not None and indentation <= own:
                break
            begin = child
            if own is None and (indentation is not None or inner.name == "t"):
                break
        return begin

    def _close_early(self, at: int) -> None:
        """The innermost element has no end tag before `at`."""
        faults, text, anchor = self._faults, self._text, self._faults.anchor
        element = self._pop()
        name, parent = shorten(element.name), self.open[-1] if self.open else None
        content_end = element.children[0] if element.children else at
        is_twin = parent and parent.name == element.name and self._is_bare(element)
        if is_twin and parent and self._has_no_end(parent, at):
            self._add_slash(element)
            self._hand_over(element, element.start)
            return
        is_in_text = parent and parent.type and parent.type.holds_text
        if element.type is None and is_in_text and not element.unended:
            message = f"<{name}> in a text is never closed"
            advice = "if it is part of the text, write its < as &lt;"
            faults.add(
                element.start,
                element.end,
                message,
                advice,
                Splice(element.start, element.start + 1, "&lt;"),
                Certainty.LIKELIEST,
            )
            return
        end = element.misfit or at
        is_void = element.type is not None and element.type.name == "br"
        is_void = (
            is_void
            or self._is_half_typed(element)
            or bool(
                element.unended
                and end == content_end
                and not (element.type and element.type.holds_text)
            )
        )
        if is_void or (end == content_end and not text[element.end : end].strip(XML_WHITESPACE)):
            self._make_empty(element)
            self._hand_over(element, element.end)
            return
        if element.suspect:
            element, end = element.suspect
        while text[end - 1] in XML_WHITESPACE and end not in faults.closers:
            end -= 1
        bare_tag = f"/{element.name}>"
        if text.endswith(bare_tag, 0, end) and not text.endswith("<" + bare_tag, 0, end):
            start = end - len(bare_tag)
            fault = faults.add(
                start,
                end,
                f"the tag </{name}> lacks its <",
                "add it",
                Splice(start, start, "<"),
                Certainty.LIKELIEST,
            )
        else:
            mend = Splice(end, end, f"{self._margin(element, end)}</{element.name}>")
            fault = faults.add(
                element.start,
                element.end,
                f"<{name}> is never closed",
                f"add </{name}>",
                mend,
                Certainty.LIKELIEST,
            )
            fault.related = end - 1, end, f"</{name}> seems to belong after this"
        fault.anchor = anchor
        self._hand_over(element, end)

    def _has_no_end(self, element: Open, at: int) -> bool:
        """Whether the end tag here, which does not fit the inner element, passes this one too."""
        return not self._text.startswith(f"</{element.name}>", at)

    def _make_empty(self, element: Open) -> None:
        name = shorten(element.name)
        if fault := element.unended:
            if self._is_half_typed(element):
                fault.help, fault.certainty = "finish it, or remove it", Certainty.A_GUESS
                fault.mends = [Splice(element.start, element.end, "")]
            else:
                fault.help, fault.mends[0] = "add the />", fault.mends[0]._replace(text="/>")
            return
        mend = Splice(element.end - 1, element.end - 1, "/")
        message, advice = f"<{name}> is never closed", "end the tag with />, since it holds nothing"
        self._faults.add(
            element.start, element.end, message, advice, mend, Certainty.LIKELIEST
        ).anchor = element.anchor

    def _hand_over(self, element: Open, at: int) -> None:
        """What was read as the element's children from here on are its parent's."""
        if not self.open:
            return
        for start in element.children:
            if start >= at and (tag := _TAG.match(self._text, start)):
                self._adopt(Open(tag[2], start, tag.end(), None))

    def _margin(self, element: Open, at: int) -> str:
        """For an end tag: that of the start tag, if the content takes several lines."""
        indentation = self._indentation(element.start)
        is_mixed = element.type is not None and element.type.holds_text
        line_end = re.compile(r"\r\n?|\n").search(self._text, element.end, at)
        if indentation is None or is_mixed or line_end is None:
            return ""
        return line_end[0] + self._text[element.start - indentation : element.start]
