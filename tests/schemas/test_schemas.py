"""RelaxNG, XSD in two implementations and the rules agree, and the table follows folia.yml."""

import random
from functools import cache

import pytest
import xmlschema
import yaml
from lxml import etree

from foliavalidator import Limits
from foliavalidator.inputs.errors import InputError
from foliavalidator.inputs.source import Source
from foliavalidator.parsing.parser import Malformed, parse_whole
from foliavalidator.schemas.compiled import Xsd
from foliavalidator.schemas.table import ELEMENTS

from cases import CASE_PATHS, OUTSIDE_CASES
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
        lambda root: Xsd().validate(root),  # an excerpt for this document alone, as a run starts
    )


def verdicts(content):
    root = parse_whole(Source("", data=content), Limits())
    diagnostics = check(content).diagnostics
    assert "schema-violation" not in {each.rule for each in diagnostics}
    judged = [d for d in diagnostics if d.rule in STRUCTURAL]
    # Attributes in a namespace are left to the rules.
    own = [
        d for d in judged if not any(p in f"{d.message} {d.help}"[:60] for p in ("xml:", "xlink:"))
    ]
    if len(own) < len(judged):
        return {bool(judged)}
    return {not own, *(is_valid(root) for is_valid in validators())}


@pytest.mark.parametrize("path", DOCUMENTS, ids=lambda path: path.name)
def test_all_four_agree_on_the_fixtures(path):
    assert verdicts(path.read_bytes()) == {path.name != "misshapen.folia.xml"}


ALL_CASES = CASE_PATHS + sorted({case.path for case in OUTSIDE_CASES if case.path.suffix != ".gz"})


@pytest.mark.parametrize("path", ALL_CASES, ids=lambda path: path.name)
def test_the_schemas_give_one_verdict_on_a_conformance_case_and_the_rules_explain_it(path):
    content = path.read_bytes()
    report = check(content)
    assert check(content, schema_language="rng") == report
    assert "schema-violation" not in {each.rule for each in report.diagnostics}
    try:
        root = parse_whole(Source("", data=content), Limits())
    except (Malformed, InputError):
        assert not report.valid
    else:
        relax_ng, xsd, second_opinion, excerpt = (is_valid(root) for is_valid in validators())
        assert relax_ng == xsd == excerpt
        # xmlschema takes a no-break space between elements for white space, which XML does not.
        assert second_opinion == xsd or "nbsp" in path.name


@pytest.mark.parametrize("name", ELEMENTS)
def test_an_excerpt_of_the_xsd_judges_each_element_as_the_whole_does(name):
    whole = validators()[1]
    excerpt = Xsd()
    required = "".join(f' {attribute}="x"' for attribute in ELEMENTS[name].required)
    for content in ("", " ", "text", "<desc/>", "<desc/><desc/>", "<w/>", "<meta id='x'/>"):
        root = etree.XML(f'<{name} xmlns="http://ilk.uvt.nl/folia"{required}>{content}</{name}>')
        assert excerpt.validate(root) == whole(root), content


def test_all_four_agree_on_mutants_of_the_fixtures():
    chance = random.Random(1)
    seen = set()
    for _ in range(400):
        root = etree.parse(chance.choice(DOCUMENTS)).getroot()
        change = Mutator(root, chance).mutate()
        judged = verdicts(etree.tostring(root))
        assert len(judged) == 1, change
        seen |= judged
    assert seen == {True, False}


def test_the_rules_know_the_right_parents_of_every_element():
    for parent in ("s", "w", "table", "correction", "t"):
        children = "\n".join(f"<{name}/>" for name in ELEMENTS)
        judged = check(document(f"<{parent}>{children}</{parent}>")).diagnostics
        refused = {
            place.line - 5
            for d in judged
            if d.rule == "misplaced-element"
            for place in (d, *d.related)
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
        element = ELEMENTS[each["xmltag"]]
        accepted = set(each["accepted_data"])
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
