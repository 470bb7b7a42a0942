"""Tells FoLiA from other XML without a parser, since either may be half typed."""

import re

from foliavalidator.schemas.model import NAMESPACE

_MARKUP = re.compile(
    r"""<!--.*?-->|<\?[^<]*?\?>
    |<(?:[\w.-]++:)?(?P<folia>(?i:folia))(?![\w.:-])
    |<(?:(?P<prefix>[\w.-]++):)?(?P<name>[\w.-]++)(?P<attributes>[^<>]*+)>""",
    re.DOTALL | re.VERBOSE,
)
HEAD = 1 << 16


def looks_like_folia(string: str) -> bool:
    """The root is the first tag that is complete, or the start of a <FoLiA>."""
    head = string[:HEAD]
    for found in _MARKUP.finditer(head):
        if found["folia"]:
            return True
        if found["name"]:
            binding = f"xmlns:{found['prefix']}" if found["prefix"] else "xmlns"
            own = rf"""\s{re.escape(binding)}\s*=\s*["']{re.escape(NAMESPACE)}["']"""
            return found["name"] != "set" and bool(re.search(own, found["attributes"]))
    return False
