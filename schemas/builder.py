"""Expands the short notation of the table into `ElementType`s."""

from collections.abc import Callable, Mapping
from functools import partial

from foliavalidator.schemas.model import ElementType, Kind


class TableBuilder:
    def __init__(self) -> None:
        self._rows: list[tuple[ElementType, str]] = []

    def group(
        self, kind: Kind, attributes: str, children: str, **defaults: str | bool
    ) -> Callable[..., None]:
        """Return a function that adds elements with these attributes, children and defaults."""
        return partial(self._add, kind, attributes, children, **defaults)  # type: ignore[arg-type]

    def _add(
        self,
        kind: Kind,
        group_attributes: str,
        group_children: str,
        name: str,
        annotation: str | None,
        children: str = "",
        attributes: str = "",
        *,
        required: str = "",
        features: str = "",
        needs: str = "",
        order: str = "",
        once: bool = False,
        once_per_set: bool = False,
        holds_text: bool = False,
        referable: bool = False,
        delimiter: str = "",
    ) -> None:
        element = ElementType(
            name=name,
            kind=kind,
            annotation=annotation,
            attributes=_expand(f"{group_attributes} {attributes} {required} {features}", {}),
            required=tuple(required.split()),
            features=tuple(features.split()),
            children=frozenset(),
            needs=tuple(needs.split()),
            order=tuple(tuple(step.split("|")) for step in order.split()),
            once=once,
            once_per_set=once_per_set,
            holds_text=holds_text,
            referable=referable,
            delimiter=delimiter,
        )
        self._rows.append((element, f"{group_children} {children} {order.replace('|', ' ')}"))

    def annotations(self) -> list[str]:
        """Return the annotation types of the elements that have been added so far."""
        return sorted({element.annotation for element, _ in self._rows if element.annotation})

    def build(self) -> dict[str, ElementType]:
        groups: dict[str, list[str]] = {}
        for element, _ in self._rows:
            groups.setdefault(element.kind, []).append(element.name)
        return {
            element.name: element._replace(children=_expand(children, groups))
            for element, children in self._rows
        }


def _expand(notation: str, groups: Mapping[str, list[str]]) -> frozenset[str]:
    names: set[str] = set()
    for word in notation.split():
        if word[0] == "-":
            names.remove(word[1:])
        elif word in groups:
            names.update(groups[word])
        else:
            names.add(word)
    return frozenset(names)
