"""Runs the Bad and Good examples in a rule's documentation."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from foliavalidator.api.validation import validate
from foliavalidator.diagnostics import Diagnostic, Severity
from foliavalidator.engine.registry import PLUGIN, RULES, Rule
from foliavalidator.inputs.source import Source
from foliavalidator.options import Options
from foliavalidator.schemas.model import FOLIA, FOLIA_VERSION, Kind
from foliavalidator.schemas.table import ELEMENTS, NEEDS_SET, OLD_NAMES
from foliavalidator.sets.recognition import is_set_definition

NAMESPACES = {"xmlns": FOLIA[1:-1], "xmlns:xlink": "http://www.w3.org/1999/xlink"}
ANY_SET = "_any"
DECLARATION = re.compile(r"<([\w-]+-annotation)\b[^>]*?(?:/>|>.*?</\1>)", re.DOTALL)
METADATA = re.compile(r"<(provenance|submetadata|meta)\b[^>]*?(?:/>|>.*?</\1>)", re.DOTALL)


class Failure(NamedTuple):
    example: str  # "Bad" or "Good"
    reason: str
    diagnostics: tuple[Diagnostic, ...] = ()


def as_document(example: str) -> str:
    """Complete an example to a whole document. Its lines keep their numbers."""
    if not re.search(r"<FoLiA\b", example):
        declarations, body = _take_out(DECLARATION, example)
        metadata, body = _take_out(METADATA, body)
        declarations += "".join(_missing_declarations(body, declarations))
        example = (
            f'<FoLiA xml:id="example" version="{FOLIA_VERSION}"><metadata>'
            f"<annotations>{declarations}</annotations>{metadata}</metadata>"
            f"<text>{body}</text></FoLiA>"
        )
    root = example.partition("<FoLiA")[2].partition(">")[0]
    missing = [f' {name}="{uri}"' for name, uri in NAMESPACES.items() if f"{name}=" not in root]
    return example.replace("<FoLiA", f"<FoLiA{''.join(missing)}", 1)


def _take_out(pattern: re.Pattern[str], text: str) -> tuple[str, str]:
    """Return the matches on one line, and the text with only their line breaks left."""
    taken = "".join(match[0] for match in pattern.finditer(text)).replace("\n", " ")
    return taken, pattern.sub(lambda match: "\n" * match[0].count("\n"), text)


def _missing_declarations(body: str, declared: str) -> Iterator[str]:
    sets: dict[str, list[str]] = {}
    needs_set = set(NEEDS_SET)
    for name, attributes in re.findall(r"<([\w-]+)([^<>]*)", body):
        element = ELEMENTS.get(OLD_NAMES.get(name, name))
        if element and element.annotation and f"<{element.annotation}-annotation" not in declared:
            named = re.findall(r"""\sset=["']([^"']+)""", attributes)
            sets.setdefault(element.annotation, []).extend(named)
            if re.search(r"\sclass=", attributes) and element.kind is not Kind.CONTENT:
                needs_set.add(element.annotation)
    for annotation, names in sorted(sets.items()):
        if not names and annotation in needs_set:
            names.append(ANY_SET)
        if not names:
            yield f"<{annotation}-annotation/>"
        for name in dict.fromkeys(names):
            yield f'<{annotation}-annotation set="{name}"/>'


def diagnostics_of(example: str, rule: Rule, options: Options) -> tuple[Diagnostic, ...]:
    """Validate an example with the default rules and this one, but no other plugin's."""
    others = [each.id for each in RULES.values() if each.family == PLUGIN and each.id != rule.id]
    options = replace(options, select=(), enable=(rule.id,), disable=others, severities={})
    if not is_set_definition(Source("", data=example.encode()), options.limits, is_named=True):
        example = as_document(example)
    return validate(example.encode(), options).diagnostics


def failures_of(rule: Rule, options: Options) -> Iterator[Failure]:
    """Check that only the Bad example has this rule's finding, and neither has another error."""
    for label, example in (("Bad", rule.explanation.bad), ("Good", rule.explanation.good)):
        if not example:
            continue
        try:
            diagnostics = diagnostics_of(example, rule, options)
        except Exception as error:  # This is the rule's own mistake, which its author wants to see.
            yield Failure(label, f"makes the rule fail{_origin(error, rule)}: {error!r}")
            continue
        own = tuple(each for each in diagnostics if each.rule == rule.id)
        others = [each for each in diagnostics if each.rule != rule.id]
        if errors := tuple(each for each in others if each.severity is Severity.ERROR):
            yield Failure(label, "is not valid FoLiA", errors)
        elif label == "Bad" and not own:
            yield Failure(label, "gives no finding of this rule")
        elif label == "Good" and own:
            yield Failure(label, "gives a finding of this rule", own)


def _origin(error: Exception, rule: Rule) -> str:
    """Name the last line of the rule's own file that was running."""
    from traceback import extract_tb

    code = getattr(rule.check, "__code__", None)
    frames = [f for f in extract_tb(error.__traceback__) if code and f.filename == code.co_filename]
    return f" at line {frames[-1].lineno} of {frames[-1].filename}" if frames else ""
