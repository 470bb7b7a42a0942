"""Faults that only a definition in legacy XML can have."""

from collections.abc import Iterator

from foliavalidator import Element, Finding, Fix, RenameAttribute, Severity, quote
from foliavalidator.engine.registry import definition_rule
from foliavalidator.findings import Spot
from foliavalidator.schemas.model import FOLIA, NAMESPACE, XML_ID
from foliavalidator.sets.reading.definition_file import DefinitionFile
from foliavalidator.sets.reading.legacy import CHILDREN, local_name
from foliavalidator.wording import Vocabulary, listing, shorten

SPEC = "set_definitions"


@definition_rule("unknown-set-element", spec=SPEC, fix="unsafe: corrects a misspelt name")
def unknown_set_element(definition: DefinitionFile) -> Iterator[Finding]:
    """A definition in legacy XML has an element that does not exist, or cannot stand there.

    A <set> holds classes, subsets and constraints. A <subset> and a <class> hold classes. Each of
    these, and a <constraint>, can hold <constrain> elements.

    Bad:
        <set xmlns="http://ilk.uvt.nl/folia" xml:id="tags">
          <clas xml:id="N"/>
        </set>
    Good:
        <set xmlns="http://ilk.uvt.nl/folia" xml:id="tags">
          <class xml:id="N"/>
        </set>
    """
    if definition.legacy is None:
        return
    meant_names = definition.legacy.meant_names
    for element in definition.legacy.unexpected:
        name = local_name(element)
        meant = meant_names.get(element)
        parent = element.getparent()
        fix = None
        if parent is None:
            message = f"the root is <{shorten(name)}>, but that of a set definition is <set>"
            advice = f'write <set xmlns="{NAMESPACE}">'
            fix = definition.respelling(element, name, "set") if name.lower() == "set" else None
        else:
            parent_name = meant_names[parent]
            allowed = [f"<{each}>" for each in CHILDREN[parent_name]]
            advice = f"<{parent_name}> can hold {listing(allowed) or 'nothing'}"
            message = f"a set definition has no element <{shorten(name)}>"
            if name in CHILDREN:
                message = f"<{name}> cannot stand in <{parent_name}>"
            if meant is not None and meant != name:
                advice = f"did you mean <{meant}>?"
                fix = definition.respelling(element, name, meant)
        yield definition.finding(element, message, advice, fix=fix, group=message, what=name)


@definition_rule("missing-set-id", spec=SPEC, fix="unsafe: renames a misspelt attribute")
def missing_set_id(definition: DefinitionFile) -> Iterator[Finding]:
    """An element of a definition in legacy XML has no ID.

    The xml:id of a class is the name that documents use, and the id of a <constrain> says what is
    required. It is a warning where only FoLiApy fails: on a <set> or <subset> without xml:id.

    Bad:
        <set xmlns="http://ilk.uvt.nl/folia" xml:id="tags">
          <class label="Noun"/>
        </set>
    Good:
        <set xmlns="http://ilk.uvt.nl/folia" xml:id="tags">
          <class xml:id="N" label="Noun"/>
        </set>
    """
    if definition.legacy is None:
        return
    without_id = set(definition.legacy.without_id)
    unexpected = set(definition.legacy.unexpected)
    for element, name in definition.legacy.meant_names.items():
        if element in unexpected:  # what it needs depends on what it was meant to be
            continue
        if definition.has_gaps and not element.attrib:  # its start tag is missing altogether
            continue
        wanted = "id" if name == "constrain" else "xml:id"
        has_wanted = element.get("id" if name == "constrain" else XML_ID) is not None
        if element in without_id:
            message = f"<{name}> has no {wanted}"
            severity = Severity.ERROR
        elif not has_wanted and name in ("set", "subset", "constrain"):
            message = f"<{name}> has no {wanted}, so FoLiApy cannot load the definition"
            severity = Severity.WARNING
        else:
            continue
        advice = f'add {wanted}="..."'
        fix = None
        if written := _meant_as_id(element):
            advice = f"write {wanted} instead of {shorten(written)}"
            fix = Fix(advice, (RenameAttribute(definition.position(element), written, wanted),))
        yield definition.finding(
            element, message, advice, fix=fix, severity=severity, group=message
        )


def _meant_as_id(element: Element) -> str | None:
    """Return the name of the attribute that holds what should be the ID, as in xml:ID or name."""
    for key, _ in element.items():
        name = key.replace(XML_ID.removesuffix("id"), "xml:")
        if "".join(filter(str.isalpha, name.lower())) in ("id", "xmlid", "name", "ref"):
            return name
    return None


@definition_rule(
    "ignored-set-content",
    severity=Severity.WARNING,
    spec=SPEC,
    fix="unsafe: renames a misspelt attribute",
)
def ignored_set_content(definition: DefinitionFile) -> Iterator[Finding]:
    """A definition in legacy XML has something that tools pass over without a word.

    That is text between the tags, a misspelt attribute, or a <class> outside FoLiA's namespace.
    Other attributes and the elements of other vocabularies are allowed.

    Bad:
        <set xmlns="http://ilk.uvt.nl/folia" xml:id="lemmas" tpye="open"/>
    Good:
        <set xmlns="http://ilk.uvt.nl/folia" xml:id="lemmas" type="open"/>
    """
    if definition.legacy is None or definition.root is None:
        return
    if not str(definition.root.tag).startswith(FOLIA):  # that one fault explains all the rest
        return
    for element, name in definition.legacy.meant_names.items():
        yield from _ignored_attributes(element, name, definition)
        yield from _ignored_text(element, definition)
        for child in element:
            child_name = local_name(child)
            if child_name in CHILDREN and not str(child.tag).startswith(FOLIA):
                message = f"<{child_name}> is not in FoLiA's namespace, so it is ignored"
                advice = f'use xmlns="{NAMESPACE}" on the root, and no other xmlns or prefix'
                yield definition.finding(child, message, advice, group=message)


def _ignored_attributes(
    element: Element, name: str, definition: DefinitionFile
) -> Iterator[Finding]:
    known = ["label"] if name == "class" else ["label", "type"]
    for attribute, value in element.items():
        if attribute in known or attribute == XML_ID:
            continue
        meant = Vocabulary(known).closest(attribute)
        if "type" in known and value in ("open", "empty", "mixed", "all", "none"):
            meant = meant or ("type" if attribute != "id" and "{" not in attribute else None)
        if meant is not None and element.get(meant) is None:
            edit = RenameAttribute(definition.position(element), attribute, meant)
            message = f"the attribute {quote(attribute)} of <{name}> is ignored"
            yield definition.finding(
                element,
                message,
                f"did you mean {quote(meant)}?",
                attribute=attribute,
                fix=Fix(f"rename it to {meant}", (edit,)),
                group=message,
                what=attribute,
            )


def _ignored_text(element: Element, definition: DefinitionFile) -> Iterator[Finding]:
    texts = [(element, Spot.TEXT, element.text)]
    texts += [(child, Spot.TAIL, child.tail) for child in element]
    for at, spot, text in texts:
        if text and not text.isspace():
            text = " ".join(text.split())
            advice = 'put a description in label="...", or make it a <!-- comment -->'
            if "=" in text and text.endswith(">"):
                advice = "if it is meant to be a tag, add the < at its start"
            message = f"the text {quote(text)} is ignored"
            yield definition.finding(at, message, advice, spot=spot, what=text, group=advice)
