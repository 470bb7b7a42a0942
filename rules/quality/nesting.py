"""Structure that the schema lets through only by a detour."""

from collections.abc import Iterator

from foliavalidator import Document, Element, Finding, name_of, rule

DETOURS = ("part", "correction", "new", "current")


@rule(
    "nested-through-part",
    on="p s",
    severity="warning",
    spec="part_annotation",
    whole=False,
    by_default=False,
)
def nested_through_part(elements: list[Element], document: Document) -> Iterator[Finding]:
    """A paragraph stands in a paragraph, or a sentence in a sentence, with only a <part> between.

    Without the <part> it is an error. In a quote, note or list it is fine.

    Bad:
        <p><part><p><t>Inner.</t></p></part></p>
    Good:
        <div><part><p><t>Inner.</t></p></part></div>
    """
    for element in elements:
        has_part, name = False, name_of(element)
        for outer in element.iterancestors():
            if name_of(outer) not in DETOURS:
                if has_part and name_of(outer) == name:
                    yield document.finding(
                        element,
                        f"<{name}> stands in another <{name}>, by way of a <part>",
                        f"put them side by side, or use a <quote> if the inner <{name}> is quoted",
                        related=[(outer, f"the outer <{name}>")],
                    )
                break
            has_part |= name_of(outer) == "part"
