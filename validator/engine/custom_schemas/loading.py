"""Loads a schema that a user names with --schema: RelaxNG, XSD or Schematron."""

import os
from collections.abc import Callable, Iterable, Iterator
from functools import partial

from lxml import etree

from foliavalidator.engine.custom_schemas import relax_ng
from foliavalidator.engine.custom_schemas.files import (
    RELAX_NG,
    XSD,
    UnusableSchema,
    parse_with_includes,
)
from foliavalidator.engine.custom_schemas.schematron import Schematron
from foliavalidator.engine.custom_schemas.schematron_source import gather_rules
from foliavalidator.engine.custom_schemas.violation import Violation
from foliavalidator.options import StrPath, UsageError
from foliavalidator.parsing.parser import Element
from foliavalidator.wording import visible


class UserSchema:
    """A compiled schema, with the Schematron rules that are embedded in it."""

    def __init__(self, path: str) -> None:
        roots = parse_with_includes(path)
        self.files = list(roots)
        self._signature = _signature_of(self.files)
        rules = gather_rules(roots)
        self._schematron = None if rules is None else Schematron(rules)
        self._grammar: Callable[[Element], Iterable[Violation]] | None = None
        root = roots[path]
        if str(root.tag).startswith(RELAX_NG):
            grammar = relax_ng.compile_grammar(path, roots)
            self._grammar = partial(relax_ng.violations, grammar)
        elif root.tag == f"{XSD}schema":
            from foliavalidator.engine.custom_schemas.xsd import XsdSchema

            self._grammar = XsdSchema(path, root).violations
        elif self._schematron is None:
            raise UnusableSchema("it is neither RelaxNG (in XML syntax), XSD nor Schematron")

    @property
    def is_outdated(self) -> bool:
        return _signature_of(self.files) != self._signature

    def violations(self, root: Element) -> Iterator[Violation]:
        """Yield what the schema objects to in a whole document. This may change the tree."""
        if self._schematron:
            yield from self._schematron.violations(root)
        # The grammar comes last, because the check against RelaxNG takes the tree apart.
        if self._grammar:
            etree.strip_tags(root, etree.Comment, etree.ProcessingInstruction)
            yield from self._grammar(root)


_loaded: dict[str, UserSchema] = {}


def load_schema(path: StrPath) -> UserSchema:
    """Return the compiled schema, which is cached until one of its files changes."""
    absolute = os.path.abspath(path)
    try:
        if absolute not in _loaded or _loaded[absolute].is_outdated:
            _loaded[absolute] = UserSchema(absolute)
    except (OSError, etree.LxmlError, ValueError) as error:
        cause = getattr(error, "strerror", None) or str(error).strip().partition("\n")[0]
        raise UsageError(visible(f"cannot use the schema {os.fspath(path)}: {cause}")) from error
    return _loaded[absolute]


def schema_files(path: StrPath) -> list[str]:
    """Return the schema's file, and the local files that it includes."""
    return load_schema(path).files


def _signature_of(files: list[str]) -> list[tuple[int, int] | None]:
    """Return the time and the size of each file, or None for one that is gone."""
    statuses = [os.stat(file) if os.path.exists(file) else None for file in files]
    return [status and (status.st_mtime_ns, status.st_size) for status in statuses]
