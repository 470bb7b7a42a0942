from collections.abc import Callable
from typing import NamedTuple

from foliavalidator.engine.findings import Place

FOLIAPY, LIBFOLIA = ("FoLiApy 2.5",), ("libfolia 2.22",)
BOTH = FOLIAPY + LIBFOLIA


class Obstacle(NamedTuple):
    libraries: tuple[str, ...]
    place: Place
    what: str
    applies: Callable[[], object] | None = None  # asked when the whole document has been read
