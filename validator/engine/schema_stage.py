"""Has libxml2 validate each block against FoLiA's schema, before the rules run.

This stage only records the verdict. libxml2's messages are hard to read and stop at the first
fault in a parent, so the rules explain a refusal. The rule `schema-violation` reports one that no
other rule explains.
"""

import re
from _thread import allocate_lock  # The module threading takes a millisecond to import.
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from copy import deepcopy

from lxml import etree

from foliavalidator.document.block import Block, name_of, type_of, written_name
from foliavalidator.document.document import Document, SchemaRefusal
from foliavalidator.parsing.parser import Element
from foliavalidator.schemas.compiled import Xsd, compiled_schema
from foliavalidator.schemas.model import FOLIA
from foliavalidator.schemas.table import ELEMENTS

# By these words we know libxml2's messages about the attributes xsi:type and xsi:nil.
_XSI_WORDS = ("XMLSchema-instance}", "xsi:type", "nillable", "nilled")
_validating = allocate_lock()  # All threads share a schema, and with it its log of errors.


def validate_block(document: Document) -> None:
    """Store the verdict in `document.passes_schema` and `document.schema_refusals`."""
    if any(not refusal.is_about_xsi for refusal in document.schema_refusals):
        document.passes_schema = False  # The verdict is known, and the rules examine all the rest.
        return
    passed_ahead = document.state(_PassedAhead)
    if passed_ahead.issuperset(document.block.subtrees):
        document.passes_schema = True  # All of this block was validated along with an earlier one.
        return
    if document.options.schema_language == "xsd":
        _validate(document)
    else:  # libxml2's RelaxNG calls itself for each level of the document.
        from foliavalidator.engine.large_stack import on_large_stack

        on_large_stack(lambda: _validate(document))
    passed_ahead.clear()
    if document.passes_schema:
        passed_ahead.update(_finished_ahead(document.block))


def _validate(document: Document) -> None:
    schema = compiled_schema(document.options.schema_language)
    with _validating, _with_stand_ins(document):
        document.passes_schema = schema.validate(document.block.root)
        if not document.passes_schema:
            _store_refusals(_errors_of(schema, document.block.root), document)


class _PassedAhead(set[Element]):
    """Finished subtrees that the schema has passed, although they belong to later blocks.

    In a deeply nested document the parser runs far ahead of the blocks. Validating all that it has
    read again for each block would take quadratic time.
    """


def _finished_ahead(block: Block) -> Iterator[Element]:
    """Yield the finished elements that the parser has read beyond the end of this block."""
    if block.containers:
        for unfinished in _unfinished_elements(block.containers[-1].element):
            yield from unfinished[:-1]  # Only its last child may be unfinished.


@contextmanager
def _with_stand_ins(document: Document) -> Iterator[None]:
    """Make a part of a valid document valid by itself, for as long as the schema looks at it.

    While a large document is read, the tree has lost its <metadata>, and the elements at its end
    still lack the children that the parser has not reached. Empty stand-ins take their places.
    So does one for a missing version. That fault is common, has a rule of its own, and would keep
    the schema from passing any part of the document.
    """
    block = document.block
    incomplete = _unfinished_elements(block.containers[-1].element) if block.containers else []
    has_read_metadata = any(child.name == "metadata" for child in document.root_children)
    if has_read_metadata:  # It may have been dropped since. One that never came gets no stand-in.
        incomplete.append(block.root)
    stand_ins = [(parent, child) for parent in incomplete for child in _add_required(parent)]
    lacks_version = block.root.get("version") is None
    if lacks_version:
        block.root.set("version", "")
    try:
        yield
    finally:
        if lacks_version:
            del block.root.attrib["version"]
        for parent, child in stand_ins:
            parent.remove(child)


def _unfinished_elements(container: Element) -> list[Element]:
    """Return the container's last child, the last child of that, and so on."""
    elements = []
    child = next(container.iterchildren(reversed=True), None)
    while child is not None:
        elements.append(child)
        child = next(child.iterchildren(reversed=True), None)
    return elements


def _add_required(parent: Element) -> list[Element]:
    """Give the element the required children that it lacks, and return those."""
    parent_type = type_of(parent)
    if parent_type is None or not parent_type.needs:
        return []
    present = {name_of(child) for child in parent}
    added = []
    for name in parent_type.needs:
        if name not in present:
            child = etree.SubElement(parent, FOLIA + name)
            parent.insert(0, child)  # The parser goes on adding at the end.
            if ELEMENTS[name].needs:
                _add_required(child)
            added.append(child)
    return added


def _store_refusals(errors: Iterable[tuple[Element, str]], document: Document) -> None:
    """Keep the document's first refusal. One about xsi: is no error, so the search goes on."""
    block = document.block
    for element, message in errors:
        if element not in block.index_of:
            return  # The element is not finished, so a later block will have it again.
        is_about_xsi = any(word in message for word in _XSI_WORDS)
        if not is_about_xsi or not document.schema_refusals:
            refusal = SchemaRefusal(document.place(element), message, is_about_xsi)
            document.schema_refusals.append(refusal)
        if not is_about_xsi:
            return


def _errors_of(schema: Xsd | etree.RelaxNG, root: Element) -> Iterator[tuple[Element, str]]:
    """Yield the elements that the schema has just refused, with libxml2's messages."""
    if isinstance(schema, Xsd):
        for error in schema.error_log:
            # The list of expected elements would name only those that the compiled excerpt has.
            message = re.sub(r" Expected is .*", "", error.message.replace(FOLIA, ""))
            yield _element_at(error.path, root), message
        return
    # RelaxNG's own errors blame an ancestor. This search finds the element, in a copy of the tree.
    from foliavalidator.engine.custom_schemas.relax_ng import violations

    copy = deepcopy(root)
    originals = dict(zip(copy.iter(), root.iter(), strict=True))
    for violation in violations(schema, copy):
        message = violation.message
        if message.startswith("Expecting element"):  # It names only the last of many choices.
            name = written_name(violation.element)
            message = f"this <{name}> is not allowed here, or not with these attributes and content"
        yield originals[violation.element], message


def _element_at(path: str | None, root: Element) -> Element:
    """Follow the XPath in one of libxml2's errors. Return the root if that is not possible."""
    prefixes = {prefix: uri for prefix, uri in root.nsmap.items() if prefix}
    try:
        matches = root.xpath(path or "/*", namespaces=prefixes)
    except etree.XPathError:
        return root
    return next((match for match in matches if isinstance(match, Element)), root)
