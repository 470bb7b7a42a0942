"""Rare classes that are another spelling of a common one."""

import re
import unicodedata
from collections.abc import Mapping
from typing import NamedTuple

from foliavalidator.choices import USUAL
from foliavalidator.diagnostics import Severity
from foliavalidator.engine.registry import describe
from foliavalidator.findings import Finding, Place
from foliavalidator.wording import plural, quote

RULE = "class-variant"
COMMON_TO_RARE = 5  # The common spelling is used at least this many times as often.
_SPACE = re.compile(r"[\s\u200b\ufeff]+")
_SEPARATOR = "[-_.,:;|/]"
# Only a single separator after a letter or digit is ignored. Others have a meaning: "$." and "$,"
# are two tags, and in "NN--S" the hyphens count positions.
_BETWEEN_DIGITS = re.compile(rf"(?<=\d){_SEPARATOR}(?=\d)")
_IN_A_NAME = re.compile(rf"(?<=[^\W_]){_SEPARATOR}(?=[^\W_])")
_AT_THE_END = re.compile(r"(?<=[^\W_])[_.,;|](?=\)?\Z)")

describe(
    RULE,
    "consistency",
    """A rare class differs from a common one only in case, spaces or separators.

    A search for "NOUN" does not find "Noun", and one for "nmod:poss" does not find "nmod_poss".
    The classes of one set are compared, and so are those of one subset. Lemmas and other open
    vocabularies are left out. A class is rare if the other spelling is five times as frequent.
    """,
    Severity.WARNING,
    spec="set_definitions",
    by_default=False,
    choices=(USUAL,),
)


class ClassUse(NamedTuple):
    """A class that a document uses, with the first place where it does."""

    annotation: str
    set: str  # "" if it has none
    subset: str  # "" for a class of the set itself
    class_: str
    uses: int
    position: int
    anchor: str | None
    attribute: str


def variants(counts: Mapping[str, int]) -> dict[str, str]:
    """Given how often each class of a set is used, map each rare variant to its common spelling."""
    commonest: dict[str, str] = {}
    common_by_rare = {}
    for class_ in sorted(counts, key=lambda class_: (-counts[class_], class_)):
        common = commonest.setdefault(_without_spelling(class_), class_)
        if counts[common] >= COMMON_TO_RARE * counts[class_]:
            common_by_rare[class_] = common
    return common_by_rare


def _without_spelling(class_: str) -> str:
    bare = _SPACE.sub("", unicodedata.normalize("NFC", class_).casefold())
    bare = _BETWEEN_DIGITS.sub(" ", bare)  # "1.12" is not "11.2".
    return _AT_THE_END.sub("", _IN_A_NAME.sub("", bare))


def variant_finding(use: ClassUse, common: str, count: int, common_count: int) -> Finding:
    kind = f"{use.annotation} class"
    of_subset = f" of the subset {quote(use.subset)}" if use.subset else ""
    subject = f"the {kind} {quote(use.class_)}{of_subset}"
    return Finding(
        Place(use.position, use.anchor, attribute=use.attribute),
        f"{subject} is used {plural(count, 'time')} in the corpus, "
        f"and {quote(common)} {plural(common_count, 'time')}",
        f"if they mean the same, write {quote(common)}",
        topic=f"{subject} may be meant as {quote(common)}",
        group=" ".join(filter(None, (use.annotation, use.subset, use.class_))),
    ).once(uses=use.uses)
