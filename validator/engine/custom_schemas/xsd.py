"""Finds where a document breaks a user's XSD schema, of version 1.0 or 1.1.

xmlschema gives the verdict and the messages. Since it is slow, libxml2 is asked first wherever it
understands the whole schema, and a document that libxml2 accepts is done.
"""

import re
import warnings
from collections import defaultdict
from collections.abc import Iterator
from functools import lru_cache
from typing import Any

import xmlschema
from lxml import etree

from foliavalidator.engine.custom_schemas.files import XSD, UnusableSchema
from foliavalidator.engine.custom_schemas.violation import Violation
from foliavalidator.parsing.parser import Element

_NAMESPACE_IN_BRACES = re.compile(r"\{[^{}\s]*[:/][^{}\s]*\}")
_UNRESOLVED_IDREF = re.compile(r"IDREF '(.+)' not found in XML document")
# libxml2 would ignore these parts of XSD 1.1 without a word.
_ONLY_IN_XSD_1_1 = re.compile(rb"XMLSchema-versioning|defaultAttributes|notQName|notNamespace")


class XsdSchema:
    def __init__(self, path: str, root: Element) -> None:
        incomplete = (xmlschema.XMLSchemaIncludeWarning, xmlschema.XMLSchemaImportWarning)
        try:
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "can't verify the content model")
                for warning in incomplete:  # carrying on without a part would let faults pass
                    warnings.simplefilter("error", warning)
                self._schema = xmlschema.XMLSchema11(path, allow="local")
        except (xmlschema.XMLSchemaException, *incomplete) as error:
            raise UnusableSchema(getattr(error, "message", None) or str(error)) from error
        self._libxml2_schema = self._compile_for_libxml2(root)

    def _compile_for_libxml2(self, root: Element) -> etree.XMLSchema | None:
        """Return None if libxml2 might accept a document that breaks the schema."""
        files = self._schema.maps.namespaces.get(self._schema.target_namespace, ())
        is_one_file = len(files) == 1 and not self._schema.imports
        if (
            not is_one_file
            or _needs_id_checks(root)
            or _ONLY_IN_XSD_1_1.search(etree.tostring(root))
        ):
            return None
        try:
            return etree.XMLSchema(root)
        except etree.XMLSchemaParseError:
            return None

    def violations(self, root: Element) -> Iterator[Violation]:
        if self._libxml2_schema is not None and self._libxml2_schema.validate(root):
            return
        tree: Any = root  # xmlschema takes lxml elements, though its types do not say so
        references = _References()
        errors = self._schema.iter_errors(
            tree, use_location_hints=False, extra_validator=references.record
        )
        for error in errors:
            candidates = (getattr(error, "invalid_child", None), error.elem)
            culprit = next((each for each in candidates if isinstance(each, Element)), root)
            message = str(error.reason or error.message)
            test = getattr(error.validator, "path", None)
            if test and "assert" in message:
                message = f"the assertion {test} does not hold"
            for element in references.blamed_by(message) or [culprit]:
                yield Violation(element, _NAMESPACE_IN_BRACES.sub("", message))


def _needs_id_checks(schema: Element) -> bool:
    """libxml2 resolves no IDREF, and compares no IDs that are the text of an element."""
    for element in schema.iter(f"{XSD}*"):
        types = {
            name.rpartition(":")[2]
            for attribute in ("type", "base", "itemType", "memberTypes")
            for name in element.get(attribute, "").split()
        }
        if types & {"IDREF", "IDREFS"} or ("ID" in types and element.tag != f"{XSD}attribute"):
            return True
    return False


class _References:
    """The elements that refer to each ID. xmlschema itself blames the root for a broken IDREF."""

    def __init__(self) -> None:
        self._by_id: defaultdict[str, dict[Element, None]] = defaultdict(dict)

    def record(self, element: Any, declaration: Any) -> None:
        """xmlschema calls this for each element that it validates."""
        for name, value in element.items():
            attribute = declaration.attributes.get(name) or declaration.maps.attributes.get(name)
            self._record_value(element, getattr(attribute, "type", None), value)
        self._record_value(element, declaration.type, element.text)

    def _record_value(self, element: Element, xsd_type: Any, value: str | None) -> None:
        if value and _is_reference(xsd_type):
            for target in value.split():
                self._by_id[target][element] = None

    def blamed_by(self, message: str) -> list[Element]:
        match = _UNRESOLVED_IDREF.match(message)
        return list(self._by_id[match[1]]) if match else []


@lru_cache(maxsize=1024)
def _is_reference(xsd_type: Any) -> bool:
    """Return whether the type is IDREF, or is derived from it or made of it."""
    if xsd_type is None:
        return False
    if xsd_type.name == f"{XSD}IDREF":
        return True
    parts = [getattr(xsd_type, name, None) for name in ("base_type", "item_type")]
    parts += getattr(xsd_type, "member_types", ())
    return any(_is_reference(part) for part in parts if part is not xsd_type)
