"""The quick fixes that are on offer at a place, and the changes that each would make.

Listing the offers is cheap. The changes are worked out on request, under the guard of --fix.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from foliavalidator.api.policy import policy_for
from foliavalidator.diagnostics import Diagnostic
from foliavalidator.edits import Splice
from foliavalidator.engine.collector import RuleFinding
from foliavalidator.engine.offers import offers_of
from foliavalidator.fixes.repair import Repair, repair
from foliavalidator.fixes.requests import Decision, all_fixes, choice_of, fixes_of, the_same
from foliavalidator.lsp.check import Check
from foliavalidator.lsp.presentation import offsets_of
from foliavalidator.lsp.source import declared_codec
from foliavalidator.lsp.text import with_whole_line_ends
from foliavalidator.wording import quote, visible


class Offer(NamedTuple):
    key: str  # the editor asks for the changes by this key
    title: str
    diagnostic: Diagnostic | None = None
    findings: Sequence[RuleFinding] = ()
    waits: bool = False  # another fault has to be repaired first
    is_preferred: bool = False
    decision: Decision | None = None  # if it is a choice, and no fix


MAX_VALUES_OFFERED = 8  # An editor has no field for a value, so each is an offer of its own.
FIX_ALL_OFFER = Offer("all", "Make all safe repairs")


class Changes(NamedTuple):
    splices: list[Splice]
    refusals: list[str]  # why the guard has left fixes out


class Offers:
    def __init__(self, check: Check) -> None:
        self.check = check
        self._findings = check.inspection.findings if check.inspection else []
        self._repairable: defaultdict[tuple[str, str | None], list[RuleFinding]] = defaultdict(list)
        for each in self._findings:  # by their rule and group
            if each.finding.group and each.finding.fix and not each.finding.fix.waits:
                self._repairable[each.rule, each.finding.group].append(each)
        self._offered: dict[str, Offer] = {}
        self._changes: dict[str, Changes] = {}

    def quick_fixes(self, start: int, end: int) -> list[Offer]:
        """Return the offers for the diagnostics that touch this range of the text."""
        offers: dict[str, Offer] = {}
        inspection = self.check.inspection
        for number, diagnostic in enumerate(self.check.diagnostics):
            first, last = offsets_of(diagnostic, self.check.text)
            rule_finding = inspection.finding_behind(diagnostic) if inspection else None
            if rule_finding and first <= end and start <= last:
                for offer in self._offers_for(rule_finding, diagnostic, str(number)):
                    offers.setdefault(offer.key, offer)
                offers |= {each.key: each for each in _choices(rule_finding, diagnostic, number)}
        self._offered |= offers
        return list(offers.values())

    def fix_all(self) -> list[Offer]:
        """Return the offer to make all safe repairs, if there are any."""
        fixes = (each.finding.fix for each in self._findings)
        if not any(fix and fix.safe and not fix.waits for fix in fixes):
            return []
        self._offered[FIX_ALL_OFFER.key] = FIX_ALL_OFFER
        return [FIX_ALL_OFFER]

    def changes_for(self, key: str) -> Changes | None:
        """Return what an offer would change, or None if nothing was offered under this key."""
        if key in self._offered and key not in self._changes:
            done = self._repair(self._offered[key])
            self._changes[key] = Changes(self._splices_for_editor(done), done.refusals)
        return self._changes.get(key)

    def _offers_for(self, picked: RuleFinding, diagnostic: Diagnostic, key: str) -> Iterator[Offer]:
        """Offer to repair this one place, and to repair all places with the same cause."""
        fix = picked.finding.fix
        if fix:
            title = _title(fix.description, fix.safe)
            yield Offer(key, title, diagnostic, [picked], fix.waits, is_preferred=fix.safe)
        group = self._repairable[picked.rule, picked.finding.group]
        fixes = [each.finding.fix for each in group if each.finding.fix]
        if len(fixes) > 1:
            description = f"repair all {len(fixes):,} places of {picked.rule} with this cause"
        elif fixes and not fix:
            description = fixes[0].description
        else:
            return
        title = _title(description, all(each.safe for each in fixes))
        yield Offer(f"{picked.rule} {picked.finding.group}", title, diagnostic, group)

    def _repair(self, offer: Offer) -> Repair:
        check = self.check
        assert check.inspection  # there are no offers without it
        options = check.inspection.options
        request = fixes_of(offer.findings)
        if offer.decision:
            request = choice_of(offer.decision, the_same(offer.findings))
        elif offer is FIX_ALL_OFFER:
            request = all_fixes(policy_for(options), unsafe=False)
        return repair(check.inspection.source, options, request, check.stop)

    def _splices_for_editor(self, done: Repair) -> list[Splice]:
        # The editor will save the text in its declared encoding, which may lack a new letter.
        codec = declared_codec(done.text or "")
        splices = []
        for start, end, new in done.splices:
            encodable = new.encode(codec, "xmlcharrefreplace").decode(codec)
            splices.append(Splice(start, end, encodable))
        return with_whole_line_ends(self.check.text.string, splices)


def _choices(fault: RuleFinding, diagnostic: Diagnostic, number: int) -> Iterator[Offer]:
    for choice in offers_of(fault.rule, fault.finding):
        titles = {"": choice.description}
        if choice.name == "set":
            values = choice.values[:MAX_VALUES_OFFERED]
            titles = {v: f"write {fault.finding.place.attribute}={quote(v)}" for v in values}
        for value, title in titles.items():
            key = f"{number} {choice.name} {value}"
            decision = Decision(choice.name, value)
            yield Offer(key, _title(title, is_safe=True), diagnostic, [fault], decision=decision)


def _title(description: str, is_safe: bool) -> str:
    title = visible(description[:1].upper() + description[1:])
    return title if is_safe else f"{title} (unsafe)"
