"""Works out which tag is at fault when start tags and end tags do not match.

The vocabulary and the indentation suggest where a missing end tag belongs. They are followed only
if the tags ahead show that one is missing, so that a misplaced element is never taken for an
unclosed one.
"""

import re

from foliavalidator.edits import Splice
from foliavalidator.parsing.lenient_syntax import LENIENT_TAG
from foliavalidator.parsing.recovery.faults import (
    GUESS,
    LIKELY,
    FaultLog,
    RelatedSpan,
    insertion,
    replacement,
)
from foliavalidator.parsing.recovery.indentation import Change, plan_changes
from foliavalidator.parsing.recovery.open_elements import (
    OpenElement,
    OpenElements,
    UnclosedElement,
)
from foliavalidator.parsing.recovery.vocabulary import KnownElement, XmlVocabulary, local_name
from foliavalidator.parsing.syntax import LINE_END
from foliavalidator.wording import Vocabulary, shorten

_WHITESPACE = " \t\r\n"
MAX_TAG_LENGTH = 2_000  # how far a tag that lacks its < is looked for


class NestingChecker:
    def __init__(self, log: FaultLog, vocabulary: XmlVocabulary) -> None:
        self._log = log
        self._text = log.text
        self._vocabulary = vocabulary
        self.open = OpenElements(log.text)
        self._stack = self.open.stack
        self._plan = plan_changes(log.text, vocabulary) if vocabulary.self_nesting else {}

    def start_tag(self, element: OpenElement, is_empty: bool) -> None:
        if self._plan and Change.OPEN in self._follow_plan(element.start):
            self._report_extra_slash(element)
            is_empty = False
        if not is_empty and element.missing_end and self._is_meant_as_empty(element):
            self._make_empty(element)
            return
        may_nest = self._vocabulary.self_nesting and not is_empty
        if may_nest and self._is_aligned_end_tag_without_slash(element):
            self._report_missing_slash(element)
            return
        while len(self._stack) > 1 and self._stack[-1].forbids(element):
            if not is_empty and self._is_meant_as_end_tag(element):
                self._report_missing_slash(element)
                return
            if not self._innermost_ends_before(element):
                break
            self._close_innermost(element.start)
        if self._stack and self._stack[-1].forbids(element):
            self._log.misplaced_elements += 1
        self.open.add_child(element)
        if not is_empty:
            self.open.push(element)
            self._log.anchor = element.anchor

    def end_tag(self, name: str, start: int, end: int) -> None:
        if self._plan and Change.DROP in self._follow_plan(start):
            self._report_missing_start_tag(name, start, end)
            return
        if self._stack[-1].name != name:
            next_end = self.open.next_end_tag(end)
            if self._closes_outer_element(name, start, next_end):
                while self._stack and self._stack[-1].name != name:
                    self._close_innermost(start)
            elif self._is_misspelt_end_of_parent(name, next_end):
                self._close_innermost(start)
                self._report_mismatch(name, start, end)
            elif self._lacks_start_tag(name, start, next_end):
                self._report_missing_start_tag(name, start, end)
                return
            else:
                self._report_mismatch(name, start, end)
        if self._stack:
            self._watch_indentation(self._pop(), start)

    def _follow_plan(self, at: int) -> list[Change]:
        """Close what the plan closes before the tag here, and return all its changes for it."""
        changes = self._plan.get(at, [])
        for change in changes:
            if change is Change.CLOSE and len(self._stack) > 1:
                self._stack[-1].first_misfit = None
                self._stack[-1].unclosed_descendant = None
                self._close_innermost(at)
        return changes

    def _pop(self) -> OpenElement:
        element = self.open.pop()
        if self._stack:
            self._log.anchor = self._stack[-1].anchor
        return element

    def _watch_indentation(self, closed: OpenElement, end_tag: int) -> None:
        """Of nested elements with one name, remember which one looks unclosed."""
        parent = self.open.innermost
        if parent and parent.name == closed.name and closed.child_starts:
            unclosed = parent.unclosed_descendant or closed.unclosed_descendant
            if unclosed is None and self.open.is_outdented(end_tag, closed.start):
                unclosed = UnclosedElement(closed, closed.first_misfit or end_tag)
            parent.unclosed_descendant = unclosed

    # What a start tag means where the vocabulary does not allow it.

    def _is_meant_as_empty(self, element: OpenElement) -> bool:
        """Return whether a start tag that lacks its > also lacks the slash before it."""
        parent = self.open.innermost
        if not (parent and parent.forbids(element)):
            return False
        if element.name == parent.name and element.is_half_typed:
            return True
        return self.open.next_end_tag(element.end) != element.name

    def _is_meant_as_end_tag(self, element: OpenElement) -> bool:
        if not self._repeats(element, self._stack[-1]):
            return False
        return self.open.next_end_tag(element.end) not in (None, element.name)

    def _is_aligned_end_tag_without_slash(self, element: OpenElement) -> bool:
        """Where an element can hold itself, only the layout shows that a tag lacks its slash."""
        parent = self.open.innermost
        if not (parent and self._repeats(element, parent)):
            return False
        indentation = self.open.indentation(element.start)
        return indentation is None or indentation == (parent.indentation or 0)

    def _repeats(self, element: OpenElement, parent: OpenElement) -> bool:
        """Return whether the start tag is the parent's end tag but for the slash."""
        return self._text[element.start : element.end] == f"<{parent.name}>"

    def _innermost_ends_before(self, element: OpenElement) -> bool:
        innermost = self._stack[-1]
        next_end = self.open.next_end_tag(element.start)
        if innermost.first_misfit is not None or next_end is None or next_end == innermost.name:
            return False
        if not self.open.is_open(next_end):  # it may be the innermost element's, with a wrong name
            if self._vocabulary.element(next_end) or _is_misspelling(next_end, innermost.name):
                return False
        return any(outer.allows(element) for outer in self._stack[-4:-1])

    # What an end tag means that does not match the innermost element. `next_end` is the name in
    # the end tag that follows it.

    def _parent_name(self) -> str | None:
        return self._stack[-2].name if len(self._stack) > 1 else None

    def _closes_outer_element(self, name: str, at: int, next_end: str | None) -> bool:
        if not self.open.is_open(name):
            return False
        depth = self.open.depth_of(name)
        if depth is None or next_end not in (self._stack[-1].name, self._parent_name()):
            return True
        if depth > 0 and next_end == self._stack[depth - 1].name:
            return True
        # The tags ahead may have faults too, so the indentation has the last word.
        is_aligned = self.open.indentation(at) == self._stack[depth].indentation
        return is_aligned and self.open.is_outdented(at, self._stack[-1].start)

    def _is_misspelt_end_of_parent(self, name: str, next_end: str | None) -> bool:
        """Return whether the innermost end tag is missing, and the one after it is misspelt."""
        innermost = self._stack[-1]
        parent_name = self._parent_name()
        if parent_name is None or innermost.known is None:
            return False
        if self._vocabulary.element(name) or self.open.is_open(name):
            return False
        if next_end in (innermost.name, parent_name):
            return False
        return _is_misspelling(name, parent_name) and not _is_misspelling(name, innermost.name)

    def _lacks_start_tag(self, name: str, at: int, next_end: str | None) -> bool:
        """Return False if the end tag is rather meant for the innermost element."""
        innermost = self._stack[-1]
        known = self._vocabulary.element(name)
        start_indent = innermost.indentation
        is_aligned = start_indent is not None and start_indent == self.open.indentation(at)
        if is_aligned and next_end == self._parent_name() and self.open.is_innermost_indented():
            return False  # The next end tag is the parent's, even if the two have one name.
        if known is None:
            return next_end == innermost.name and not _is_misspelling(name, innermost.name)
        if next_end == innermost.name:
            return True
        if innermost.known is None or self.open.is_open(name):
            return False
        if self._start_of_content(name, at) < at:
            if known.holds_text or (start_indent is not None and not is_aligned):
                return True
        return next_end != self._parent_name() and not is_aligned

    def _start_of_content(self, name: str, end_tag: int) -> int:
        """Return the offset at which the missing start tag of an element seems to belong."""
        known = self._vocabulary.element(name)
        if known is None:
            return end_tag
        if known.holds_text:
            return self._start_of_text(end_tag)
        end_indent = self.open.indentation(end_tag)
        start = end_tag
        for child_start in reversed(self._stack[-1].child_starts):
            child = self._element_at(child_start)
            if not (child and child.known and local_name(child.name) in known.children):
                break
            indent = self.open.indentation(child_start)
            if end_indent is not None and indent is not None and indent <= end_indent:
                break
            start = child_start
            if end_indent is None and (indent is not None or child.known.usually_comes_first):
                break
        return start

    def _start_of_text(self, end_tag: int) -> int:
        """Return where the text begins, with its inline markup, that runs up to this end tag."""
        text = self._text
        parent = self._stack[-1]
        if parent.holds_text:
            return end_tag
        first_tag = end_tag
        for child_start in reversed(parent.child_starts):
            child = self._element_at(child_start)
            if not (child and child.known and child.known.is_inline):
                break
            first_tag = child_start
        previous_tag_end = text.find(">", text.rfind("<", 0, first_tag), first_tag) + 1
        return first_tag - len(text[previous_tag_end:first_tag].lstrip(_WHITESPACE))

    def _element_at(self, start: int) -> OpenElement | None:
        tag = LENIENT_TAG.match(self._text, start)
        return OpenElement(tag["name"], start, tag.end(), self._vocabulary) if tag else None

    # The faults, and their mends.

    def _report_missing_slash(self, tag: OpenElement) -> None:
        name = shorten(tag.name)
        message = f"the end tag of <{name}> lacks its /"
        mend = insertion(tag.start + 1, "/")
        self._log.add(tag.start, tag.end, message, f"write </{name}>", mend, LIKELY)
        self._pop()

    def _report_extra_slash(self, tag: OpenElement) -> None:
        message = f"<{shorten(tag.name)}> ends with />, but an end tag for it follows"
        advice = "remove the /, so that the element ends at that end tag"
        fault = self._log.add(
            tag.start, tag.end, message, advice, replacement(tag.end - 2, ""), LIKELY
        )
        fault.anchor = tag.anchor

    def _report_mismatch(self, name: str, start: int, end: int) -> None:
        element = self._stack[-1]
        is_known = self._vocabulary.element(name) is not None
        opened = shorten(element.name)
        closed = shorten(name)
        if is_known and element.known is None:
            message = f"the start tag <{opened}> does not match its end tag </{closed}>"
            mend = Splice(element.start + 1, element.start + 1 + len(element.name), name)
            advice = f"write <{closed}>"
            fault = self._log.add(element.start, element.end, message, advice, mend, LIKELY)
            fault.related = RelatedSpan(start, end, "the end tag is here")
            return
        message = f"the end tag </{closed}> does not match the open element <{opened}>"
        mend = Splice(start + 2, start + 2 + len(name), element.name)
        # If the vocabulary has both names, either tag may be the wrong one.
        certainty = GUESS if is_known and not self.open.is_open(name) else LIKELY
        fault = self._log.add(start, end, message, f"write </{opened}>", mend, certainty)
        fault.related = RelatedSpan(element.start, element.end, f"<{opened}> opens here")

    def _report_missing_start_tag(self, name: str, start: int, end: int) -> None:
        content = self._start_of_content(name, start)
        if tag := self._find_tag_without_bracket(name, content, start):
            self._report_missing_bracket(*tag.span(), f"<{shorten(name)}>")
            return
        message = f"the end tag </{shorten(name)}> has no start tag"
        parent = self._stack[-1]
        if content == start or parent.forbids(OpenElement(name, start, end, self._vocabulary)):
            self._log.add(start, end, message, "remove it, or add the start tag", "")
            return
        if empty := self._empty_tag_before(name, content):
            self._report_extra_slash(empty)
        else:
            advice = f"add <{shorten(name)}> where it starts"
            self._log.add(start, end, message, advice, insertion(content, f"<{name}>"))
            self._log.incomplete_elements.append(content)
            if (self._vocabulary.element(name) or KnownElement()).may_have_id:
                self._log.has_lost_tags = True
        while parent.child_starts and parent.child_starts[-1] >= content:
            parent.child_starts.pop()
        if parent.first_misfit is not None and parent.first_misfit >= content:
            parent.first_misfit = None

    def _empty_tag_before(self, name: str, content: int) -> OpenElement | None:
        """Return the tag just before the content, if it is the start tag but for its slash."""
        earlier = [start for start in self._stack[-1].child_starts if start < content]
        tag = self._element_at(earlier[-1]) if earlier else None
        if tag is None or tag.name != name:
            return None
        if self.open.indentation(content) is not None:
            if not self.open.is_outdented(tag.start, content):
                return None
        tag.anchor = self._log.anchor
        return tag if self._text.endswith("/>", 0, tag.end) else None

    def _find_tag_without_bracket(self, name: str, content: int, end: int) -> re.Match[str] | None:
        previous_tag = self._text.rfind("<", max(0, content - MAX_TAG_LENGTH), content)
        pattern = re.compile(rf"(?<=[>\s]){re.escape(name)}(?:\s[^<>]*)?>")
        tag = pattern.search(self._text, max(previous_tag, 0), min(end, content + MAX_TAG_LENGTH))
        if tag and tag.start() <= content and not tag[0].endswith("/>"):
            return tag
        return None

    def _report_missing_bracket(self, start: int, end: int, tag: str) -> None:
        message = f"the tag {tag} lacks its <"
        self._log.add(start, end, message, "add it", insertion(start, "<"), LIKELY)

    def _close_innermost(self, at: int) -> None:
        """Report that the innermost element should have ended before this offset."""
        anchor = self._log.anchor
        element = self._pop()
        parent = self.open.innermost
        end = element.first_misfit or at
        if parent and self._repeats(element, parent) and not self._is_end_tag_of(parent, at):
            self._report_missing_slash(element)
            self._give_children_to_parent(element, element.start)
        elif parent and parent.holds_text and element.known is None and not element.missing_end:
            message = f"<{shorten(element.name)}> in a text is never closed"
            advice = "if it is part of the text, write its < as &lt;"
            mend = replacement(element.start, "&lt;")
            self._log.add(element.start, element.end, message, advice, mend, LIKELY)
        elif self._is_meant_to_be_empty(element, end):
            self._make_empty(element)
            self._give_children_to_parent(element, element.end)
        else:
            self._report_missing_end_tag(*(element.unclosed_descendant or (element, end)))
            self._log.faults[-1].anchor = anchor

    def _is_end_tag_of(self, element: OpenElement, at: int) -> bool:
        return self._text.startswith(f"</{element.name}>", at)

    def _is_meant_to_be_empty(self, element: OpenElement, end: int) -> bool:
        if element.is_half_typed or (element.known and element.known.is_always_empty):
            return True
        if element.child_starts and element.child_starts[0] != end:
            return False
        if element.missing_end and not element.holds_text:
            return True
        return not self._text[element.end : end].strip(_WHITESPACE)

    def _make_empty(self, element: OpenElement) -> None:
        fault = element.missing_end
        if fault is None:
            message = f"<{shorten(element.name)}> is never closed"
            advice = "end the tag with />, since it holds nothing"
            mend = insertion(element.end - 1, "/")
            fault = self._log.add(element.start, element.end, message, advice, mend, LIKELY)
            fault.anchor = element.anchor
        elif element.is_half_typed:
            fault.help = "finish it, or remove it"
            fault.certainty = GUESS
            fault.mends = [Splice(element.start, element.end, "")]
        else:
            fault.help = "add the />"
            fault.mends = [insertion(element.end, "/>")]

    def _report_missing_end_tag(self, element: OpenElement, end: int) -> None:
        text = self._text
        name = shorten(element.name)
        while text[end - 1] in _WHITESPACE and end not in self._log.comment_ends:
            end -= 1
        remnant = f"/{element.name}>"
        if text.endswith(remnant, 0, end) and not text.endswith(f"<{remnant}", 0, end):
            self._report_missing_bracket(end - len(remnant), end, f"</{name}>")
        else:
            message = f"<{name}> is never closed"
            mend = insertion(end, f"{self._line_start_for(element, end)}</{element.name}>")
            advice = f"add </{name}>"
            fault = self._log.add(element.start, element.end, message, advice, mend, LIKELY)
            fault.related = RelatedSpan(end - 1, end, f"</{name}> seems to belong after this")
        self._give_children_to_parent(element, end)

    def _line_start_for(self, element: OpenElement, end: int) -> str:
        """Return the line break and indentation for a new end tag, if it needs a new line."""
        indentation = self.open.indentation(element.start)
        line_end = LINE_END.search(self._text, element.end, end)
        if indentation is None or line_end is None or element.holds_text:
            return ""
        return line_end[0] + self._text[element.start - indentation : element.start]

    def _give_children_to_parent(self, element: OpenElement, end: int) -> None:
        """What was read as the content of an element, but lies past its end, is the parent's."""
        for start in element.child_starts:
            if start >= end and (child := self._element_at(start)):
                self.open.add_child(child)


def _is_misspelling(written: str, name: str) -> bool:
    if written[:-1] == name or written.lower() == name:
        return True
    return Vocabulary([name]).closest(written) is not None
