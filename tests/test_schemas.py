"""RelaxNG, XSD in two implementations and the rules agree, and the table follows folia.yml."""

import random
from functools import cache

import pytest
import xmlschema
import yaml
from lxml import etree

from foliavalidator import Limits
from foliavalidator.reading.parser import parse_whole
from foliavalidator.reading.source import Source
from foliavalidator.schemas.table import ELEMENTS

from mutations import Mutator
from support import FIXTURES, ROOT, SHARED, check, document, needs_shared, run

pytestmark = pytest.mark.filterwarnings("ignore:can't verify the content model")
DOCUMENTS = sorted(FIXTURES.glob("*valid/*.xml"))
# The rules that say in Python what the schemas say.
STRUCTURAL = {
    *("unknown-element", "foreign-element", "misplaced-element", "stray-text", "repeated-element"),
    *("unknown-attribute", "missing-attribute", "invalid-attribute-value", "missing-role"),
    *("missing-metadata", "metadata-order", "missing-version"),
}


@cache
def validators():
    rng, xsd = (str(ROOT / f"schemas/folia.{kind}") for kind in ("rng", "xsd"))
    second_opinion = xmlschema.XMLSchema(xsd)
    return (
        etree.RelaxNG(file=rng).validate,
        etree.XMLSchema(file=xsd).validate,
        second_opinion.is_valid,
    )


def verdicts(content):
    root = parse_whole(Source("", data=content), Limits())
    found = [d for d in check(content).diagnostics if d.rule in STRUCTURAL]
    # Attributes in a namespace are left to the rules.
    own = [
        d for d in found if not any(p in f"{d.message} {d.help}"[:60] for p in ("xml:", "xlink:"))
    ]
    if len(own) < len(found):
        return {bool(found)}
    return {not own, *(is_valid(root) for is_valid in validators())}


@pytest.mark.parametrize("path", DOCUMENTS, ids=lambda path: path.name)
def test_all_four_agree_on_the_fixtures(path):
    assert verdicts(path.read_bytes()) == {path.name != "misshapen.folia.xml"}


def test_all_four_agree_on_mutants_of_the_fixtures():
    chance, seen = random.Random(1), set()
    for _ in range(400):
        root = etree.parse(chance.choice(DOCUMENTS)).getroot()
        change = Mutator(root, chance).mutate()
        found = verdicts(etree.tostring(root))
        assert len(found) == 1, change
        seen |= found
    assert seen == {True, False}


def test_the_rules_know_the_right_parents_of_every_element():
    for parent in ("s", "w", "table", "correction", "t"):
        children = "\n".join(f"<{name}/>" for name in ELEMENTS)
        found = check(document(f"<{parent}>{children}</{parent}>")).diagnostics
        refused = {
            d.line - 5
            for d in found
            if d.rule == "misplaced-element" and f"in <{parent}>" in d.message
        }
        assert {n for i, n in enumerate(ELEMENTS) if i not in refused} == ELEMENTS[parent].children


@pytest.mark.parametrize("kind", ["rng", "xsd"])
def test_print_schema(kind):
    assert run("--print-schema", kind).stdout == (ROOT / f"schemas/folia.{kind}").read_text()


def specified_classes():
    """Each class of folia.yml with its inherited properties, and the names of its ancestors."""
    spec = yaml.safe_load((SHARED / "spec/folia.yml").read_text())
    pending = [(entry, spec["defaultproperties"], []) for entry in spec["elements"]]
    while pending:
        entry, inherited, line = pending.pop()
        own = entry.get("properties") or {}
        merged = inherited | own
        merged["accepted_data"] = [
            *(inherited.get("accepted_data") or ()),
            *(own.get("accepted_data") or ()),
        ]
        line = [*line, entry["class"]]
        yield merged, line
        pending += ((child, merged, line) for child in entry.get("elements") or ())


@needs_shared
def test_the_table_has_the_elements_of_the_specification():
    classes = list(specified_classes())
    tagged = [
        (each, line) for each, line in classes if each.get("xmltag") and not each.get("subset")
    ]
    assert {each["xmltag"] for each, _ in tagged} == {
        name for name, element in ELEMENTS.items() if element.kind not in ("HEADER", "DECLARATION")
    }
    spelt = {
        "ID": "xml:id",
        "IDREF": "id",
        "CLASS": "class set",
        "ANNOTATOR": "annotator annotatortype processor",
    }
    for each, _ in tagged:
        element, accepted = ELEMENTS[each["xmltag"]], set(each["accepted_data"])
        if element.kind == "LEAF" or element.name == "content":
            continue
        children = {other["xmltag"] for other, line in tagged if accepted.intersection(line)}
        added = {"BRANCH": {"morpheme", "phoneme"}}.get(
            element.kind, {"t"} if element.name == "alt" else set()
        )
        assert element.children == children | added, element.name
        named = [*(each.get("optional_attribs") or ()), *(each.get("required_attribs") or ())]
        assert {
            a for name in named for a in spelt.get(name, name.lower()).split()
        } <= element.attributes, element.name
        assert set(element.features) == {
            o["subset"] for o, line in classes if o.get("subset") and line[-1] in accepted
        }
        assert element.annotation == (str(each.get("annotationtype") or "").lower() or None), (
            element.name
        )
        assert element.once == (each.get("occurrences") == 1), element.name
        assert element.referable == bool(each.get("wrefable")), element.name
