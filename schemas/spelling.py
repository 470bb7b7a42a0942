"""The name in the table that a misspelt one plainly stands for."""

import re
from functools import lru_cache

from foliavalidator.schemas.model import FOLIA
from foliavalidator.schemas.table import ELEMENTS
from foliavalidator.wording import Vocabulary

ATTRIBUTES = frozenset(name for element in ELEMENTS.values() for name in element.attributes)
_MIX_UPS = {"id": "xml:id", "xml:id": "id", "textclass": "class"}
_SUFFIX = re.compile(r"[-_. ]?an+otations?\Z", re.IGNORECASE)


@lru_cache(maxsize=1024)
def meant_element(name: str, parent: str) -> str | None:
    """`parent` is "" where any element may be meant."""
    allowed = ELEMENTS[parent].children if parent else ELEMENTS.keys()
    if parent == "annotations" and (stem := stem_of_declaration(name)) in (*ELEMENTS, "word"):
        annotation = "token" if stem == "word" else ELEMENTS[stem].annotation
        return "text-annotation" if stem == "text" else annotation and f"{annotation}-annotation"
    if parent == "annotations":
        stems = Vocabulary(map(stem_of_declaration, allowed))
        if found := stems.closest(stem_of_declaration(name)):
            return f"{found}-annotation"
    # People write the name of the annotation type, such as <sentence>, for its element.
    types = {ELEMENTS[child].annotation or child: child for child in sorted(allowed)[::-1]}
    meanings = types | {"word": "w"} if "w" in allowed else types
    if meant := meanings.get(name.lower()):
        return meant
    meant = Vocabulary(allowed).closest(name)
    is_short = meant is not None and len(meant) < 3 and set(meant) != set(name.lower())
    return None if is_short else meant  # <sub> is not <su>


def stem_of_declaration(name: str) -> str:
    return _SUFFIX.sub("", name).lower()


@lru_cache(maxsize=4096)
def meant_attribute(name: str, element: str, written: tuple[str, ...]) -> str | None:
    unused = ELEMENTS[element].attributes.difference(written)
    if name in ATTRIBUTES:
        is_mix_up = name != "textclass" or element in ("t", "ph")
        return _MIX_UPS[name] if is_mix_up and _MIX_UPS.get(name) in unused else None
    return Vocabulary(unused).closest(name.removeprefix(FOLIA))
