"""The version that a document states, and names from earlier versions."""

import re
from collections.abc import Iterator

from foliavalidator import (
    FOLIA_VERSION,
    SET_VALUE,
    Document,
    Element,
    Finding,
    Fix,
    SetAttribute,
    Severity,
    name_of,
    quote,
    rule,
    shorten,
)
from foliavalidator.diagnostics import UPGRADED_VERSION
from foliavalidator.document.versions import NEWEST_VERSION
from foliavalidator.schemas.model import FOLIA
from foliavalidator.schemas.table import OLD_NAMES, OLD_ON_SUGGESTION

VERSION = r"\s*[0-9]+(\.[0-9]+)*\s*"
VERSION_WITH_SUFFIX = r"[0-9]+(\.[0-9]+){2}[-+.a-zA-Z][-+.\w]*"
# The tags that may be outdated in FoLiA 2, and those that may be so in an older document too.
SUSPECTS = {FOLIA + name for name in OLD_NAMES}
LEGACY_SUSPECTS = {f"{FOLIA}rel", f"{FOLIA}suggestion"}


@rule(
    "missing-version",
    on="/FoLiA",
    of_absence=True,
    spec="introduction",
    fix="unsafe: adds a version",
    choices=(SET_VALUE,),
)
def missing_version(roots: list[Element], document: Document) -> Iterator[Finding]:
    """The root does not say which version of FoLiA the document follows.

    All other checks go on, under the lenient rules of the oldest versions.

    Bad:
        <FoLiA xml:id="d"><metadata><annotations/></metadata><text/></FoLiA>
    Good:
        <FoLiA xml:id="d" version="2.5.3"><metadata><annotations/></metadata><text/></FoLiA>
    """
    (root,) = roots
    if root.get("version") is None:
        yield document.finding(
            document.place(root), "<FoLiA> has no version", "add it", attribute="version"
        )


@rule(
    "invalid-version",
    on="/FoLiA",
    spec="introduction",
    fix="unsafe: fills in an empty version",
    choices=(SET_VALUE,),
)
def invalid_version(roots: list[Element], document: Document) -> Iterator[Finding]:
    """The version is not numbers separated by dots.

    A suffix after the numbers, as in 2.5.3-dev, gets a warning only.

    Bad:
        <FoLiA xml:id="d" version="two"><metadata><annotations/></metadata><text/></FoLiA>
    Good:
        <FoLiA xml:id="d" version="2"><metadata><annotations/></metadata><text/></FoLiA>
    """
    (root,) = roots
    version = root.get("version")
    if version is None or re.fullmatch(VERSION, version):
        return
    if not version.strip():
        yield document.finding(root, "the version is empty", "fill it in", attribute="version")
    else:
        yield document.finding(
            root,
            f"{quote(version)} is not a version number",
            f"write numbers and dots only, such as {FOLIA_VERSION}",
            attribute="version",
            severity=Severity.WARNING if re.fullmatch(VERSION_WITH_SUFFIX, version) else None,
        )


@rule(
    "newer-version",
    on="/FoLiA",
    severity=Severity.WARNING,
    spec="introduction",
    choices=(SET_VALUE,),
)
def newer_version(roots: list[Element], document: Document) -> Iterator[Finding]:
    """The document follows a newer version of FoLiA than this validator knows.

    It is checked by the newest rules known, so what that version added will show as errors.

    Bad:
        <FoLiA xml:id="d" version="3.0"><metadata><annotations/></metadata><text/></FoLiA>
    Good:
        <FoLiA xml:id="d" version="1.5"><metadata><annotations/></metadata><text/></FoLiA>
    """
    (root,) = roots
    if document.version > NEWEST_VERSION:
        version = quote(root.get("version", ""))
        message = f"version {version} is newer than {FOLIA_VERSION}, and is checked as that"
        yield document.finding(root, message, "upgrade foliavalidator", attribute="version")


@rule(
    "outdated-version",
    on="/FoLiA",
    severity=Severity.WARNING,
    by_default=False,
    spec="introduction",
    fix="safe: writes the newest version, with the declarations and the names that it needs",
)
def outdated_version(roots: list[Element], document: Document) -> Iterator[Finding]:
    """The document follows a version of FoLiA before 2.5.

    That is valid. --upgrade turns this rule on. A document keeps its version as long as it has a
    fault that only the older version allows, such as a wrong offset.

    Bad:
        <FoLiA xml:id="d" version="1.5"><metadata><annotations/></metadata><text/></FoLiA>
    Good:
        <FoLiA xml:id="d" version="2.5"><metadata><annotations/></metadata><text/></FoLiA>
    """
    (root,) = roots
    if any(document.version) and document.version < UPGRADED_VERSION:
        edit = SetAttribute(0, "version", FOLIA_VERSION)
        yield document.finding(
            root,
            f"the document follows FoLiA {shorten(root.get('version', ''))}",
            "--fix --upgrade brings it to FoLiA 2.5",
            attribute="version",
            fix=Fix(f"upgrade it to {FOLIA_VERSION}", (edit,), safe=True),
            topic="a document is older than FoLiA 2.5",
        )


def possibly_outdated(document: Document) -> list[Element]:
    block = document.block
    tags = LEGACY_SUSPECTS if document.is_legacy else SUSPECTS
    return block.elements([group for group in block.groups if group.shape.tag in tags])


@rule(
    "outdated-name",
    fix="safe: writes the new name",
    on=possibly_outdated,
    severity=Severity.WARNING,
    spec="relation_annotation",
)
def outdated_name(elements: list[Element], document: Document) -> Iterator[Finding]:
    """A FoLiA 2 document uses a name from FoLiA 1.

    The old names are alignment, aref, complexalignment, complexalignments and listitem. They are
    fine in an old document. Two old usages are reported there too, because today's libraries cannot
    read them: <relation> as a role in <statement>, and an annotator on <suggestion>.

    Bad:
        <list><listitem><t>eggs</t></listitem></list>
    Good:
        <list><item><t>eggs</t></item></list>
    """
    for element in elements:
        for message, advice in _outdated_in(element, document):
            yield document.finding(element, message, advice, group=message).once()


def _outdated_in(element: Element, document: Document) -> list[tuple[str, str]]:
    """Return a message and advice for each thing about the element that is outdated."""
    name = name_of(element)
    if name == "suggestion":
        return [
            (f"{attribute} on <suggestion> is no longer FoLiA", "move it to the <correction>")
            for attribute in OLD_ON_SUGGESTION
            if element.get(attribute) is not None
        ]
    written = document.written_name(element)
    if written == name:
        return []
    if name == "rel":
        return [("<relation> is the old name of this role", "write <rel>")]
    return [(f"<{written}> is the FoLiA 1 name", f"write <{name}>")]
