"""Finds where a document breaks a user's RelaxNG schema.

libxml2 often blames an ancestor or a sibling of the faulty element. So the tree is cut back, by
bisection, to the first element that makes it invalid. That element is reported and taken out, and
the search goes on.
"""

from collections.abc import Iterator
from pathlib import Path

from lxml import etree

from foliavalidator.engine.custom_schemas.files import (
    RELAX_NG,
    XML_BASE,
    UnusableSchema,
    included_file,
)
from foliavalidator.engine.custom_schemas.violation import Violation
from foliavalidator.engine.large_stack import on_large_stack
from foliavalidator.parsing.parser import Element

MAX_VIOLATIONS = 200
MAX_VALIDATED_ELEMENTS = 10_000_000  # over all attempts; then no further violation is sought
MAX_REQUIRED_CHILDREN = 4  # an element is not expected to need more than this many
_LINKS = (f"{RELAX_NG}include", f"{RELAX_NG}externalRef")
_VAGUE_MESSAGES = ("Extra element", "failed to validate", "Invalid sequence")


def compile_grammar(path: str, roots: dict[str, Element]) -> etree.RelaxNG:
    """`roots` has the root of the file at `path`, and that of each file which it includes."""
    # libxml2 overlooks xml:base on a <div>, so it is given the full address of each include.
    for link in roots[path].iter(*_LINKS):
        if included := included_file(link, path):
            link.set("href", Path(included).as_uri())
    # It reads the included files by itself, and would follow such a link there to a wrong file.
    for file, root in roots.items():
        if file != path and any(map(_has_base_on_a_div, root.iter(*_LINKS))):
            name = Path(file).name
            raise UnusableSchema(f"{name} has xml:base on a <div>; put it on each include instead")
    return etree.RelaxNG(roots[path])


def _has_base_on_a_div(link: Element) -> bool:
    return any(div.get(XML_BASE) for div in link.iterancestors(f"{RELAX_NG}div"))


def violations(grammar: etree.RelaxNG, root: Element) -> Iterator[Violation]:
    """Yield each violation. This takes the faulty elements out of the tree."""
    search = _Search(grammar, root)
    lost_a_part: set[Element] = set()
    for _ in range(MAX_VIOLATIONS):
        if search.is_valid():
            return
        if search.validated_elements > MAX_VALIDATED_ELEMENTS:
            break
        violation = search.first_violation_in(root)
        culprit = violation.element
        if culprit not in lost_a_part:  # it may only lack what has been taken out
            yield violation
        parent = culprit.getparent()
        if parent is None:
            return
        lost_a_part.update(culprit.iterancestors())
        parent.remove(culprit)
    yield Violation(root, "there are more violations; repair those shown first")


class _Search:
    def __init__(self, grammar: etree.RelaxNG, root: Element) -> None:
        self._grammar = grammar
        self._root = root
        self._size = sum(1 for _ in root.iter())
        self.validated_elements = 0

    def is_valid(self) -> bool:
        self.validated_elements += self._size
        # libxml2 calls itself for each level of the document.
        return on_large_stack(lambda: self._grammar.validate(self._root))

    def first_violation_in(self, element: Element) -> Violation:
        """Find the fault, given that the tree is invalid and has been cut off after `element`."""
        children = list(element)

        def is_valid_with(count: int) -> bool:
            """Leave the element with its first `count` children, and validate the tree."""
            del element[count:]
            element.extend(children[len(element) : count])
            return self.is_valid()

        try:
            small_counts = range(min(len(children), MAX_REQUIRED_CHILDREN + 1))
            valid_count = next(filter(is_valid_with, small_counts), None)
            invalid_count = len(children)
            while valid_count is not None and invalid_count - valid_count > 1:
                middle = (valid_count + invalid_count) // 2
                if is_valid_with(middle):
                    valid_count = middle
                else:
                    invalid_count = middle
            is_valid_with(invalid_count)
            if valid_count is None:
                return self._clearest_complaint(element)
            return self.first_violation_in(children[valid_count])
        finally:
            element.extend(children[len(element) :])

    def _clearest_complaint(self, element: Element) -> Violation:
        """Return what libxml2 says of the innermost element in there, unless that is vague."""
        complaints = []
        for error in self._grammar.error_log:
            blamed = _element_at(error.path or "", self._root)
            is_inside = blamed is element or element in blamed.iterancestors()
            if is_inside and not any(vague in error.message for vague in _VAGUE_MESSAGES):
                complaints.append(Violation(blamed, error.message))
        if complaints:
            return max(complaints, key=lambda each: len(list(each.element.iterancestors())))
        name = etree.QName(element).localname
        return Violation(
            element, f"this <{name}> is not allowed here, or not with these attributes and content"
        )


def _element_at(path: str, root: Element) -> Element:
    """Follow the path in one of libxml2's errors, such as /*/*[2]/@n, to its last element."""
    element = root
    for step in path.split("/")[2:]:
        name, _, position = step.removesuffix("]").partition("[")
        if "@" in name or "(" in name:  # an attribute or a text
            break
        tag = "*" if name == "*" else "{*}" + name.rpartition(":")[2]
        children = list(element.iterchildren(tag))
        index = int(position or 1) - 1
        if index >= len(children):
            break
        element = children[index]
    return element
