"""Checks the namespace of the root, and finds prefixes that are not declared."""

import re

from foliavalidator.edits import Splice
from foliavalidator.inputs.errors import MissingNamespace
from foliavalidator.parsing.recovery.faults import CERTAIN, LIKELY, FaultLog, insertion
from foliavalidator.parsing.recovery.tags import StartTag
from foliavalidator.parsing.recovery.vocabulary import XmlVocabulary
from foliavalidator.schemas.model import NAMESPACE
from foliavalidator.wording import quote, shorten


class NamespaceChecker:
    """Ignores the scope of a declaration. libxml2 checks that when it parses the mended text."""

    def __init__(self, log: FaultLog, vocabulary: XmlVocabulary) -> None:
        self._log = log
        self._vocabulary = vocabulary
        self._prefixes = {"xml", "xmlns"}
        self._end_of_root_name = 0
        self.root_prefixes = frozenset(["xml"])

    def check_root(self, tag: StartTag) -> None:
        self._end_of_root_name = tag.start + 1 + len(tag.name)
        self.root_prefixes |= _declared_prefixes(tag)
        prefix, _, name = tag.name.rpartition(":")
        attribute = f"xmlns:{prefix}" if prefix else "xmlns"
        actual = tag.attributes.get(attribute)
        expected = self._vocabulary.namespace
        if expected is None or actual == expected or name not in self._vocabulary.roots:
            return
        self._prefixes.add(prefix)
        where = f"in the namespace {quote(actual)}" if actual else "in no namespace"
        wanted = "FoLiA's" if expected == NAMESPACE else quote(expected)
        message = f"<{name}> is {where} instead of {wanted}"
        advice = f'put {attribute}="{expected}" on the root element'
        declaration = re.compile(rf"""\s{re.escape(attribute)}\s*=\s*["']([^"']*)""")
        if written := declaration.search(self._log.text, tag.start, tag.end):
            mend = Splice(*written.span(1), expected)
        else:
            mend = self._declare(attribute, expected)
        certainty = LIKELY if written else CERTAIN
        fault = self._log.add(tag.start, tag.end, message, advice, mend, certainty)
        fault.rule = MissingNamespace.rule

    def check_prefixes(self, tag: StartTag) -> None:
        self._prefixes |= _declared_prefixes(tag)
        for name in (tag.name, *tag.attributes):
            prefix, colon, _ = name.partition(":")
            if colon and prefix and prefix not in self._prefixes:
                self._prefixes.add(prefix)
                self._report_prefix(prefix, tag)

    def _report_prefix(self, prefix: str, tag: StartTag) -> None:
        namespace = self._vocabulary.prefixes.get(prefix)
        message = f"the namespace prefix {shorten(prefix)}: is not declared"
        advice = f'add xmlns:{shorten(prefix)}="{namespace or "..."}" to the root element'
        mend = self._declare(f"xmlns:{prefix}", namespace or f"urn:x:{len(self._prefixes)}")
        fault = self._log.add(tag.start, tag.end, message, advice, mend)
        fault.anchor = None  # the fault belongs to the whole document
        if namespace:
            fault.certainty = CERTAIN

    def _declare(self, attribute: str, namespace: str) -> Splice:
        return insertion(self._end_of_root_name, f' {attribute}="{namespace}"')


def _declared_prefixes(tag: StartTag) -> set[str]:
    return {name.removeprefix("xmlns:") for name in tag.attributes if name.startswith("xmlns:")}
