"""Finds where a document breaks a RelaxNG schema.

libxml2 often blames an ancestor or a sibling of the faulty element. So the tree is cut back, by
bisection, to the first element that makes it invalid; that is taken out, and the search goes on.
"""

from collections.abc import Iterator

from lxml import etree

from foliavalidator.reading.parser import Element

MOST_VIOLATIONS = 200
MOST_WORK = 10_000_000  # elements validated, after which no further violation is sought
MOST_REQUIRED = 4  # children that an element is expected to need at most
_VAGUE = ("Extra element", "failed to validate", "Invalid sequence")


def violations(grammar: etree.RelaxNG, root: Element) -> Iterator[tuple[Element, str]]:
    """This takes the faulty elements out of the tree."""
    search, around = _Search(grammar, root), set[Element]()
    for _ in range(MOST_VIOLATIONS):
        if search.is_valid():
            return
        if search.work > MOST_WORK:
            break
        culprit, message = search.culprit_in(root)
        if culprit not in around:  # or it only lacks what has been taken out
            yield culprit, message
        if (parent := culprit.getparent()) is None:
            return
        around.update(culprit.iterancestors())
        parent.remove(culprit)
    yield root, "there are more violations; repair those shown first"


class _Search:
    def __init__(self, grammar: etree.RelaxNG, root: Element) -> None:
        self._grammar, self._root = grammar, root
        self._size = sum(1 for _ in root.iter())
        self.work = 0

    def is_valid(self) -> bool:
        self.work += self._size
        return self._grammar.validate(self._root)

    def culprit_in(self, element: Element) -> tuple[Element, str]:
        """The tree is invalid, and ends with this element."""
        children = list(element)

        def is_valid_with(count: int) -> bool:
            del element[count:]
            element.extend(children[len(element) : count])
            return self.is_valid()

        try:
            shortest = range(min(len(children), MOST_REQUIRED + 1))
            good, bad = next(filter(is_valid_with, shortest), None), len(children)
            while good is not None and bad - good > 1:
                middle = (good + bad) // 2
                good, bad = (middle, bad) if is_valid_with(middle) else (good, middle)
            is_valid_with(bad)
            return self._blamed(element) if good is None else self.culprit_in(children[good])
        finally:
            element.extend(children[len(element) :])

    def _blamed(self, element: Element) -> tuple[Element, str]:
        """The innermost element in there that libxml2 complains of, with its clearest words."""
        said = [(_element_at(e.path or "", self._root), e.message) for e in self._grammar.error_log]
        inside = [(at, text) for at, text in said if at is element or element in at.iterancestors()]
        if clear := [each for each in inside if not any(word in each[1] for word in _VAGUE)]:
            return max(clear, key=lambda each: sum(1 for _ in each[0].iterancestors()))
        name = etree.QName(element).localname
        return (
            element,
            f"this <{name}> is not allowed here, or not with these attributes and content",
        )


def _element_at(path: str, root: Element) -> Element:
    element = root
    for step in path.split("/")[2:]:
        name, _, position = step.removesuffix("]").partition("[")
        if "@" in name or "(" in name:  # an attribute or a text
            break
        tag = "*" if name == "*" else "{*}" + name.rpartition(":")[2]
        children, index = list(element.iterchildren(tag)), int(position or 1) - 1
        if index >= len(children):
            break
        element = children[index]
    return element
