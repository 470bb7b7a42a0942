"""Faults that a stored baseline knows stay known, however they are reported now."""

import shutil
from pathlib import Path

import pytest

from support import FIXTURES, run_json, write

SCRIPT = "script.folia.xml"


@pytest.fixture(params=["baseline-1.json", "baseline-2.json"])
def flags(request):
    """Earlier releases wrote these baselines. Never regenerate them."""
    shutil.copytree(FIXTURES / "stored/one-cause", ".", dirs_exist_ok=True)
    return ["--strict", "--baseline", request.param]


def test_all_faults_stay_known(flags):
    assert run_json(SCRIPT)[0] == 1
    assert run_json(*flags, SCRIPT) == (0, {SCRIPT: []})


@pytest.mark.parametrize(
    ("addition", "rule"),
    [
        (
            '<event xml:id="new" class="speech"><t>Nobody has said this before now.</t>'
            '<event class="stage"><t>Bows.</t></event></event>',
            "text-mismatch",
        ),
        (
            '<s xml:id="new"><w xml:id="w"><t>Kim</t></w>'
            '<entities><entity class="per"><wref id="#w"/></entity></entities></s>',
            "unresolved-wref",
        ),
    ],
)
def test_a_further_place_of_a_known_cause_is_new(flags, addition, rule):
    write(SCRIPT, Path(SCRIPT).read_text("utf-8").replace("</text>", f"{addition}</text>"))
    assert run_json(*flags, SCRIPT) == (1, {SCRIPT: [rule]})


def test_broken_tags_stay_known_although_they_are_explained_in_other_words():
    shutil.copytree(FIXTURES / "stored/broken-tags", ".", dirs_exist_ok=True)
    name = "tags.folia.xml"
    assert run_json(name) == (1, {name: ["malformed-xml"] * 6})
    assert run_json("--baseline", "baseline-2.json", name) == (0, {name: []})
