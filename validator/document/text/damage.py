"""Marks the parts whose text is unknown because of a fault that another rule reports.

Such text may or may not be meant as a part of the text above, so it must not cause a mismatch.
"""

from collections.abc import Iterator

from foliavalidator.document.block import Block, name_of, type_of
from foliavalidator.document.document import Document
from foliavalidator.document.text.parts import CHILD_PARTS, Part, Parts
from foliavalidator.document.text.state import TextState
from foliavalidator.parsing.parser import Element
from foliavalidator.parsing.recovery.gaps import RecoveryGaps
from foliavalidator.schemas.table import BY_TAG

LOST_END = 1 << 60  # the position of what is missing from a file that was cut off


def mark_damage(parts: Parts, document: Document) -> None:
    state = document.state(TextState)
    if not document.passes_schema:
        _mark_stray_text(parts, state)
        _mark_invalid_spaces(document.block, state)
        _mark_misplaced_text(parts, document.block, state)
    if document.unread.elements:
        _mark_unread_parts(parts, document.unread, state)


def _mark_stray_text(parts: Parts, state: TextState) -> None:
    for element, part in parts.items():
        if part.texts or part.children or element in state.open_parts:
            continue
        if element is not None and (element.text or "").strip():
            state.damaged.add(part.position)


def _mark_invalid_spaces(block: Block, state: TextState) -> None:
    for group in block.groups_having("space"):
        for element, value in zip(group.elements, group.values("space"), strict=True):
            if value not in ("yes", "no", ""):
                state.unclear_spaces.add(block.index_of[element])


def _mark_misplaced_text(parts: Parts, block: Block, state: TextState) -> None:
    """Text in an unknown element gets a placeholder among the parts around it."""
    given_placeholders = set()
    for element in _misplaced_elements(block):
        owner = _nearest_part_above(element, parts)
        parent_type = type_of(element.getparent())
        is_child_part = name_of(element) in CHILD_PARTS and element.getparent() in parts
        has_text = any(text.strip() for text in element.itertext())
        if owner is None or parent_type is None or not (is_child_part or has_text):
            continue
        position = block.index_of[element]
        state.damaged.add(position)
        if has_text and (owner.name == "w" or parent_type.holds_text):
            state.damaged.add(owner.position)
        elif not is_child_part:
            owner.children.append(Part(position, "part"))
            given_placeholders.add(owner)
    for owner in given_placeholders:
        owner.children.sort(key=lambda child: child.position)


def _misplaced_elements(block: Block) -> Iterator[Element]:
    for group in block.groups:
        wrong_parents = {
            tag
            for tag in group.parent_tags
            if tag in BY_TAG and group.shape.name not in BY_TAG[tag].children
        }
        if wrong_parents:
            for element, parent in zip(group.elements, group.parents, strict=True):
                if parent is not None and parent.tag in wrong_parents:
                    yield element


def _nearest_part_above(element: Element, parts: Parts) -> Part | None:
    for ancestor in element.iterancestors():
        if ancestor in parts:
            return parts[ancestor]
    return None


def _mark_unread_parts(parts: Parts, gaps: RecoveryGaps, state: TextState) -> None:
    """Mark the parts of which broken XML hides a piece, since that may have held any text."""
    for element, part in parts.items():
        if part.position not in gaps.elements or element in state.open_parts:
            continue
        if gaps.is_cut_off and part.children and part.name != "w":
            part.children.append(Part(LOST_END, "part"))
            state.damaged.add(LOST_END)
        else:
            state.damaged.add(part.position)
