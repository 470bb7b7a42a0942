"""Faults in the sets and classes of a definition, in any format."""

from collections.abc import Iterator

from foliavalidator import Finding, Severity, quote
from foliavalidator.engine.registry import definition_rule
from foliavalidator.sets.outline import Part, Value
from foliavalidator.sets.reading.definition_file import DefinitionFile
from foliavalidator.wording import Vocabulary, quoted_listing

SPEC = "set_definitions"


@definition_rule("unknown-set-type", spec=SPEC, fix="unsafe: corrects the spelling")
def unknown_set_type(definition: DefinitionFile) -> Iterator[Finding]:
    """A set, subset or constraint has a type that does not exist.

    A set or subset is closed, open, empty or mixed. A constraint is of the type any, all or none.

    Bad:
        <set xmlns="http://ilk.uvt.nl/folia" xml:id="lemmas" type="opne"/>
    Good:
        <set xmlns="http://ilk.uvt.nl/folia" xml:id="lemmas" type="open"/>
    """
    for part in definition.outline.parts:
        if part.written_type is None or not part.has_unknown_type:
            continue
        written, origin = part.written_type
        advice = f"the types are {quoted_listing(part.known_types)}"
        fix = None
        types = Vocabulary(part.known_types)
        if meant := types.closest(written.strip()) or types.closest(written.removesuffix("ed")):
            advice += f"; did you mean {quote(meant)}?"
            fix = definition.respelling(origin, written, meant, "type")
        yield definition.finding(
            part.origin,
            f"{definition.describe(part)} has the unknown type {quote(written)}",
            advice,
            detail=origin,
            attribute="type",
            fix=fix,
            group=written,
            what=written,
        )


@definition_rule("duplicate-class", severity=Severity.WARNING, spec=SPEC)
def duplicate_class(definition: DefinitionFile) -> Iterator[Finding]:
    """A class, subset or constraint is defined twice.

    Usually a line was copied and its name was not changed, so that another class is missing.
    Different subsets may have classes of the same name.

    This takes a hand, since the two may differ in what they mean.

    Bad:
        <set xmlns="http://ilk.uvt.nl/folia" xml:id="names">
          <class xml:id="loc" label="Place"/>
          <class xml:id="loc" label="Organisation"/>
        </set>
    Good:
        <set xmlns="http://ilk.uvt.nl/folia" xml:id="names">
          <class xml:id="loc" label="Place"/>
          <class xml:id="org" label="Organisation"/>
        </set>
    """
    outline = definition.outline
    for set_ in outline.of_kind("set"):
        yield from _repeated_names(set_.members_of_kind("class"), definition)
        yield from _repeated_names(set_.members_of_kind("set"), definition)
    yield from _repeated_names(outline.of_kind("constraint"), definition)
    for part in outline.parts:
        for name in part.names[1:]:
            if name.text != part.names[0].text:
                yield definition.finding(
                    name.origin,
                    f"{definition.describe(part)} has a second notation, {quote(name.text)}",
                    f"if this is another {part.kind}, give it an IRI of its own",
                    related=[(part.names[0].origin, "it has its first notation here")],
                    what=name.text,
                )


def _repeated_names(parts: list[Part], definition: DefinitionFile) -> Iterator[Finding]:
    first_uses: dict[str, Value] = {}
    for part in sorted(parts, key=lambda part: definition.outline.order[part]):
        for name in part.names:
            first = first_uses.setdefault(name.text, name)
            if first is not name:
                yield definition.finding(
                    name.origin,
                    f"{definition.describe(part, name.text)} is defined twice",
                    "give this one another name, or remove it",
                    attribute="xml:id",
                    related=[(first.origin, "it is first defined here")],
                    what=name.text,
                )


@definition_rule("unusable-class", severity=Severity.WARNING, spec=SPEC)
def unusable_class(definition: DefinitionFile) -> Iterator[Finding]:
    """A class is defined in such a way that documents cannot use it as intended.

    Its name is empty or has a space at one end, or its set is declared to be empty. Names such as
    PRP$, which XML would not allow as an ID, are fine.

    This takes a hand, since only its author knows what the class is for.

    Bad:
        <set xmlns="http://ilk.uvt.nl/folia" xml:id="tags">
          <class xml:id="N "/>
        </set>
    Good:
        <set xmlns="http://ilk.uvt.nl/folia" xml:id="tags">
          <class xml:id="N"/>
        </set>
    """
    for part in definition.outline.parts:
        if part.kind == "set" and part.type == "empty" and part.members_of_kind("class"):
            message = f"{definition.describe(part)} is declared empty, so its classes are ignored"
            yield definition.finding(part.origin, message, "make it closed, or remove the classes")
        if part.kind == "constraint" or part is definition.main_set:
            continue
        for text, origin in part.names:
            if not text:
                message = f"{definition.describe(part)} has an empty name"
                advice = "give it the name that documents use"
            elif text != text.strip():
                message = f"the name {quote(text)} starts or ends with a space"
                advice = "remove the space, since names are compared exactly"
            else:
                continue
            yield definition.finding(origin, message, advice, attribute="xml:id", what=text)
