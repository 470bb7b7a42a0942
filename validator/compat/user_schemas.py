"""What `engine.user_schemas` and `engine.relax_ng` offered. A violation was a plain pair there."""

from collections.abc import Callable, Iterator
from typing import TypeAlias

from lxml import etree

from foliavalidator.engine.custom_schemas import files, loading, relax_ng
from foliavalidator.options import StrPath
from foliavalidator.parsing.parser import Element

Violation: TypeAlias = tuple[Element, str]
Validator: TypeAlias = Callable[[Element], Iterator[Violation]]

XSD = files.XSD
RELAX_NG = files.RELAX_NG
MOST_VIOLATIONS = relax_ng.MAX_VIOLATIONS
MOST_WORK = relax_ng.MAX_VALIDATED_ELEMENTS
MOST_REQUIRED = relax_ng.MAX_REQUIRED_CHILDREN
schema_files = loading.schema_files


def load_schema(path: StrPath) -> Validator:
    schema = loading.load_schema(path)
    return lambda root: ((each.element, each.message) for each in schema.violations(root))


def violations(grammar: etree.RelaxNG, root: Element) -> Iterator[Violation]:
    return ((each.element, each.message) for each in relax_ng.violations(grammar, root))
