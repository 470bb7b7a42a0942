"""Tells from the root element whether a file is FoLiA, tries to be, or is something else."""

import re

from foliavalidator.reading.errors import MissingNamespace, NotFolia
from foliavalidator.reading.parser import GrowingTree, Malformed
from foliavalidator.schemas.model import FOLIA, NAMESPACE
from foliavalidator.wording import quote, shorten

SET_DEFINITION = f"{FOLIA}set"
FOLIA_NAME = re.compile(r"\.folia(\.xml)?(\.(gz|bz2|xz|zst))?\Z", re.IGNORECASE)


def require_folia(tag: str, file_name: str) -> None:
    namespace, _, name = tag.removeprefix("{").rpartition("}")
    if tag == f"{FOLIA}FoLiA":
        return
    if name == "FoLiA":
        where = f"in the namespace {quote(namespace)}" if namespace else "in no namespace"
        raise MissingNamespace(
            f"<FoLiA> is {where} instead of FoLiA's",
            f'put xmlns="{NAMESPACE}" on the root element',
            element=0,
        )
    where = f" in the namespace {quote(namespace)}" if namespace not in ("", NAMESPACE) else ""
    what = "a FoLiA set definition, not a" if tag == SET_DEFINITION else "not a FoLiA"
    raise NotFolia(
        f"this is {what} document: its root is <{shorten(name)}>{where}",
        "its name says that it is FoLiA: was it overwritten?"
        if FOLIA_NAME.search(file_name)
        else "a document's root is <FoLiA>; --skip-unrelated passes over other XML",
        element=0,
    )


def is_unrelated(tree: GrowingTree) -> bool:
    """Whether the file is plainly not meant to be a document. If so it is read, to be sure."""
    tag = tree.root_tag
    if tag.rpartition("}")[2].lower() == "folia" or (
        tag.startswith(FOLIA) and tag != SET_DEFINITION
    ):
        return False
    try:
        for element in tree.grow():
            while len(element):
                del element[:-1]
                element = element[0]
    except Malformed as error:
        # An entity from a DTD that was not loaded, as in XHTML, does not make the file broken.
        if error.kind != "WAR_UNDECLARED_ENTITY":
            raise
    return True
