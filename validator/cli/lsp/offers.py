"""Which repairs are on offer at a place. Listing them is cheap: none is worked out yet."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from foliavalidator.cli.lsp.check import Check, Squiggle
from foliavalidator.cli.lsp.presentation import stretch_of
from foliavalidator.cli.lsp.repairs import Repaired, repair_all, repair_only
from foliavalidator.engine.collector import Judged
from foliavalidator.wording import visible

ALL = "all"


class Offer(NamedTuple):
    key: str  # the same for one text, so that the editor can ask for the edit later
    title: str
    is_safe: bool
    waits: bool = False
    squiggle: Squiggle | None = None
    findings: tuple[Judged, ...] = ()  # none stands for all that are safe
    is_preferred: bool = False


class Offers:
    def __init__(self, check: Check) -> None:
        self.check = check
        self._made: dict[str, Offer] = {}
        self._repaired: dict[str, Repaired] = {}
        self._groups: defaultdict[tuple[str, str], list[Judged]] = defaultdict(list)
        self._has_safe = False
        for judged in check.inspection.findings if check.inspection else ():
            if (fix := judged.finding.fix) and not fix.waits:
                self._has_safe |= fix.safe
                if judged.finding.group is not None:
                    self._groups[judged.rule, judged.finding.group].append(judged)

    def quick_fixes(self, start: int, end: int) -> list[Offer]:
        found: dict[str, Offer] = {}
        for number, squiggle in enumerate(self.check.squiggles):
            first, last = stretch_of(squiggle, self.check.text)
            if isinstance(squiggle, Squiggle) and first <= end and start <= last:
                for offer in self._for(number, squiggle):
                    found.setdefault(offer.key, offer)
        self._made |= found
        return list(found.values())

    def fix_all(self) -> list[Offer]:
        self._made[ALL] = Offer(ALL, "Make all safe repairs", is_safe=True)
        return [self._made[ALL]] if self._has_safe else []

    def repaired(self, key: str) -> Repaired | None:
        """None for what was never offered."""
        if key not in self._repaired and (offer := self._made.get(key)):
            check, findings = self.check, offer.findings
            self._repaired[key] = repair_only(check, findings) if findings else repair_all(check)
        return self._repaired.get(key)

    def _for(self, number: int, squiggle: Squiggle) -> Iterator[Offer]:
        assert squiggle.judged
        rule, _, finding = judged = squiggle.judged
        group = self._groups.get((rule, finding.group or ""), [])
        if fix := finding.fix:
            title = _title(fix.description, fix.safe)
            own = (judged,) if fix.edits or not group else _sharing_edits(judged, group)
            yield Offer(str(number), title, fix.safe, fix.waits, squiggle, own, fix.safe)
        if group and (len(group) > 1 or not fix):
            fixes = [each.finding.fix for each in group if each.finding.fix]
            is_safe = all(each.safe for each in fixes)
            several = f"repair all {len(group):,} places of {rule} with this cause"
            title = _title(several if len(group) > 1 else fixes[0].description, is_safe)
            yield Offer(f"{rule} {finding.group}", title, is_safe, False, squiggle, tuple(group))


def _sharing_edits(judged: Judged, group: list[Judged]) -> tuple[Judged, ...]:
    """Where places are repaired together, as the offsets into one text are, one has all edits."""
    return judged, *(each for each in group if each.finding.related == judged.finding.related)


def _title(description: str, is_safe: bool) -> str:
    return visible(description[:1].upper() + description[1:]) + ("" if is_safe else " (unsafe)")
