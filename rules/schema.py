"""What FoLiA's schema refuses and no other rule explains."""

from collections.abc import Iterator

from foliavalidator import Document, Element, Finding, Severity, rule
from foliavalidator.wording import visible

# These families say in FoLiA's own words what the schema refuses.
EXPLAINING_FAMILIES = ("input", "structure", "attributes", "metadata", "versions", "spans")
LONGEST_MESSAGE = 400


@rule("schema-violation", on="/FoLiA", unless_errors_in=EXPLAINING_FAMILIES, spec="introduction")
def schema_violation(roots: list[Element], document: Document) -> Iterator[Finding]:
    """FoLiA's schema refuses the document, and no other rule says why.

    Every document is validated against the schema before the rules run. The other rules nearly
    always explain a refusal in FoLiA's words. If they find no error in the document's structure or
    attributes, the first message of the schema is passed on, so that the refusal is not lost.

    The attributes xsi:type and xsi:nil get a warning only. The XSD refuses them, but the RelaxNG
    schema and FoLiA's tools do not.

    This takes a hand, since the schema does not say what was meant.
    """
    for place, reason, is_about_xsi in document.schema_refusals:
        message = f"the schema refuses this: {visible(reason[:LONGEST_MESSAGE])}"
        if is_about_xsi:
            advice = "remove xsi:type or xsi:nil, which mean nothing in FoLiA"
            yield document.finding(place, message, advice, severity=Severity.WARNING)
        else:
            yield document.finding(place, message, "--print-schema shows what is allowed here")
