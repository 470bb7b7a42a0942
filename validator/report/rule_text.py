"""A rule's documentation, for --explain, SARIF and the rule reference."""

import re
from textwrap import indent

from foliavalidator.choices import Choice
from foliavalidator.engine.registry import Rule


def plain_text_of(rule: Rule) -> str:
    heading = f"{rule.id} ({rule.severity}; family: {rule.family})"
    paragraphs = [heading, rule.explanation.summary, rule.explanation.reason]
    if not rule.by_default:
        paragraphs.append(f"Off by default: --enable {rule.id} turns it on.")
    paragraphs += [f"{label}:\n{indent(xml, '    ')}" for label, xml in _examples(rule).items()]
    if rule.fix:
        paragraphs.append(f"Fix, {rule.fix}.")
    paragraphs += [f"--choose {_as_written(each)}: {each.description}." for each in rule.choices]
    if rule.link:
        paragraphs.append(f"See {rule.link}")
    return "\n\n".join(filter(None, paragraphs))


def markdown_of(rule: Rule) -> str:
    opening = f"**{rule.severity.title()}.** {_mark_code(rule.explanation.summary)}"
    paragraphs = [opening, _mark_code(rule.explanation.reason)]
    if not rule.by_default:
        paragraphs.append(f"Off by default: `--enable {rule.id}` turns it on.")
    for label, example in _examples(rule).items():
        language = "xml" if "</" in example or "/>" in example else ""
        paragraphs.append(f"{label}:\n\n```{language}\n{example}\n```")
    if rule.fix:
        paragraphs.append(f"Fix, {_mark_code(rule.fix)}.")
    if rule.choices:
        names = dict.fromkeys(f"`{_as_written(each)}`" for each in rule.choices)
        paragraphs.append(f"Choices for `--choose`: {', '.join(names)}.")
    if rule.link:
        paragraphs.append(f"[Specification]({rule.link})")
    return "\n\n".join(filter(None, paragraphs))


def _as_written(choice: Choice) -> str:
    return "set=VALUE" if choice.name == "set" else choice.name


def _examples(rule: Rule) -> dict[str, str]:
    explanation = rule.explanation
    examples = {"Before": explanation.before, "Bad": explanation.bad, "Good": explanation.good}
    return {label: example for label, example in examples.items() if example}


def _mark_code(text: str) -> str:
    """Put tags, flags and attributes in backticks, so that Markdown leaves them alone."""
    return re.sub(r'<[^<>]+>|(?<!\w)--[a-z-]+|[\w:]+="[^"]*"', r"`\g<0>`", text)
