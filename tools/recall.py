"""Puts several independent faults into valid documents, and counts what is reported.

python tools/recall.py [--rounds N] [--seed N] [--show] [PATH ...]
"""

import argparse
import gzip
import random
import sys
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

from foliavalidator import Severity, validate

from faults import choose, lines_of, with_faults

FIXTURES = Path(__file__).resolve().parent.parent / "tests/fixtures"
LEAST_FOUND = 0.99
MAX_STRAY = 0.02
MAX_FAULTS = 6


@dataclass
class Score:
    faults: Counter[str] = field(default_factory=Counter)
    missed: list[str] = field(default_factory=list)
    stray: list[str] = field(default_factory=list)  # errors that belong to no fault

    @property
    def holds(self) -> bool:
        total = self.faults.total()
        is_found = total - len(self.missed) >= LEAST_FOUND * total
        return total > 0 and is_found and len(self.stray) <= MAX_STRAY * total


def valid_texts(paths: Iterable[Path]) -> dict[str, str]:
    texts = {}
    for path in paths:
        files = sorted(path.rglob("*.xml*")) if path.is_dir() else [path]
        for file in files:
            content = file.read_bytes()
            content = gzip.decompress(content) if file.suffix == ".gz" else content
            text = content.decode("utf-8", "replace")
            if "\ufffd" not in text and validate(text.encode()).valid:
                texts[file.name] = text.replace("\r\n", "\n")
    return texts


def score(texts: dict[str, str], rounds: int, seed: int) -> Score:
    result = Score()
    for name, text in texts.items():
        for number in range(rounds):
            chance = random.Random(f"{seed} {name} {number}")
            faults = choose(text, chance.randint(2, MAX_FAULTS), chance)
            reported = validate(with_faults(text, faults).encode()).diagnostics if faults else ()
            unclaimed = {n for n, each in enumerate(reported) if each.severity is Severity.ERROR}
            placed = zip(faults, lines_of(text, faults), strict=True)
            # A missing tag can be reported at its partner, which may have a fault of its own.
            for fault, lines in sorted(placed, key=lambda each: each[0].kind.name.endswith(" tag")):
                result.faults[fault.kind.name] += 1
                fitting = [
                    n
                    for n, each in enumerate(reported)
                    if each.rule == fault.kind.rule
                    if any(place.line in lines for place in (each, *each.related))
                ]
                free = sorted(
                    unclaimed.intersection(fitting), key=lambda n: bool(reported[n].related)
                )
                unclaimed.difference_update(free[:1])
                if not fitting:
                    result.missed.append(
                        f"{name}, round {number}, line {lines[0]}: {fault.kind.name}"
                    )
            kinds = ", ".join(fault.kind.name for fault in faults)
            result.stray += (
                f"{name}, round {number}, line {reported[n].line}: {reported[n].message} [{kinds}]"
                for n in sorted(unclaimed)
            )
    return result


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("paths", nargs="*", type=Path, default=[FIXTURES])
    parser.add_argument("--rounds", type=int, default=10, help="for each document")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument(
        "--show", action="store_true", help="list what is missed, and what is stray"
    )
    arguments = parser.parse_args()
    result = score(valid_texts(arguments.paths), arguments.rounds, arguments.seed)
    if arguments.show:
        print(*(f"missed: {each}" for each in result.missed), sep="\n")
        print(*(f"stray: {each}" for each in result.stray), sep="\n")
    total = result.faults.total()
    print(
        f"{total - len(result.missed):,} of {total:,} faults of {len(result.faults)} kinds are "
        f"reported at their place; {len(result.stray):,} errors belong to no fault"
    )
    return int(not result.holds)


if __name__ == "__main__":
    sys.exit(main())
