"""The `rule` decorator, and the rules that it has registered."""

import os
import re
import sys
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from functools import cache
from typing import Any, NamedTuple, TypeAlias, TypeVar

from foliavalidator.choices import Choice
from foliavalidator.diagnostics import Severity
from foliavalidator.document.document import Document
from foliavalidator.findings import Result
from foliavalidator.options import StrPath, UsageError
from foliavalidator.parsing.parser import Element
from foliavalidator.schemas.table import ELEMENTS
from foliavalidator.wording import did_you_mean, quote

SPECIFICATION = "https://folia.readthedocs.io/en/latest/{}.html"
BUILT_IN = "foliavalidator.rules."  # The names of the built-in rules' modules start with this.
PLUGIN = "plugin"  # the family of all other rules
DEFINITIONS = "definitions"  # the family that checks set definitions instead of documents
CHANGES = "changes"  # the family that needs an earlier version
ACROSS_DOCUMENTS = ("corpus", "consistency")  # the families that need the whole corpus
ROOT = "/FoLiA"  # the value of `on` that selects the root element

# A selector picks from the current block what a rule is called with.
Selector: TypeAlias = Callable[[Document], Sequence[Any]]
Check: TypeAlias = Callable[..., Iterable[Result]]
CheckT = TypeVar("CheckT", bound=Check)


class Explanation(NamedTuple):
    summary: str
    reason: str
    bad: str
    good: str
    before: str = ""  # the earlier version of both


class Rule(NamedTuple):
    """A registered rule. The function `rule` describes most of the fields."""

    id: str
    family: str
    severity: Severity
    link: str | None
    text: str  # the docstring
    fix: str | None = None
    select: Selector | None = None
    check: Check | None = None  # None if the fault is found elsewhere, such as by the parser
    only_if_valid: bool = False
    whole: tuple[str, ...] = ()  # the element names, or the @attribute, that must not be split
    by_default: bool = True
    of_absence: bool = False
    reads: tuple[str, ...] = ()
    unless_errors_in: tuple[str, ...] = ()
    blocks_other_fixes: bool = False
    choices: tuple[Choice, ...] = ()
    names: frozenset[str] = frozenset()  # the element names in `on`, if it has nothing else

    @property
    def topic(self) -> str:
        """The summary line, as a phrase without a capital or a full stop."""
        return _summary_as_phrase(self.text) or self.id

    @property
    def explanation(self) -> Explanation:
        from textwrap import dedent

        summary, _, rest = self.text.strip().partition("\n")
        reason, *labelled = re.split(r"(?m)^(Before|Bad|Good):$", dedent(rest))
        examples = {"Bad": "", "Good": "", "Before": ""}
        for label, example in zip(labelled[::2], labelled[1::2], strict=True):
            examples[label] = dedent(example).strip("\n")
        return Explanation(summary or self.id, reason.strip(), *examples.values())


@cache
def _summary_as_phrase(docstring: str) -> str:
    summary = docstring.strip().partition("\n")[0].removesuffix(".")
    return re.sub(r"^[A-Z](?=[a-z]* )", lambda capital: capital[0].lower(), summary)


class RuleSet:
    """The rules that the engine runs, and what it does with their findings."""

    def __init__(
        self,
        running: Sequence[Rule],
        reported: Collection[str],
        disabled: Collection[str],
        severities: Mapping[str, Severity],
        checks_found_definitions: bool = False,
    ) -> None:
        self.running = running
        self.reported = reported  # The other rules run only because these depend on them.
        self.disabled = disabled  # Their errors do not make a document invalid.
        self.severities = severities  # those that the options change
        # Whether set definitions in folders and archives are checked too, and not only named ones.
        self.checks_found_definitions = checks_found_definitions
        self.document_rules = [rule for rule in running if rule.select and rule.check]
        self.definition_rules = [rule for rule in running if rule.family == DEFINITIONS]
        self.whole = frozenset(name for rule in running for name in rule.whole)

    def with_observers(self, observers: Sequence[Rule]) -> "RuleSet":
        if not observers:
            return self
        return RuleSet(
            [*self.running, *observers],
            self.reported,
            self.disabled,
            self.severities,
            self.checks_found_definitions,
        )


class Registry(dict[str, Rule]):
    """The rules by id. A worker process may name one whose family this process has not loaded."""

    load_the_rest: Callable[[], None] | None = None  # `api.plugins` provides this.
    prepare_for_plugins: Callable[[], None] | None = None  # `compat` provides this.

    def __missing__(self, id: str) -> Rule:
        if self.load_the_rest:
            self.load_the_rest()
        if id not in self:
            raise KeyError(id)
        return self[id]


NO_RULES = RuleSet((), (), (), {})
RULES = Registry()


def register(new_rule: Rule) -> None:
    if not re.fullmatch(r"[a-z][a-z0-9]*(-[a-z0-9]+)*", new_rule.id):
        raise UsageError(f"the rule id {quote(new_rule.id)} is not lower-case words with hyphens")
    if new_rule.id in RULES:
        raise UsageError(f"there is already a rule named {new_rule.id}")
    if new_rule.family == PLUGIN and RULES.prepare_for_plugins:
        RULES.prepare_for_plugins()
    RULES[new_rule.id] = new_rule


