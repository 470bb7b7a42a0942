"""A rule's documentation, for --explain, SARIF and the rule reference."""

import re
from textwrap import indent

from foliavalidator.engine.registry import Rule


def plain_text_of(rule: Rule) -> str:
    summary, reason, bad, good = rule.explanation
    parts = [f"{rule.id} ({rule.severity}; family: {rule.family})", summary, reason]
    parts.append(_how_to_enable(rule, "--enable {}"))
    parts += [f"{label}:\n{indent(xml, '    ')}" for label, xml in _examples(bad, good)]
    parts += [(rule.fix and f"Fix, {rule.fix}.") or "", (rule.link and f"See {rule.link}") or ""]
    return "\n\n".join(filter(None, parts))


def markdown_of(rule: Rule) -> str:
    summary, reason, bad, good = rule.explanation
    parts = [f"**{rule.severity.title()}.** {_prose(summary)}", _prose(reason)]
    parts.append(_how_to_enable(rule, "`--enable {}`"))
    parts += [f"{label}:\n\n```xml\n{xml}\n```" for label, xml in _examples(bad, good)]
    if rule.fix:
        parts.append(f"Fix, {_prose(rule.fix)}.")
    if rule.link:
        parts.append(f"[Specification]({rule.link})")
    return "\n\n".join(filter(None, parts))


def _how_to_enable(rule: Rule, flag: str) -> str:
    return "" if rule.by_default else f"Off by default: {flag.format(rule.id)} turns it on."


def _examples(bad: str, good: str) -> list[tuple[str, str]]:
    return [(label, xml) for label, xml in (("Bad", bad), ("Good", good)) if xml]


def _prose(text: str) -> str:
    """Tags, flags and attributes become code, or Markdown would take them for its own."""
    return re.sub(r'<[^<>]+>|(?<!\w)--[a-z-]+|[\w:]+="[^"]*"', r"`\g<0>`", text)
