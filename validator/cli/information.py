"""The flags that print something and validate nothing."""

from foliavalidator.api.plugins import load_rules
from foliavalidator.api.policy import rules_named
from foliavalidator.cli.flags import Flags
from foliavalidator.engine.registry import RULES
from foliavalidator.schemas.model import FOLIA_VERSION
from foliavalidator.version import __version__


def about_the_tool(flags: Flags) -> str | None:
    if flags.version:
        return f"foliavalidator {__version__} (FoLiA {FOLIA_VERSION})\n"
    if flags.print_schema:
        from importlib.resources import files

        return (
            files("foliavalidator.schemas")
            .joinpath(f"folia.{flags.print_schema}")
            .read_text("utf-8")
        )
    return None


def about_the_rules(flags: Flags) -> str | None:
    """Plugins have to be loaded first."""
    if flags.explain is not None:
        from foliavalidator.reporters.rule_text import plain_text_of

        return "\n\n\n".join(map(plain_text_of, rules_named([flags.explain]))) + "\n"
    if not flags.list_rules:
        return None
    load_rules()
    lines, width = [], max(map(len, RULES))
    for family in dict.fromkeys(rule.family for rule in RULES.values()):
        lines.append(f"{family}:")
        lines += (
            f"  {rule.id:<{width}}  {rule.severity:<7}  {rule.explanation.summary}"
            + " [fixable]" * bool(rule.fix)
            + " [off by default]" * (not rule.by_default)
            for rule in RULES.values()
            if rule.family == family
        )
    return "\n".join(lines) + "\n"
