"""The version of FoLiA that a document follows."""

import re
from typing import cast

from foliavalidator.reading.parser import Element
from foliavalidator.schemas.model import FOLIA_VERSION

Version = tuple[int, int, int]


def parse_version(text: str) -> Version | None:
    """The numbers that a version starts with. Missing parts count as 0."""
    found = re.match(r"\s*([0-9]{1,9})(?:\.([0-9]{1,9}))?(?:\.([0-9]{1,9}))?", text)
    return found and (int(found[1]), int(found[2] or 0), int(found[3] or 0))


def version_of(root: Element) -> Version:
    """Without a version, the lenient rules of the oldest one keep follow-up errors away."""
    return parse_version(root.get("version", "")) or (0, 0, 0)


FOLIA_2: Version = (2, 0, 0)
NEWEST_VERSION = cast(Version, parse_version(FOLIA_VERSION))
