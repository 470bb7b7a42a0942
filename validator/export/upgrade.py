"""Brings a document's names and version up to date. Missing declarations are left to the fixes."""

from foliavalidator.model.block import name_of, rename_old_roles
from foliavalidator.model.declarations import LEGACY_SET, declared_annotation
from foliavalidator.model.versions import FOLIA_2, version_of
from foliavalidator.reading.parser import Element
from foliavalidator.schemas.model import FOLIA, FOLIA_VERSION
from foliavalidator.schemas.table import BY_TAG, NEEDS_SET, OLD_NAMES


def upgrade(root: Element) -> None:
    if version_of(root) < FOLIA_2:
        _name_the_implicit_set(root)
        rename_old_roles([root])
    for element in root.iter(*(FOLIA + old for old in OLD_NAMES)):
        element.tag = FOLIA + name_of(element)
    root.set("version", FOLIA_VERSION)


def _name_the_implicit_set(root: Element) -> None:
    """Before 2.0, a declaration without a set declared the set "undefined"."""
    used = (BY_TAG.get(str(e.tag)) for e in root.iter(f"{FOLIA}*") if e.get("class") is not None)
    classed = NEEDS_SET.union(found.annotation for found in used if found) - {"text", "phon"}
    for declaration in root.iterfind(f"{FOLIA}metadata/{FOLIA}annotations/*"):
        annotation = declared_annotation(declaration)
        if annotation and annotation in classed and not declaration.get("set"):
            declaration.set("set", LEGACY_SET)
