"""The schemas that a user names with --schema."""

import os
from collections.abc import Iterator

from foliavalidator import Document, Element, Finding, Place, rule
from foliavalidator.document.block import written_name
from foliavalidator.parsing.parser import parse_whole
from foliavalidator.wording import visible

LONGEST_MESSAGE = 400


@rule("user-schema", on="/FoLiA")
def user_schema(roots: list[Element], document: Document) -> Iterator[Finding]:
    """The document does not satisfy a schema that was given with --schema.

    For RelaxNG and XSD the message is that of the schema validator. For Schematron it is the text
    of the assertion, and the assertion's `role` can make it a warning or a note.

    This takes a hand, since the schema does not say what would satisfy it.
    """
    for path in document.options.schemas:
        from foliavalidator.engine.custom_schemas.loading import load_schema

        # A schema needs the whole tree at once, so the document is parsed again for it.
        root = parse_whole(document.source, document.options.limits, keep_comments=True)
        positions = {element: position for position, element in enumerate(root.iter("*"))}
        name = visible(os.path.basename(path))
        for violation in load_schema(path).violations(root):
            element = violation.element
            assertion = violation.assertion
            advice = violation.advice or f"this is asked by the schema {name}, not by FoLiA"
            yield document.finding(
                Place(positions[element], document.anchor(element), written_name(element)),
                f"{name}: {visible(violation.message[:LONGEST_MESSAGE])}",
                visible(advice[:LONGEST_MESSAGE]),
                attribute=violation.attribute,
                severity=assertion.severity if assertion else None,
                topic=f"{name}: {visible(assertion.text[:LONGEST_MESSAGE])}" if assertion else None,
            )._replace(
                what=f"{written_name(element)} {name} {assertion.name}" if assertion else None
            )
