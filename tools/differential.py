"""Compares our verdict on mutated documents with FoLiA-tools', and with folialint's if on PATH.

    python tools/differential.py --folia-tools PEER/bin/foliavalidator --keep OUT [DOCUMENTS...]

A disagreement is explained if docs/differences.md has a row for it, or if a note of ours names the
validator that rejects the document. The exit status is 1 if any is not.
"""

import argparse
import json
import random
import re
import shutil
import sys
from collections import defaultdict
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import NamedTuple

from lxml import etree

from foliavalidator import Limits, Report, Severity, validate
from foliavalidator.inputs.source import Source
from foliavalidator.parsing.parser import parse_whole

import peers
from mutations import Mutator

DIFFERENCES = Path(__file__).resolve().parent.parent / "docs/differences.md"
CASES = Path(__file__).resolve().parent.parent / "tests/fixtures/conformance"
LARGEST_SEED = 20_000
BATCH = 100
LIBRARIES = {"FoLiA-tools": "FoLiApy", "folialint": "libfolia"}


class Mutant(NamedTuple):
    file: str
    change: str
    complaints: dict[str, str | None]  # by peer


def complaints_about(files: list[Path], folia_tools: str) -> list[dict[str, str | None]]:
    batches = [files[start : start + BATCH] for start in range(0, len(files), BATCH)]
    with ThreadPoolExecutor(2) as pool:
        parts = pool.map(partial(peers.folia_tools_complaints, folia_tools), batches)
        first = {file: complaint for part in parts for file, complaint in part.items()}
        entries = [{"FoLiA-tools": first[file]} for file in files]
        if shutil.which("folialint"):
            for entry, complaint in zip(
                entries, pool.map(peers.folialint_complaint, files), strict=True
            ):
                entry["folialint"] = complaint
    return entries


def make_mutants(arguments: argparse.Namespace) -> list[Mutant]:
    files = (file for top in arguments.documents for file in sorted(top.rglob("*.xml")) or [top])
    seeds = [file for file in files if file.stat().st_size < LARGEST_SEED and validate(file).valid]
    verdicts = complaints_about(seeds, arguments.folia_tools)
    seeds = [file for file, said in zip(seeds, verdicts, strict=True) if not any(said.values())]
    chance = random.Random(arguments.seed)
    changes = {}
    for number in range(arguments.mutants):
        seed = chance.choice(seeds)
        file = arguments.keep / f"{number:05}.xml"
        root = parse_whole(Source(seed.name, str(seed)), Limits())
        changes[file] = f"{seed.name}: {Mutator(root, chance).mutate()}"
        file.write_bytes(etree.tostring(root, encoding="utf-8", xml_declaration=True))
    verdicts = complaints_about(list(changes), arguments.folia_tools)
    return [
        Mutant(str(file), changes[file], said) for file, said in zip(changes, verdicts, strict=True)
    ]


def documented() -> tuple[set[str], list[tuple[str, str]]]:
    """The rules that are stricter than a peer, and the peers' complaints that we do not share."""
    stricter, _, lenient = DIFFERENCES.read_text("utf-8").partition("## Valid here")
    rules = set(re.findall(r"(?m)^\| `([a-z-]+)` \|", stricter))
    rows = re.findall(r"(?m)^\| (FoLiA-tools|folialint) \| (`.+?`) \|", lenient)
    return rules, [(peer, text) for peer, cell in rows for text in re.findall("`(.+?)`", cell)]


def disagreements(mutant: Mutant, report: Report) -> Iterator[tuple[bool, str]]:
    """Each with whether it is explained."""
    rules, phrases = documented()
    errors = {each.rule for each in report.diagnostics if each.severity is Severity.ERROR}
    for peer, complaint in mutant.complaints.items():
        is_noted = any(LIBRARIES[peer] in each.message for each in report.diagnostics)
        if errors and complaint is None:
            others = "too" if not any(mutant.complaints.values()) else "alone"
            yield errors <= rules, f"{peer} {others} accepts {' '.join(sorted(errors))}"
        elif not errors and complaint is None and is_noted:
            notes = (each.message for each in report.diagnostics if LIBRARIES[peer] in each.message)
            yield False, f"{peer} accepts despite the note: {next(notes)}"
        elif not errors and complaint and is_noted:
            yield True, f"{peer} rejects, as a note says"
        elif not errors and complaint:
            known = next((text for who, text in phrases if who == peer and text in complaint), None)
            general = re.sub(r"""\S*\d\S*|'[^']*'|"[^"]*"|<[^<>]*>""", "_", complaint)
            yield bool(known), f"{peer} rejects: {known or general[-90:]}"


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument(
        "documents",
        nargs="*",
        type=Path,
        default=[CASES],
        help="valid files, or folders with some; by default the conformance cases",
    )
    parser.add_argument("--folia-tools", required=True, help=peers.PEER_HELP)
    parser.add_argument(
        "--keep", required=True, type=Path, help="a folder for the mutants; what it has is reused"
    )
    parser.add_argument("--mutants", type=int, default=5_000)
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    arguments.keep.mkdir(parents=True, exist_ok=True)
    if not (record := arguments.keep / "verdicts.json").exists():
        record.write_text(json.dumps(make_mutants(arguments)))
    mutants = [Mutant(*entry) for entry in json.loads(record.read_text())]
    kinds: defaultdict[tuple[bool, str], list[Mutant]] = defaultdict(list)
    for mutant in mutants:
        for kind in disagreements(mutant, validate(mutant.file)):
            kinds[kind].append(mutant)
    unexplained = 0
    for (is_explained, kind), of_this_kind in sorted(kinds.items()):
        print(f"{len(of_this_kind):5} {'' if is_explained else 'UNEXPLAINED '}{kind}")
        if not is_explained:
            unexplained += len(of_this_kind)
            for mutant in of_this_kind[:2]:
                print(f"        {mutant.file} {mutant.change}")
    disputed = {mutant.file for of_one_kind in kinds.values() for mutant in of_one_kind}
    print(f"{len(mutants)} mutants, {len(disputed)} disputed, {unexplained} unexplained")
    return int(unexplained > 0)


if __name__ == "__main__":
    sys.exit(main())
