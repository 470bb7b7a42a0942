"""Writes the files that derive from the source: both schemas and the rule reference.

python tools/generate.py
"""

from pathlib import Path

from lxml import etree

from foliavalidator.api.plugins import load_rules
from foliavalidator.engine.registry import RULES
from foliavalidator.report.rule_text import markdown_of
from foliavalidator.rules import OPTIONAL_FAMILIES
from foliavalidator.schemas.rng import generate_rng
from foliavalidator.schemas.xsd import generate_xsd

ROOT = Path(__file__).resolve().parent.parent
_RANK_OF_OPTIONAL = {family: rank for rank, family in enumerate(OPTIONAL_FAMILIES)}
INTRODUCTION = """\
# Rules

`tools/generate.py` writes this page from the rules. `foliavalidator --explain RULE` prints one.

An **error** is forbidden by the specification. A **warning** is probably a mistake, and fails under
`--strict` only. A **note** is valid, but worth knowing. Wherever a rule can be named, so can its
family. The examples leave out declarations that are beside the point.

A family that is off by default runs with `--enable FAMILY`, or with the key `enable`.
"""


def indented(xml: str) -> str:
    text = etree.tostring(etree.fromstring(xml), pretty_print=True, encoding="unicode")
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{text}'


def rule_reference() -> str:
    load_rules()
    rules = [rule for rule in RULES.values() if rule.family != "plugin"]
    # An optional family is registered when it is first imported, which can be in any order.
    rules.sort(key=lambda rule: _RANK_OF_OPTIONAL.get(rule.family, -1))
    table = ["| Family | Rules |", "|---|---|"]
    sections = []
    for family in dict.fromkeys(rule.family for rule in rules):
        members = [rule for rule in rules if rule.family == family]
        label = family if any(r.by_default for r in members) else f"{family} (off by default)"
        table.append(f"| {label} | {', '.join(f'[{r.id}](#{r.id})' for r in members)} |")
        sections.append(f"## Family: {family}")
        sections += (f"### {rule.id}\n\n{markdown_of(rule)}" for rule in members)
    return "\n\n".join([INTRODUCTION.strip(), "\n".join(table), *sections]) + "\n"


def generated_files() -> dict[Path, str]:
    return {
        ROOT / "schemas/folia.rng": indented(generate_rng()),
        ROOT / "schemas/folia.xsd": indented(generate_xsd()),
        ROOT / "docs/rules.md": rule_reference(),
    }


if __name__ == "__main__":
    for path, content in generated_files().items():
        path.write_text(content, encoding="utf-8", newline="\n")
