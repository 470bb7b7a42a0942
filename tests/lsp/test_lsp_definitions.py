"""The editor checks and repairs set definitions as the command does."""

import pytest

from editor import editor
from support import run, run_json, write

pytestmark = pytest.mark.asyncio
LEGACY = """<set xmlns="http://ilk.uvt.nl/folia" xml:id="tags" type="closed">
  <class xml:id="N" label="noun & 😀"/>
  <clas xml:id="V" label="verb"/>
</set>
"""
TURTLE = """@prefix skos: <http://www.w3.org/2004/02/skos/core#> .
@prefix : <https://example.org/tags#> .

:set a skos:Collection ; skos:notation "tags" ; skos:member :N, :V .
:N a skos:Concept ; skos:prefLabel "😀" ; skos:notation "N" .
:V a skos:Concept ; skos:prefLabel "😀" ; skos:notaton "V" .
"""


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("tags.foliaset.xml", LEGACY),
        ("tags.xml", LEGACY),
        pytest.param("tags.ttl", TURTLE, marks=pytest.mark.rdf),
        pytest.param("tags.ttl", TURTLE.replace('"N" .', '"N"'), marks=pytest.mark.rdf),
    ],
    ids=["legacy", "plain name", "turtle", "broken turtle"],
)
async def test_a_definition_gets_the_findings_and_repairs_of_the_command(name, text):
    text = text.replace("\n", "\r\n")
    path = write(name, text)
    expected = run_json(path)[1][name]
    run("--fix", "--unsafe-fixes", path)
    assert expected and run_json(path)[1][name] == []
    async with editor() as e:
        buffer = await e.open(text, name)
        assert buffer.rules == expected
        for _ in expected:
            await buffer.apply((await buffer.actions(buffer.diagnostics[0]))[0])
        assert (buffer.text.encode(), buffer.rules) == (path.read_bytes(), [])
        assert await buffer.hover('"|V"') is None and await buffer.definitions('"|V"') == []
        assert not e.client.log_messages


@pytest.mark.rdf
async def test_other_turtle_gets_nothing():
    people = "@prefix foaf: <http://xmlns.com/foaf/0.1/> .\n<#me> a foaf:Person"
    async with editor() as e:
        assert (await e.open(people, "people.ttl")).diagnostics == []
