"""The ways to settle a fault: its repair, or one of its choices."""

from typing import NamedTuple

from foliavalidator.diagnostics import Diagnostic
from foliavalidator.fixes.requests import Decision

# These name the repairs among the choices. Having seen a safe repair is no consent to a guess.
SAFE_REPAIR = "--fix"
ANY_REPAIR = "--unsafe-fixes"


class Way(NamedTuple):
    name: str
    value: str = ""  # for the choice `set`

    @property
    def choice(self) -> Decision | None:
        return None if self.name in (SAFE_REPAIR, ANY_REPAIR) else Decision(*self)


def repair_of(fault: Diagnostic) -> str:
    return SAFE_REPAIR if fault.fix and fault.fix.safe else ANY_REPAIR


def ways_that_settle(fault: Diagnostic) -> set[str]:
    repairs = {repair_of(fault), ANY_REPAIR} if fault.fix else set()
    return repairs | {choice.name for choice in fault.choices}
