"""Notes on valid documents that one of the two FoLiA libraries refuses."""

from collections.abc import Iterator
from functools import partial

from foliavalidator.diagnostics import Severity
from foliavalidator.engine.document import Document
from foliavalidator.engine.findings import Finding, Result
from foliavalidator.engine.registry import Selector, rule
from foliavalidator.obstacles import (
    in_attributes,
    in_joints,
    in_markup,
    in_metadata,
    in_nesting,
    in_text,
)
from foliavalidator.obstacles.obstacle import FOLIAPY, LIBFOLIA, Obstacle

ADVICE = "the document is valid FoLiA; change it only if that library has to read it"
FINDERS = (
    in_attributes.in_attributes,
    in_attributes.in_ids,
    in_attributes.in_references,
    in_attributes.in_sets,
    in_metadata.in_declarations,
    in_metadata.in_metadata,
    in_nesting.in_nesting,
    in_nesting.in_spans,
    in_nesting.in_corrections,
    in_text.in_text,
    in_text.in_soft_hyphens,
    in_text.in_cells,
    in_joints.in_joints,
    in_markup.in_markup,
)


def _obstacles(document: Document) -> list[Obstacle]:
    return [obstacle for finder in FINDERS for obstacle in finder(document)]


def obstacles_to(library: str) -> Selector:
    return lambda document: [o for o in document.per_block(_obstacles) if library in o.libraries]


def _notes(found: list[Obstacle], library: str) -> Iterator[Result]:
    def judge(obstacle: Obstacle) -> Finding | None:
        if obstacle.applies and not obstacle.applies():
            return None
        message = f"{library} cannot load {obstacle.what}"
        return Finding(obstacle.place, message, ADVICE, cause=obstacle.what, uses=0)

    for obstacle in found:
        if obstacle.applies:
            yield partial(judge, obstacle)
        elif note := judge(obstacle):
            yield note


@rule("foliapy-cannot-load", on=obstacles_to(*FOLIAPY), severity=Severity.NOTE, only_if_valid=True)
def foliapy_cannot_load(found: list[Obstacle], document: Document) -> Iterator[Result]:
    """The document is valid, but FoLiApy 2.5 or the schema that it applies refuses it.

    FoLiA-tools and FLAT read documents through FoLiApy. Each cause is noted once.

    Bad:
        <w><t>saw</t><pos class="V"/><alt exclusive="no"><pos class="N"/></alt></w>
    Good:
        <w><t>saw</t><pos class="V"/><alt><pos class="N"/></alt></w>
    """
    return _notes(found, *FOLIAPY)


@rule(
    "libfolia-cannot-load", on=obstacles_to(*LIBFOLIA), severity=Severity.NOTE, only_if_valid=True
)
def libfolia_cannot_load(found: list[Obstacle], document: Document) -> Iterator[Result]:
    """The document is valid, but libfolia 2.22 refuses it.

    Frog, ucto and folialint read documents through libfolia. Each cause is noted once.

    Bad:
        <s><t><![CDATA[salt & pepper]]></t></s>
    Good:
        <s><t>salt &amp; pepper</t></s>
    """
    return _notes(found, *LIBFOLIA)
