"""The `rule` decorator, and the rules that it has registered."""

import os
import re
import sys
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias, TypeVar

from foliavalidator.diagnostics import Severity
from foliavalidator.findings import Result
from foliavalidator.model.document import Document
from foliavalidator.options import StrPath, UsageError
from foliavalidator.reading.parser import Element
from foliavalidator.schemas.table import ELEMENTS
from foliavalidator.wording import did_you_mean, quote

SPECIFICATION = "https://folia.readthedocs.io/en/latest/{}.html"
BUILT_IN = "foliavalidator.rules."
PLUGIN = "plugin"  # the family of all other rules

Selector: TypeAlias = Callable[[Document], Sequence[Any]]
Check: TypeAlias = Callable[[Any, Document], Iterable[Result]]
CheckT = TypeVar("CheckT", bound=Check)


class Explanation(NamedTuple):
    summary: str
    reason: str
    bad: str
    good: str


class Rule(NamedTuple):
    id: str
    family: str
    severity: Severity
    link: str | None
    text: str
    fix: str | None = None
    select: Selector | None = None
    check: Check | None = None  # None for the faults that the reader finds
    only_if_valid: bool = False
    whole: tuple[str, ...] = ()  # the element names, or the @attribute, that it gets unsplit
    by_default: bool = True
    of_absence: bool = False
    reads: tuple[str, ...] = ()

    @property
    def topic(self) -> str:
        """The summary as a phrase."""
        summary = self.text.strip().partition("\n")[0].removesuffix(".") or self.id
        return re.sub(r"^[A-Z](?=[a-z]* )", lambda first: first[0].lower(), summary)

    @property
    def explanation(self) -> Explanation:
        from textwrap import dedent

        summary, _, rest = self.text.strip().partition("\n")
        reason, *examples = re.split(r"(?m)^(Bad|Good):$", dedent(rest))
        found = dict(zip(examples[::2], map(dedent, examples[1::2]), strict=True))
        bad, good = (found.get(label, "").strip("\n") for label in ("Bad", "Good"))
        return Explanation(summary or self.id, reason.strip(), bad, good)


class RuleSet(NamedTuple):
    """What the engine is given."""

    running: Sequence[Rule]
    reported: Collection[str]  # the others run for what they tell these
    disabled: Collection[str]  # their errors do not make a document invalid
    severities: Mapping[str, Severity]  # where they differ from a finding's own


RULES: dict[str, Rule] = {}


def register(added: Rule) -> None:
    if not re.fullmatch(r"[a-z][a-z0-9]*(-[a-z0-9]+)*", added.id):
        raise UsageError(f"the rule id {quote(added.id)} is not lower-case words with hyphens")
    if added.id in RULES:
        raise UsageError(f"there is already a rule named {added.id}")
    RULES[added.id] = added


def rule(
    id: str,
    *,
    on: str | Selector,
    severity: Severity | str = Severity.ERROR,
    spec: str | None = None,
    fix: str | None = None,
    only_if_valid: bool = False,
    whole: bool = True,
    by_default: bool = True,
    of_absence: bool = False,
    reads: StrPath | Iterable[StrPath] = (),
) -> Callable[[CheckT], CheckT]:
    """Register a function `(items, document)` that yields findings.

    `on` is a list of element names such as "pos lemma", an attribute such as "@confidence", or a
    function of the document. The rule is called with some of those elements at a time, each with
    all that is in it. A rule that reads only their attributes saves memory with `whole=False`.

    `spec` is a URL or a page of the FoLiA documentation, and `fix` says what the rule's repair
    does. With `only_if_valid`, findings are dropped from a document that has errors. Without
    `by_default`, the rule runs only if it is enabled or selected. A rule `of_absence` finds what
    an element lacks, and is silent where a part of the element could not be read.
    `reads` names its data files or folders, from the folder of its own file: --cache watches them.

    The function's docstring is the rule's documentation: a summary line, the reason, and examples
    under "Bad:" and "Good:".
    """

    def decorate(check: CheckT) -> CheckT:
        module = check.__module__
        family = module.removeprefix(BUILT_IN) if module.startswith(BUILT_IN) else PLUGIN
        register(
            Rule(
                id,
                family.partition(".")[0].replace("_", "-"),
                Severity(severity),
                spec if spec is None or "://" in spec else SPECIFICATION.format(spec),
                check.__doc__ or "",
                fix,
                _selector(on) if isinstance(on, str) else on,
                check,
                only_if_valid,
                tuple(on.split()) if whole and isinstance(on, str) else (),
                by_default,
                of_absence,
                _beside(module, reads) if reads else (),
            )
        )
        return check

    return decorate


def _beside(module: str, paths: StrPath | Iterable[StrPath]) -> tuple[str, ...]:
    folder = os.path.dirname(getattr(sys.modules.get(module), "__file__", None) or "")
    many = [paths] if isinstance(paths, str | os.PathLike) else paths
    return tuple(os.path.abspath(os.path.join(folder, path)) for path in many)


def _selector(on: str) -> Callable[[Document], list[Element]]:
    if on.startswith("@"):
        attribute = on[1:]
        return lambda document: document.block.elements(document.block.groups_having(attribute))
    names = frozenset(on.split())
    for name in names.difference(ELEMENTS):
        raise UsageError(f"FoLiA has no element {quote(name)}{did_you_mean(name, ELEMENTS)}")
    return lambda document: document.block.elements(document.block.groups_named(names))


def observer(look: Callable[[Document], None]) -> Rule:
    """An unregistered rule that sees each block and finds nothing."""

    def select(document: Document) -> tuple[()]:
        look(document)
        return ()

    return Rule("", "", Severity.NOTE, None, "", None, select, lambda *_: ())


def describe(
    id: str,
    family: str,
    text: str,
    severity: Severity = Severity.ERROR,
    spec: str | None = None,
    fix: str | None = None,
) -> None:
    """Register a rule that is checked outside the engine, such as by the reader."""
    register(Rule(id, family, severity, spec and SPECIFICATION.format(spec), text, fix))