def rule(
    id: str,
    *,
    on: str | Selector,
    severity: Severity | str = Severity.ERROR,
    spec: str | None = None,
    fix: str | None = None,
    only_if_valid: bool = False,
    unless_errors_in: Iterable[str] = (),
    whole: bool = True,
    by_default: bool = True,
    of_absence: bool = False,
    reads: StrPath | Iterable[StrPath] = (),
    blocks_other_fixes: bool = False,
    choices: Iterable[Choice] = (),
) -> Callable[[CheckT], CheckT]:
    """Register a function `(elements, document)` that yields findings.

    The function's docstring is the rule's documentation: a summary line, the reason, and examples
    under "Bad:" and "Good:".

    on: Element names and attributes, such as "pos lemma" or "t @class @tag", or a selector
        function. The rule is called with some of the elements that have one of those names or
        attributes at a time. With "/FoLiA" it is called once, with the root, when all else has been
        read and the root's children are gone.
    spec: A URL, or the name of a page of the FoLiA documentation.
    fix: What the rule's fix does, for the documentation.
    only_if_valid: Drop the findings if the document has any error.
    unless_errors_in: Drop the findings if one of these families of rules finds an error.
    whole: False if the rule reads only attributes, so that a large element need not be kept.
    by_default: False if the rule runs only when it is enabled or selected.
    of_absence: The rule finds what an element lacks, so it is silent about an element of which a
        part could not be parsed.
    reads: The rule's data files or folders, relative to its own file. --cache watches them.
    blocks_other_fixes: The fault leaves its element's meaning in doubt, so no other fix may touch
        that element first.
    choices: The ways in which the user can settle the fault.
    """

    def decorate(check: CheckT) -> CheckT:
        words = on.split() if isinstance(on, str) and on != ROOT else []
        new_rule = Rule(
            id,
            _family_of(check.__module__),
            Severity(severity),
            _link(spec),
            check.__doc__ or "",
            fix,
            select=_selector(on) if isinstance(on, str) else on,
            check=check,
            only_if_valid=only_if_valid,
            whole=tuple(words) if whole else (),
            by_default=by_default,
            of_absence=of_absence,
            reads=_paths_beside(check.__module__, reads) if reads else (),
            unless_errors_in=tuple(unless_errors_in),
            blocks_other_fixes=blocks_other_fixes,
            choices=tuple(choices),
            names=frozenset() if "@" in "".join(words) else frozenset(words),
        )
        register(new_rule)
        return check

    return decorate


def definition_rule(
    id: str, *, severity: Severity = Severity.ERROR, fix: str | None = None, spec: str | None = None
) -> Callable[[CheckT], CheckT]:
    """Register a function `(definition)` that yields the findings in a set definition."""

    def decorate(check: CheckT) -> CheckT:
        text = check.__doc__ or ""
        register(Rule(id, DEFINITIONS, severity, _link(spec), text, fix, check=check))
        return check

    return decorate


def describe(
    id: str,
    family: str,
    text: str,
    severity: Severity = Severity.ERROR,
    spec: str | None = None,
    fix: str | None = None,
    by_default: bool = True,
    choices: tuple[Choice, ...] = (),
) -> None:
    """Register a rule whose faults are found outside the engine, such as by the parser."""
    register(
        Rule(id, family, severity, _link(spec), text, fix, by_default=by_default, choices=choices)
    )


def observer(look: Callable[[Document], None]) -> Rule:
    """Return an unregistered rule that calls `look` for each block, and finds nothing."""

    def select(document: Document) -> tuple[()]:
        look(document)
        return ()

    return Rule("", "", Severity.NOTE, None, "", select=select, check=lambda *_: ())


def the_root(document: Document) -> list[Element]:
    """Select the root, which is in the last block."""
    return [] if document.block.containers else [document.block.root]


@cache  # Rules with the same `on` share a selector, and so its result for each block.
def _selector(on: str) -> Selector:
    if on == ROOT:
        return the_root
    names = frozenset(word for word in on.split() if not word.startswith("@"))
    attributes = [word.removeprefix("@") for word in on.split() if word.startswith("@")]
    for name in sorted(names):
        if name not in ELEMENTS:
            raise UsageError(f"FoLiA has no element {quote(name)}{did_you_mean(name, ELEMENTS)}")

    def select(document: Document) -> list[Element]:
        block = document.block
        groups = block.groups_named(names)
        for attribute in attributes:
            groups += [group for group in block.groups_having(attribute) if group not in groups]
        return block.elements(groups)

    return select


def _family_of(module: str) -> str:
    if not module.startswith(BUILT_IN):
        return PLUGIN
    return module.removeprefix(BUILT_IN).partition(".")[0].replace("_", "-")


def _link(spec: str | None) -> str | None:
    if spec is None or "://" in spec:
        return spec
    return SPECIFICATION.format(spec)


def _paths_beside(module: str, paths: StrPath | Iterable[StrPath]) -> tuple[str, ...]:
    folder = os.path.dirname(getattr(sys.modules.get(module), "__file__", None) or "")
    if isinstance(paths, str | os.PathLike):
        paths = [paths]
    return tuple(os.path.abspath(os.path.join(folder, path)) for path in paths)
