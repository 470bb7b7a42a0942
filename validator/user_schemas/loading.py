"""Schemas that a user brings. They see the whole tree at once, and never the network."""

import os
import re
import warnings
from collections.abc import Callable, Iterator
from functools import lru_cache, partial
from typing import TYPE_CHECKING, Any, TypeAlias
from urllib.parse import unquote

from lxml import etree

from foliavalidator.options import StrPath, UsageError
from foliavalidator.reading.parser import Element
from foliavalidator.user_schemas import idrefs, relax_ng
from foliavalidator.wording import visible

if TYPE_CHECKING:
    import xmlschema

XSD = "{http://www.w3.org/2001/XMLSchema}"
RELAX_NG = "{http://relaxng.org/ns/structure/1.0}"
_INCLUDING = (
    *(XSD + name for name in ("include", "import", "redefine", "override")),
    *(RELAX_NG + name for name in ("include", "externalRef")),
)
_CLARK_NAMESPACE = re.compile(r"\{[^{}\s]*[:/][^{}\s]*\}")


Violation: TypeAlias = tuple[Element, str]
Validator: TypeAlias = Callable[[Element], Iterator[Violation]]


def load_schema(path: StrPath) -> Validator:
    try:
        status = os.stat(path)
        return _load(os.path.abspath(path), status.st_mtime_ns, status.st_size)
    except (OSError, etree.LxmlError, ValueError) as error:
        cause = getattr(error, "strerror", None) or str(error).strip().partition("\n")[0]
        raise UsageError(visible(f"cannot use the schema {os.fspath(path)}: {cause}")) from error


def schema_files(path: StrPath) -> list[str]:
    """The schema's file, and the local files that it includes."""
    found = [os.path.abspath(path)]
    for file in found:
        for link in _parse(file).iter(*_INCLUDING):
            target = unquote(link.get("schemaLocation") or link.get("href") or "")
            if "://" in target and str(link.tag).startswith(RELAX_NG):
                raise ValueError(f"it includes {target}, and nothing is fetched")
            included = os.path.normpath(os.path.join(os.path.dirname(file), target))
            if os.path.isfile(included) and included not in found:
                found.append(included)
    return found


def _parse(path: str) -> Element:
    with open(path, "rb") as file:
        parser = etree.XMLParser(no_network=True, resolve_entities="internal")
        return etree.parse(file, parser, base_url=path).getroot()


@lru_cache(maxsize=32)
def _load(path: str, *signature: int) -> Validator:
    root, _ = _parse(path), schema_files(path)
    if str(root.tag).startswith(RELAX_NG):
        return partial(relax_ng.violations, etree.RelaxNG(root))
    if root.tag != f"{XSD}schema":
        raise ValueError("it is neither RelaxNG (in XML syntax) nor XSD")
    import xmlschema

    incomplete = (xmlschema.XMLSchemaIncludeWarning, xmlschema.XMLSchemaImportWarning)
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "can't verify the content model")
            for warning in incomplete:  # carrying on without a part would let faults pass
                warnings.simplefilter("error", warning)
            schema = xmlschema.XMLSchema11(path, allow="local")
    except (xmlschema.XMLSchemaException, *incomplete) as error:
        raise ValueError(getattr(error, "message", None) or str(error)) from error
    gate = _fast_gate(root, schema)
    return lambda document: iter(()) if gate(document) else _xsd_violations(schema, document)


def _fast_gate(root: Element, schema: "xmlschema.XMLSchema11") -> Callable[[Element], bool]:
    """libxml2 is far faster, but knows XSD 1.0 only, and would ignore 1.1's attributes.

    Nor does it resolve an IDREF, or compare IDs that are the text of an element.
    """
    text = etree.tostring(root)
    if idrefs.need_a_full_check(root):
        return lambda document: False
    if len(schema.maps.namespaces.get(schema.target_namespace, ())) == 1 and not schema.imports:
        if not re.search(rb"XMLSchema-versioning|defaultAttributes|notQName|notNamespace", text):
            try:
                return etree.XMLSchema(root).validate
            except etree.XMLSchemaParseError:
                pass
    return lambda document: False


def _xsd_violations(schema: "xmlschema.XMLSchema11", root: Element) -> Iterator[Violation]:
    tree: Any = root  # xmlschema takes lxml elements, though its types do not say so
    referrers = idrefs.Referrers()
    for error in schema.iter_errors(tree, use_location_hints=False, extra_validator=referrers.note):
        child = getattr(error, "invalid_child", None)
        at = next((e for e in (child, error.elem) if isinstance(e, Element)), root)
        message = str(error.reason or error.message)
        if test := getattr(error.validator, "path", None) if "assert" in message else None:
            message = f"the assertion {test} does not hold"
        for element in referrers.blamed_by(message) or [at]:
            yield element, _CLARK_NAMESPACE.sub("", message)
