"""Makes the output for one valid document."""

from collections import Counter
from collections.abc import Callable, Collection
from dataclasses import replace
from datetime import datetime

from lxml import etree

from foliavalidator.api import inspect
from foliavalidator.diagnostics import Diagnostic, Severity
from foliavalidator.document.versions import FOLIA_2, NEWEST_VERSION, version_of
from foliavalidator.edits import CommentOut, Fix
from foliavalidator.engine.collector import RuleFinding
from foliavalidator.engine.inspection import Inspection
from foliavalidator.fixes.action import refusal_note
from foliavalidator.fixes.draft import Step
from foliavalidator.fixes.export.excused import DECLARING, LOST_WREFS
from foliavalidator.fixes.export.explicit import make_explicit
from foliavalidator.fixes.export.upgrade import upgrade
from foliavalidator.fixes.repair import repair
from foliavalidator.fixes.requests import Request
from foliavalidator.inputs.source import Source
from foliavalidator.options import MEGABYTE, Options
from foliavalidator.parsing.parser import Element, parse_whole
from foliavalidator.schemas.model import FOLIA, FOLIA_VERSION, XML_ID
from foliavalidator.sets.recognition import is_set_definition
from foliavalidator.version import __version__
from foliavalidator.wording import listing

DECLARATION = b'<?xml version="1.0" encoding="UTF-8"?>\n'


def output_of(
    source: Source,
    options: Options,
    repairs: Collection[str],
    *,
    explicit: bool,
    keeps_version: bool,
    on_note: Callable[[Diagnostic], None] = lambda note: None,
) -> bytes:
    """Return the document as -o prints it. A set definition is printed as it is.

    `repairs` names the rules whose faults the flags excuse. Those faults are repaired here.
    """
    if is_set_definition(source, options.limits, is_named=True):
        return b"".join(source.chunks(MEGABYTE, options.limits))
    # Only FoLiA's own rules decide what is repaired, and whether an upgrade is valid.
    options = replace(options, deep=False, schemas=(), select=(), enable=(), disable=(), require={})
    if repairs:
        source = _repaired(source, options, repairs)
    root = _parsed(source, options)
    if not keeps_version and version_of(root) < NEWEST_VERSION:
        upgrade(root)
        upgraded = _repaired(replace(source, data=etree.tostring(root)), options, DECLARING)
        # A document that only the older, more lenient rules allow has to keep its version.
        with inspect(upgraded, replace(options, severities={})) as inspection:
            root = _parsed(upgraded if inspection.is_valid else source, options)
            if not inspection.is_valid:
                on_note(_kept_version(inspection))
    is_legacy = version_of(root) < FOLIA_2
    if explicit:
        make_explicit(root, is_legacy)
    if not is_legacy:
        _add_processor(root)
    return DECLARATION + etree.tostring(root, encoding="utf-8") + b"\n"


def _kept_version(upgraded: Inspection) -> Diagnostic:
    errors = Counter(each.rule for each in upgraded.findings if each.severity is Severity.ERROR)
    counts = listing([f"{count:,} of {rule}" for rule, count in errors.most_common()])
    return refusal_note(
        f"the output keeps its version: in FoLiA 2.5 it would have errors, {counts}"
    )


def _parsed(source: Source, options: Options) -> Element:
    """Parse the document, and drop what FoLiApy cannot load: instructions and some comments."""
    root = parse_whole(source, options.limits, keep_comments=True)
    etree.strip_tags(root, etree.ProcessingInstruction)
    for holder in root.iter(f"{FOLIA}provenance", f"{FOLIA}meta", f"{FOLIA}annotations"):
        etree.strip_tags(holder, etree.Comment)
    return root


def _repaired(source: Source, options: Options, rules: Collection[str]) -> Source:
    def step_for(fault: RuleFinding) -> Step | None:
        finding = fault.finding
        if fault.rule not in rules:
            return None
        if fault.rule in LOST_WREFS:
            reason = f"removed, as it names no earlier word: {finding.place.subject}"
            return Step(fault, Fix("", (CommentOut(finding.place.element, reason),)))
        fix = finding.assumed or finding.fix
        return Step(fault, fix) if fix else None

    return repair(source, options, Request(step_for)).after.source


def _add_processor(root: Element) -> None:
    """Record the validation, as FoLiA-tools does, though without the user and the host."""
    annotations = root.find(f"{FOLIA}metadata/{FOLIA}annotations")
    if annotations is None:
        return
    provenance = root.find(f"{FOLIA}metadata/{FOLIA}provenance")
    if provenance is None:
        provenance = annotations.makeelement(f"{FOLIA}provenance")
        provenance.tail = annotations.tail
        annotations.addnext(provenance)
    taken = {element.get(XML_ID) for element in root.iter(etree.Element)}
    ids = (f"proc.foliavalidator.{number}" for number in range(1, len(taken) + 2))
    attributes = {
        XML_ID: next(id_ for id_ in ids if id_ not in taken),
        "name": "foliavalidator",
        "type": "auto",
        "version": __version__,
        "folia_version": FOLIA_VERSION,
        "begindatetime": datetime.now().isoformat(timespec="seconds"),
    }
    processor = etree.SubElement(provenance, f"{FOLIA}processor", attributes)
    etree.SubElement(processor, f"{FOLIA}meta", id="valid").text = "yes"
    if (previous := processor.getprevious()) is not None:
        processor.tail = previous.tail
        previous.tail = provenance.text
