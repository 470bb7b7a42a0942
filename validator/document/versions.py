"""The version of FoLiA that a document follows."""

import re
from typing import cast

from foliavalidator.parsing.parser import Element
from foliavalidator.schemas.model import FOLIA_VERSION

Version = tuple[int, int, int]


def parse_version(text: str) -> Version | None:
    """Return the numbers that the text starts with, or None. Missing parts count as 0."""
    match = re.match(r"\s*([0-9]{1,9})(?:\.([0-9]{1,9}))?(?:\.([0-9]{1,9}))?", text)
    if match is None:
        return None
    return int(match[1]), int(match[2] or 0), int(match[3] or 0)


def version_of(root: Element) -> Version:
    """Return the stated version, or else the oldest, whose lenient rules cause no more errors."""
    return parse_version(root.get("version", "")) or (0, 0, 0)


FOLIA_2: Version = (2, 0, 0)
NEWEST_VERSION = cast(Version, parse_version(FOLIA_VERSION))
