"""Structure that the schema lets through only by a detour."""

from collections.abc import Iterator

from foliavalidator import Document, Element, Finding, name_of, rule

DETOURS = ("part", "event")
CORRECTING = ("correction", "new", "current")


@rule(
    "nested-through-part",
    on="p s",
    severity="warning",
    spec="part_annotation",
    whole=False,
    by_default=False,
)
def nested_through_part(elements: list[Element], document: Document) -> Iterator[Finding]:
    """A paragraph stands in a paragraph, or a sentence in a sentence, by way of a detour.

    Without the <part> or <event> between them it is an error. In a quote, note or list it is fine.

    This takes a hand, since only you know the structure that was meant.

    Bad:
        <p><part><p><t>Inner.</t></p></part></p>
    Good:
        <div><part><p><t>Inner.</t></p></part></div>
    """
    for element in elements:
        name = name_of(element)
        detour = None
        for outer in element.iterancestors():
            if name_of(outer) in DETOURS:
                detour = name_of(outer)
            elif name_of(outer) not in CORRECTING:
                if detour and name_of(outer) == name:
                    yield document.finding(
                        element,
                        f"<{name}> stands in another <{name}>, with only <{detour}> between them",
                        f"put them side by side, or use a <quote> if the inner <{name}> is quoted",
                        related=[(outer, f"the outer <{name}>")],
                    )
                break
