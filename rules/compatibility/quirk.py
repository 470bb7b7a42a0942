"""What FoLiApy 2.5.12 or libfolia 2.22 refuses in a valid document, as running them has shown."""

from collections.abc import Callable
from typing import NamedTuple

from foliavalidator.shapes import Place

FOLIAPY, LIBFOLIA = ("FoLiApy 2.5",), ("libfolia 2.22",)
BOTH = FOLIAPY + LIBFOLIA


class Quirk(NamedTuple):
    libraries: tuple[str, ...]
    place: Place
    what: str
    applies: Callable[[], object] | None = None  # asked when the whole document has been read
