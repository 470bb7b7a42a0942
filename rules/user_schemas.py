"""The schemas that were given with --schema."""

import os
from collections.abc import Iterator

from foliavalidator.shapes import (
    Document,
    Finding,
    Place,
    StrPath,
    parse_whole,
    rule,
    the_root,
    written_name,
)
from foliavalidator.wording import visible

LONGEST_MESSAGE = 400


def schemas(document: Document) -> list[StrPath]:
    return list(document.options.schemas) if the_root(document) else []


@rule("user-schema", on=schemas)
def user_schema(paths: list[StrPath], document: Document) -> Iterator[Finding]:
    """The document does not satisfy a schema that was given with --schema.

    The message is that of the schema validator: libxml2 for RelaxNG, xmlschema for XSD 1.0 and 1.1.
    """
    from foliavalidator.user_schemas.loading import load_schema

    for path in paths:
        root = parse_whole(document.source, document.options.limits)
        index_of = {element: index for index, element in enumerate(root.iter())}
        name = visible(os.path.basename(path))
        for element, message in load_schema(path)(root):
            place = Place(index_of[element], document.anchor(element), written_name(element))
            advice = f"this is asked by the schema {name}, not by FoLiA"
            yield Finding(place, f"{name}: {visible(message[:LONGEST_MESSAGE])}", advice)
