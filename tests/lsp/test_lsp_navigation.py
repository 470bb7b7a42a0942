import pytest

from editor import editor
from support import GOOD, document

pytestmark = pytest.mark.asyncio


@pytest.mark.parametrize("typed", ["", "<", '<w xml:id="', "</", "&"])
async def test_references_lead_both_ways_also_while_typing(typed):
    text = GOOD.replace('<w xml:id="cafe.w.2">', f'{typed}\n<!-- 😀 <w> --><w xml:id="cafe.w.2">')
    async with editor() as e:
        buffer = await e.open(text)
        assert await buffer.definitions('<wr|ef id="cafe.w.2"') == [("w", "cafe.w.2")]
        assert await buffer.definitions('"N" processor="tag|ger"') == [("processor", "tagger")]
        assert await buffer.references('<w xml:id="cafe|.w.1"') == [("wref", "cafe.w.1")] * 2
        places = await buffer.references('<annotator processor="|tagger', with_definition=True)
        assert [name for name, _ in places] == ["annotator", "processor", "pos"]
        assert await buffer.hover('<wref id="cafe.|w.2"') == "closed"
        assert await buffer.hover("<depend|ency class") == "closed Zoë"
        assert await buffer.hover("It rai|ned") is None
        assert await buffer.definitions("It rai|ned") == []


async def test_a_ref_leads_to_its_target_in_this_document_only():
    body = (
        '<p xml:id="p"><t>a</t><str><t offset="0" ref="p">a</t></str><ref id="n"/>'
        '<ref xlink:href="other.xml" id="n"/><ref id="gone"/></p><note xml:id="n"/>'
    )
    async with editor() as e:
        buffer = await e.open(document(body, metadata='<meta id="n">x</meta>'))
        assert await buffer.definitions('ref="|p"') == [("p", "p")]
        assert await buffer.definitions('<ref id="|n"') == [("note", "n")]
        assert await buffer.definitions('"other.xml" id="|n"') == []
        assert await buffer.definitions('id="|gone"') == []
        assert await buffer.references("<no|te xml") == [("ref", "n")]


async def test_a_hover_is_the_corrected_text_and_no_markdown():
    words = '<wref id="cafe.w.3"/><wref id="cafe.w.4"/><wref id="cafe.w.5"/>'
    text = GOOD.replace('<wref id="cafe.w.1" t="Zoë"/>', words, 1)
    async with editor() as e:
        buffer = await e.open(text.replace("café<", "![x](y)<"))
        assert await buffer.hover("<ent|ity class") == "the ![x](y)."
