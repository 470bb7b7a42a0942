"""Tells from the root element whether a file is FoLiA, is meant to be, or is something else."""

import re

from foliavalidator.inputs.errors import MissingNamespace, NotFolia
from foliavalidator.inputs.source import OPTIONAL_COMPRESSION
from foliavalidator.parsing.parser import GrowingTree, Malformed
from foliavalidator.schemas.model import FOLIA, NAMESPACE
from foliavalidator.wording import quote, shorten

SET_DEFINITION = f"{FOLIA}set"
FOLIA_NAME = re.compile(rf"\.folia(\.xml)?{OPTIONAL_COMPRESSION}", re.IGNORECASE)


def require_folia(tag: str, file_name: str) -> None:
    """Raise an `InputError` unless this is the tag of a FoLiA document's root."""
    if tag == f"{FOLIA}FoLiA":
        return
    namespace, _, name = tag.removeprefix("{").rpartition("}")
    if name == "FoLiA":
        where = f"in the namespace {quote(namespace)}" if namespace else "in no namespace"
        raise MissingNamespace(
            f"<FoLiA> is {where} instead of FoLiA's",
            f'put xmlns="{NAMESPACE}" on the root element',
            element=0,
        )
    root = f"<{shorten(name)}>"
    if namespace not in ("", NAMESPACE):
        root += f" in the namespace {quote(namespace)}"
    what = "not a FoLiA document"
    if tag == SET_DEFINITION:
        what = "a FoLiA set definition, not a document"
    advice = "a document's root is <FoLiA>; --skip-unrelated passes over other XML"
    if FOLIA_NAME.search(file_name):
        advice = "its name says that it is FoLiA: was it overwritten?"
    raise NotFolia(f"this is {what}: its root is {root}", advice, element=0)


def is_unrelated(tree: GrowingTree) -> bool:
    """Return whether this is well-formed XML of another vocabulary. Broken XML raises an error."""
    tag = tree.root_tag
    if tag.rpartition("}")[2].lower() == "folia":
        return False
    if tag.startswith(FOLIA) and tag != SET_DEFINITION:
        return False
    try:
        for element in tree.grow(expand=not tree.has_external_entities):
            while len(element):  # Drop what is finished, so that a large file needs little memory.
                del element[:-1]
                element = element[0]
    except Malformed as error:
        # An entity from a DTD that was not loaded, as in XHTML, does not make the file broken.
        # libxml2 2.11 calls it an error if an external parameter entity would have loaded the DTD.
        may_be_declared = error.kind == "ERR_UNDECLARED_ENTITY" and tree.has_external_entities
        if error.kind != "WAR_UNDECLARED_ENTITY" and not may_be_declared:
            raise
    return True
