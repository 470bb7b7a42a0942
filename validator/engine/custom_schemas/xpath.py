"""Reads an expression in XPath 1, and refuses it if one of its parts can never give anything.

To XPath it is no error if a path selects nothing, so a rule with a mistake in a name would pass
every document. Therefore each path is followed through the table of elements. That needs only the
tokens and the brackets, since libxml2 has checked the syntax.
"""

import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass

from lxml import etree

from foliavalidator.engine.custom_schemas.steps import (
    ELEMENT_NAMES,
    ROOT,
    UNKNOWN,
    Mistake,
    Nodes,
    Step,
    follow,
)
from foliavalidator.wording import did_you_mean, quote

FUNCTIONS = frozenset(
    """last position count id local-name namespace-uri name string concat starts-with contains
    substring-before substring-after substring string-length normalize-space translate boolean not
    true false lang number sum floor ceiling round key format-number current unparsed-entity-uri
    generate-id system-property element-available function-available""".split()  # noqa: SIM905
)
_NAME = r"""[^\s\d.@$*:/|+=!<>()\[\],'"-][^\s@$*:/|+=!<>()\[\],'"]*"""
_LITERAL = r"""'[^']*'|"[^"]*\""""
_TOKEN = re.compile(
    rf"""(?P<value>{_LITERAL}|(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)
    | \$(?P<variable>(?:{_NAME}:)?{_NAME})
    | (?P<axis>{_NAME})\s*::
    | (?P<kind>node|text|comment|processing-instruction)\s*\(\s*(?:{_LITERAL})?\s*\)
    | (?P<name>(?:(?P<prefix>{_NAME}):)?(?P<local>{_NAME}|\*))(?P<is_called>(?=\s*\())?
    | // | \.\. | \S""",
    re.VERBOSE,
)


@dataclass
class Scope:
    """What an expression can refer to."""

    prefixes: Mapping[str, str]
    keys: Collection[str]
    variables: dict[str, Nodes]
    current: Nodes = ROOT  # the nodes that the rule is about
    context: str = ""  # the expression that picks them


def replace_variables(expression: str, replacements: Mapping[str, str]) -> str:
    """Write something else for the variables of these names, but not inside a string."""
    return _TOKEN.sub(lambda token: replacements.get(token["variable"], token[0]), expression)


def check_expression(expression: str, scope: Scope, *, is_context: bool = False) -> Nodes:
    """Return the nodes that the expression may select, or raise a `Mistake`."""
    try:
        etree.XPath(expression)
    except etree.XPathSyntaxError:
        raise Mistake("is no expression in XPath 1; XPath 2 and later are not supported") from None
    return _Reader(expression, scope).read(scope.current, must_match=is_context)


class _Reader:
    def __init__(self, expression: str, scope: Scope) -> None:
        self._tokens: Iterator[re.Match[str]] = _TOKEN.finditer(expression)
        self._scope = scope
        written = expression + scope.context
        self._seeks_foreign = "foreign-data" in written or "namespace-uri" in written

    def read(self, start: Nodes, must_match: bool = False) -> Nodes:
        """Read up to the closing bracket, and return what all the paths in there may select."""
        selected: Nodes = frozenset()
        nodes = start  # where the path has got to
        axis = "child"
        is_in_path = False  # If not, a slash starts from the root.
        follows_operand = False  # If so, `*` and `div` are operators and not names.
        for token in self._tokens:
            text = token[0]
            if text in (")", "]"):
                break
            if text == "[":
                self.read(nodes)
            elif text == "@" or token["axis"]:
                axis = token["axis"] or "attribute"
            elif text in ("/", "//"):
                nodes = nodes if is_in_path else ROOT
                if text == "//":
                    nodes = follow(Step("descendant-or-self", kind="node"), nodes)
                is_in_path, follows_operand = True, False
            elif not follows_operand and (found := self._operand(token, axis, nodes, must_match)):
                nodes, axis = found, "child"
                is_in_path = follows_operand = True
            else:  # An operator or a comma ends the path.
                selected |= nodes if is_in_path else frozenset()
                nodes = start
                is_in_path = follows_operand = False
        return selected | nodes

    def _operand(
        self, token: re.Match[str], axis: str, nodes: Nodes, must_match: bool
    ) -> Nodes | None:
        if token[0] == "(":
            return self.read(nodes)
        if token[0] in (".", ".."):
            return follow(Step("self" if token[0] == "." else "parent", kind="node"), nodes)
        if token["kind"]:
            return follow(Step(axis, kind=token["kind"]), nodes)
        if token["variable"]:
            return self._variable(token["variable"])
        if not token["name"]:
            return UNKNOWN if token["value"] else None
        prefix = token["prefix"]
        if prefix and prefix not in self._scope.prefixes:
            raise Mistake(f"uses the prefix {quote(prefix)}, which no <ns> declares")
        if token["is_called"] is not None:
            return self._call(token, nodes)
        step = Step(axis, prefix=prefix, name=token["local"])
        return follow(step, nodes, self._scope.prefixes, self._seeks_foreign, must_match)

    def _variable(self, name: str) -> Nodes:
        if name not in self._scope.variables:
            hint = did_you_mean(name, self._scope.variables)
            raise Mistake(f"uses ${name}, which no <let> or <param> defines{hint}")
        return self._scope.variables[name]

    def _call(self, token: re.Match[str], nodes: Nodes) -> Nodes:
        name = token["name"]
        if name == "document":
            raise Mistake("calls document(), but a schema may read nothing but the document itself")
        if not token["prefix"] and name not in FUNCTIONS:
            raise Mistake(
                f"calls {name}(), which XPath 1 lacks; XPath 2 and later are not supported"
            )
        key = re.match(rf"key\s*\(\s*({_LITERAL})\s*,", token.string[token.start() :])
        if key and key[1][1:-1] not in self._scope.keys:
            raise Mistake(f"uses the key {quote(key[1][1:-1])}, which no <xsl:key> defines")
        next(self._tokens)  # the opening bracket
        self.read(nodes)
        return {"current": self._scope.current, "id": ELEMENT_NAMES}.get(name, UNKNOWN)
