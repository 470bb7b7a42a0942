"""Brings a document's names and version up to date. Missing declarations are left to the fixes."""

from foliavalidator.document.block import name_of, rename_old_roles, type_of
from foliavalidator.document.declarations import LEGACY_SET, declared_annotation
from foliavalidator.document.versions import FOLIA_2, version_of
from foliavalidator.parsing.parser import Element
from foliavalidator.schemas.model import FOLIA, FOLIA_VERSION
from foliavalidator.schemas.table import NEEDS_SET, OLD_NAMES


def upgrade(root: Element) -> None:
    if version_of(root) < FOLIA_2:
        _name_the_implicit_set(root)
        rename_old_roles([root])
    for element in root.iter(*(FOLIA + old for old in OLD_NAMES)):
        element.tag = FOLIA + name_of(element)
    root.set("version", FOLIA_VERSION)


def _name_the_implicit_set(root: Element) -> None:
    """Before 2.0, a declaration without a set declared the set "undefined"."""
    with_classes = set(NEEDS_SET)
    for element in root.iter(f"{FOLIA}*"):
        element_type = type_of(element)
        if element_type and element_type.annotation and element.get("class") is not None:
            with_classes.add(element_type.annotation)
    with_classes -= {"text", "phon"}  # These two have a built-in set.
    for declaration in root.iterfind(f"{FOLIA}metadata/{FOLIA}annotations/*"):
        annotation = declared_annotation(declaration)
        if annotation and annotation in with_classes and not declaration.get("set"):
            declaration.set("set", LEGACY_SET)
