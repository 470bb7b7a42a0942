"""Runs the Bad and Good examples in a rule's documentation."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from foliavalidator.api.validation import validate
from foliavalidator.diagnostics import Diagnostic, Severity
from foliavalidator.engine.registry import PLUGIN, RULES, Rule
from foliavalidator.options import Options
from foliavalidator.schemas.model import FOLIA, FOLIA_VERSION, Kind
from foliavalidator.schemas.table import ELEMENTS, NEEDS_SET, OLD_NAMES

NAMESPACES = {"xmlns": FOLIA[1:-1], "xmlns:xlink": "http://www.w3.org/1999/xlink"}
ANY_SET = "_any"
DECLARATION = re.compile(r"<([\w-]+-annotation)\b[^>]*?(?:/>|>.*?</\1>)", re.DOTALL)
METADATA = re.compile(r"<(provenance|submetadata|meta)\b[^>]*?(?:/>|>.*?</\1>)", re.DOTALL)


class Failure(NamedTuple):
    example: str  # "Bad" or "Good"
    reason: str
    diagnostics: tuple[Diagnostic, ...] = ()


def as_document(example: str) -> str:
    """A fragment gets a root, and the declarations that it lacks. Its lines keep their numbers."""
    if not re.search(r"<FoLiA\b", example):
        parts = ["".join(m[0] for m in part.finditer(example)) for part in (DECLARATION, METADATA)]
        declared, metadata = (part.replace("\n", " ") for part in parts)
        body = example
        for part in (DECLARATION, METADATA):
            body = part.sub(lambda found: "\n" * found[0].count("\n"), body)
        declared += "".join(_missing_declarations(body, declared))
        example = (
            f'<FoLiA xml:id="example" version="{FOLIA_VERSION}"><metadata><annotations>{declared}'
            f"</annotations>{metadata}</metadata><text>{body}</text></FoLiA>"
        )
    root = example.partition("<FoLiA")[2].partition(">")[0]
    lacking = (f' {name}="{uri}"' for name, uri in NAMESPACES.items() if f"{name}=" not in root)
    return example.replace("<FoLiA", f"<FoLiA{''.join(lacking)}", 1)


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
        for name in dict.fromkeys(names) or [ANY_SET if annotation in needs_set else None]:
            yield f"<{annotation}-annotation" + (f' set="{name}"/>' if name else "/>")


def diagnostics_of(example: str, rule: Rule, options: Options) -> tuple[Diagnostic, ...]:
    """Under the default rules and this one. Other plugins' rules have examples of their own."""
    others = [each.id for each in RULES.values() if each.family == PLUGIN and each.id != rule.id]
    options = replace(options, select=(), enable=(rule.id,), disable=others, severities={})
    return validate(as_document(example).encode(), options).diagnostics


def failures_of(rule: Rule, options: Options) -> Iterator[Failure]:
    """The Bad example has this rule's finding, the Good one has not, and neither another error."""
    for label, example in (("Bad", rule.explanation.bad), ("Good", rule.explanation.good)):
        if not example:
            continue
        try:
            found = diagnostics_of(example, rule, options)
        except Exception as error:  # the rule's own mistake, which its author wants to see
            yield Failure(label, f"makes the rule fail{_origin(error, rule)}: {error!r}")
            continue
        own = tuple(each for each in found if each.rule == rule.id)
        if errors := tuple(e for e in found if e.severity is Severity.ERROR and e.rule != rule.id):
            yield Failure(label, "is not valid FoLiA", errors)
        elif label == "Bad" and not own:
            yield Failure(label, "gives no finding of this rule")
        elif label == "Good" and own:
            yield Failure(label, "gives a finding of this rule", own)


def _origin(error: Exception, rule: Rule) -> str:
    """The last line of the rule's own file that was running."""
    from traceback import extract_tb

    code = getattr(rule.check, "__code__", None)
    frames = [f for f in extract_tb(error.__traceback__) if code and f.filename == code.co_filename]
    return f" at line {frames[-1].lineno} of {frames[-1].filename}" if frames else ""
