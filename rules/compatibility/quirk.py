"""What FoLiApy 2.5.12 or libfolia 2.22 refuses in a valid document, as running them has shown."""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

from foliavalidator import Place

Libraries: TypeAlias = tuple[str, ...]
FOLIAPY = ("FoLiApy 2.5",)
LIBFOLIA = ("libfolia 2.22",)
BOTH = FOLIAPY + LIBFOLIA


class Quirk(NamedTuple):
    libraries: Libraries
    place: Place
    what: str  # It completes "cannot load". Baselines know the note by it, so do not reword it.
    applies: Callable[[], bool] | None = None  # asked when the whole document has been read
