"""The namespace of the root, and prefixes that are not declared."""

import re

from foliavalidator.edits import Splice
from foliavalidator.reading.errors import MissingNamespace
from foliavalidator.recovery.faults import Certainty, Faults
from foliavalidator.recovery.tags import Tag
from foliavalidator.schemas.model import NAMESPACE, PREFIXES
from foliavalidator.wording import quote, shorten


class Namespaces:
    def __init__(self, faults: Faults) -> None:
        self._faults = faults
        self.prefixes = {"xml", "xmlns"}  # declared anywhere so far; libxml2 sees to their scope
        self.early_prefixes = {"xml"}  # those of the root, for which there is a quick way
        self._root_end = 0  # after its name

    def read_root(self, name: str, start: int, tag: Tag) -> None:
        self._root_end = start + 1 + len(name)
        self.early_prefixes.update(key[6:] for key in tag.attributes if key.startswith("xmlns:"))
        prefix, _, local = name.rpartition(":")
        key = f"xmlns:{prefix}" if prefix else "xmlns"
        namespace = tag.attributes.get(key)
        if local != "FoLiA" or namespace == NAMESPACE:
            return
        self.prefixes.add(prefix or "xml")
        where = f"in the namespace {quote(namespace)}" if namespace else "in no namespace"
        mend, certainty = self._declaring(key, NAMESPACE), Certainty.ONLY
        written = re.compile(rf"""\s{re.escape(key)}\s*=\s*["']([^"']*)""")
        if found := written.search(self._faults.text, start, tag.end):
            mend, certainty = Splice(*found.span(1), NAMESPACE), Certainty.LIKELIEST
        message, advice = (
            f"<FoLiA> is {where} instead of FoLiA's",
            f'put {key}="{NAMESPACE}" on the root element',
        )
        self._faults.add(
            start, tag.end, message, advice, mend, certainty
        ).rule = MissingNamespace.rule

    def check(self, name: str, start: int, tag: Tag) -> None:
        self.prefixes.update(key[6:] for key in tag.attributes if key.startswith("xmlns:"))
        for prefix, colon, _ in (each.partition(":") for each in (name, *tag.attributes)):
            if colon and prefix and prefix not in self.prefixes:
                self.prefixes.add(prefix)
                is_known, shown = prefix in PREFIXES, shorten(prefix)
                mend = self._declaring(
                    f"xmlns:{prefix}", PREFIXES.get(prefix, f"urn:x:{len(self.prefixes)}")
                )
                self._faults.add(
                    start,
                    tag.end,
                    f"the namespace prefix {shown}: is not declared",
                    f'add xmlns:{shown}="{PREFIXES.get(prefix, "...")}" to the root element',
                    mend,
                    Certainty.ONLY if is_known else Certainty.A_GUESS,
                ).anchor = None

    def _declaring(self, key: str, namespace: str) -> Splice:
        return Splice(self._root_end, self._root_end, f' {key}="{namespace}"')
