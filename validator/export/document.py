"""Makes the output for one valid document."""

from collections.abc import Collection
from dataclasses import replace
from datetime import datetime

from lxml import etree

from foliavalidator.api import inspect
from foliavalidator.edits import CommentOut, Fix
from foliavalidator.engine.collector import Judged
from foliavalidator.export.excused import DECLARING, LOST_WREFS
from foliavalidator.export.explicit import make_explicit
from foliavalidator.export.upgrade import upgrade
from foliavalidator.fixing.repair import Repair
from foliavalidator.model.versions import FOLIA_2, NEWEST_VERSION, version_of
from foliavalidator.options import Options
from foliavalidator.reading.parser import Element, parse_whole
from foliavalidator.reading.source import Source
from foliavalidator.schemas.model import FOLIA, FOLIA_VERSION, XML_ID
from foliavalidator.version import __version__

DECLARATION = b'<?xml version="1.0" encoding="UTF-8"?>\n'


def output_of(
    source: Source,
    options: Options,
    repairs: Collection[str],
    *,
    explicit: bool,
    keeps_version: bool,
) -> bytes:
    """`repairs` names the rules whose faults the flags excuse, and which are mended here."""
    options = replace(options, deep=False, schemas=(), select=(), enable=(), disable=())
    if repairs:
        source = _repaired(source, options, repairs)
    root = _parsed(source, options)
    if not keeps_version and version_of(root) < NEWEST_VERSION:
        upgrade(root)
        upgraded = _repaired(replace(source, data=etree.tostring(root)), options, DECLARING)
        # An old document may rely on old leniency, and then has to keep its version.
        with inspect(upgraded, replace(options, severities={})) as inspection:
            root = _parsed(upgraded if inspection.is_valid else source, options)
    is_legacy = version_of(root) < FOLIA_2
    if explicit:
        make_explicit(root, is_legacy)
    if not is_legacy:
        _add_processor(root)
    return DECLARATION + etree.tostring(root, encoding="utf-8") + b"\n"


def _parsed(source: Source, options: Options) -> Element:
    """Without what FoLiApy trips over: instructions, and comments outside the body's structure."""
    root = parse_whole(source, options.limits, keep_comments=True)
    etree.strip_tags(root, etree.ProcessingInstruction)
    for holder in root.iter(f"{FOLIA}provenance", f"{FOLIA}meta", f"{FOLIA}annotations"):
        etree.strip_tags(holder, etree.Comment)
    return root


def _repaired(source: Source, options: Options, rules: Collection[str]) -> Source:
    def choose(judged: Judged, at_start: Collection[str]) -> Fix | None:
        if judged.rule not in rules:
            return None
        place = judged.finding.place
        if judged.rule in LOST_WREFS:
            comment = CommentOut(
                place.element, f"removed, as it names no earlier word: {place.subject}"
            )
            return Fix("", (comment,))
        return judged.finding.assumed or judged.finding.fix

    return Repair(source, options, choose).draft.inspection.source


def _add_processor(root: Element) -> None:
    """Records the validation, as FoLiA-tools does, though without the user and the host."""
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
        processor.tail, previous.tail = previous.tail, provenance.text
