"""What the report says and what the repairs do, held against model-labelled scenarios."""

import re
from dataclasses import replace

import pytest

from foliavalidator import Options, validate
from foliavalidator.cli.command import parse
from foliavalidator.fixes.action import fix
from foliavalidator.fixes.requests import Decision
from foliavalidator.inputs.source import Source
from foliavalidator.settings.merging import Settings

from cases import OUTSIDE, SCENARIO_PATHS, SCENARIOS, SET_DIRS, needs_outside_sets, unreported
from support import FIXTURES, write

KEYS = "why flags errors findings at warns quiet rules says never fix unsafe keeps gets lacks matches choose drops"


def options_of(scenario):
    options = Options()
    if flags := scenario.get("flags"):
        options = Settings(parse(["--no-config", *flags.split()])).options
    return replace(options, offline=True, set_dirs=SET_DIRS)


def of(severity, report):
    return [each for each in report.diagnostics if each.severity == severity]


def assert_the_report(scenario, report):
    errors = of("error", report)
    warnings = of("warning", report)
    found = errors + warnings
    said = " ".join(
        " ".join([each.message, each.help or "", *(place.message for place in each.related)])
        for each in found
    )
    assert len(errors) == scenario.get("errors", len(errors)), said
    assert len(found) == scenario.get("findings", 0 if scenario.get("quiet") else len(found)), said
    assert set(scenario.get("rules", ())) <= {each.rule for each in report.diagnostics}
    assert unreported(scenario.get("at", ""), errors) == []
    assert unreported(scenario.get("warns", ""), warnings) == []
    assert re.search(scenario.get("says", ""), said, re.IGNORECASE), said
    assert "never" not in scenario or not re.search(scenario["never"], said, re.IGNORECASE), said


def assert_the_repair(scenario, mode, original, options):
    path = write(f"{mode}.xml", original)
    source = Source.from_path(str(path), options.limits, path.name)
    if mode == "choose":
        selected = replace(options, select=scenario["rules"][:1])
        fix(source, selected, unsafe=False, write=True, decision=Decision.parse(scenario[mode]))
        report = validate(path, options)
        assert scenario["rules"][0] not in {each.rule for each in report.diagnostics}
    else:
        report = fix(source, options, unsafe=mode == "unsafe", write=True).report
    repaired = path.read_bytes()
    texts = scenario.get("keeps", [])
    if scenario.get(mode) == "same":
        assert repaired == original, mode
    if scenario.get(mode) == "valid" or mode == "choose":
        assert [text for text in scenario.get("drops", []) if text.encode() in repaired] == []
        assert of("error", report) == [], mode
        assert repaired != original, mode
        texts = texts + scenario.get("gets", [])
    assert [text for text in texts if text.encode() not in repaired] == [], mode
    assert [text for text in scenario.get("lacks", []) if text.encode() in repaired] == [], mode
    assert re.search(scenario.get("matches", "").encode(), repaired), mode


@pytest.mark.parametrize("name", SCENARIOS)
def test_scenario(name):
    scenario = SCENARIOS[name]
    path = SCENARIO_PATHS[name]
    options = options_of(scenario)
    if options.deep and not OUTSIDE.is_dir() and needs_outside_sets(path):
        pytest.skip("its set definition is not part of this repository")
    assert_the_report(scenario, validate(path, options))
    for mode in ("fix", "unsafe", *scenario.keys() & {"choose"}):
        assert_the_repair(scenario, mode, path.read_bytes(), options)


def test_every_document_has_a_scenario_and_every_key_is_known():
    assert set((FIXTURES / "scenarios/cases").iterdir()) == set(SCENARIO_PATHS.values())
    assert {key for scenario in SCENARIOS.values() for key in scenario} <= set(KEYS.split())
