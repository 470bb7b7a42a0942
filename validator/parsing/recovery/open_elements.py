"""The stack of open elements, and the clues that tell where one of them was meant to end."""

from collections import Counter, deque
from itertools import islice
from typing import NamedTuple

from foliavalidator.parsing.lenient_syntax import LENIENT_TAG
from foliavalidator.parsing.recovery.faults import GUESS, Fault
from foliavalidator.parsing.recovery.vocabulary import XmlVocabulary, local_name

# These keep the time linear in a file that has very many faults.
MAX_LOOKAHEAD_TAGS = 400
MAX_LOOKAHEAD_TAGS_PER_FILE = 2_000_000
MAX_REMEMBERED_CHILDREN = 500
MAX_INDENTATION = 200


class OpenElement:
    """`start` and `end` are the offsets of its start tag."""

    def __init__(self, name: str, start: int, end: int, vocabulary: XmlVocabulary) -> None:
        self.name = name
        self.local_name = local_name(name)
        self.start = start
        self.end = end
        self.known = vocabulary.elements.get(self.local_name)
        self.anchor: str | None = None
        self.indentation: int | None = None  # It is set when the element is added to its parent.
        self.missing_end: Fault | None = None  # the start tag lacks its >
        self.child_starts: deque[int] = deque(maxlen=MAX_REMEMBERED_CHILDREN)
        # The start of the first child that looks like a sibling, by its name or its indentation.
        self.first_misfit: int | None = None
        # A descendant of the same name that, to judge by the indentation, took this one's end tag.
        self.unclosed_descendant: UnclosedElement | None = None

    @property
    def holds_text(self) -> bool:
        return self.known is not None and self.known.holds_text

    @property
    def is_half_typed(self) -> bool:
        """Whether the start tag breaks off after its name or inside an attribute."""
        if self.missing_end is None:
            return False
        return self.end == self.start + 1 + len(self.name) or self.missing_end.certainty is GUESS

    def allows(self, child: "OpenElement") -> bool:
        return self.known is not None and child.local_name in self.known.children

    def forbids(self, child: "OpenElement") -> bool:
        """An element that the vocabulary lacks is neither allowed nor forbidden."""
        if self.known is None or child.known is None:
            return False
        return child.local_name not in self.known.children


class UnclosedElement(NamedTuple):
    element: OpenElement
    end: int  # where its end tag belongs


class OpenElements:
    def __init__(self, text: str) -> None:
        self._text = text
        self.stack: list[OpenElement] = []
        self._name_counts: Counter[str] = Counter()
        self._lookahead_left = MAX_LOOKAHEAD_TAGS_PER_FILE

    @property
    def innermost(self) -> OpenElement | None:
        return self.stack[-1] if self.stack else None

    def is_open(self, name: str) -> bool:
        return self._name_counts[name] > 0

    def push(self, element: OpenElement) -> None:
        self.stack.append(element)
        self._name_counts[element.name] += 1

    def pop(self) -> OpenElement:
        element = self.stack.pop()
        self._name_counts[element.name] -= 1
        return element

    def add_child(self, child: OpenElement) -> None:
        """Record a child of the innermost element."""
        child.indentation = self.indentation(child.start)
        if parent := self.innermost:
            parent.child_starts.append(child.start)
            if parent.first_misfit is None and self._looks_like_sibling(child, parent):
                parent.first_misfit = child.start

    def _looks_like_sibling(self, child: OpenElement, parent: OpenElement) -> bool:
        if parent.forbids(child):
            return True
        if child.indentation is None or parent.indentation is None:
            return False
        return child.indentation <= parent.indentation and self.is_innermost_indented()

    def is_innermost_indented(self) -> bool:
        """Return whether the innermost element is indented more than the one around it."""
        if len(self.stack) < 2:
            return False
        outer = self.stack[-2].indentation
        inner = self.stack[-1].indentation
        return outer is not None and inner is not None and outer < inner

    def depth_of(self, name: str) -> int | None:
        """Return the index in the stack of the innermost element of this name, if it is near."""
        for depth in islice(reversed(range(len(self.stack))), MAX_LOOKAHEAD_TAGS):
            if self.stack[depth].name == name:
                return depth
        return None

    def indentation(self, at: int) -> int | None:
        """Return the indentation of the tag here, or None if it is not the first on its line."""
        before = self._text[max(0, at - MAX_INDENTATION) : at]
        stripped = before.rstrip(" \t")
        return len(before) - len(stripped) if stripped.endswith(("\n", "\r")) else None

    def is_outdented(self, at: int, other: int) -> bool:
        """Return whether the tag at the first offset is indented less than the other one."""
        indent = self.indentation(at)
        other_indent = self.indentation(other)
        return indent is not None and other_indent is not None and indent < other_indent

    def next_end_tag(self, at: int) -> str | None:
        """Return the name in the next end tag whose start tag does not lie ahead too."""
        opened: list[str] = []
        for tag in islice(LENIENT_TAG.finditer(self._text, at), MAX_LOOKAHEAD_TAGS):
            self._lookahead_left -= 1
            if self._lookahead_left < 0:
                break
            name = tag["name"]
            if not tag["slash"]:
                if name and not tag[0].endswith("/>"):
                    opened.append(name)
            elif name in opened:
                while opened.pop() != name:  # the elements in between lack their end tags
                    pass
            elif not opened or self.is_open(name):
                return name
            else:
                opened.pop()  # the end tag is misspelt
        return None
