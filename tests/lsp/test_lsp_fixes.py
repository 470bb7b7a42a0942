import re

import pytest

from editor import editor, until
from support import BAD, document, run, sentence, write

pytestmark = pytest.mark.asyncio
MISSPELT = BAD.replace('set="univeral"', 'st="universal"')
HARMFUL = """
from foliavalidator import rule
from foliavalidator.edits import Fix, SetText

@rule("too-long", on="t")
def too_long(texts, document):
    "Its repair loses a word."
    for text in texts:
        if " " in text.text:
            fix = Fix("cut it", (SetText(document.position(text), "one"),), safe=True)
            yield document.finding(text, "too long", fix=fix)
"""


@pytest.mark.parametrize("kind", ["neovim", "emacs", "visual-studio-code", None])
async def test_a_quick_fix_makes_one_small_change(kind):
    async with editor(kind=kind) as e:
        buffer = await e.open(MISSPELT.replace("\n", "\r\n"))
        action, *_ = await buffer.actions(buffer.only("unknown-attribute")[0])
        assert (action.edit is None) == (kind in ("neovim", "visual-studio-code"))
        assert action.title.endswith("(unsafe)") and not action.is_preferred
        assert await buffer.apply(action) == [("", "e")]
        assert buffer.text == BAD.replace("univeral", "universal").replace("\n", "\r\n")


async def test_each_place_of_a_cause_has_its_own_squiggle_and_fix():
    text = document("\n".join(f"<s><t>😀 {n} &eacute; b</t></s>" for n in range(3)))
    async with editor() as e:
        buffer = await e.open(text)
        assert [buffer.covered(each.range) for each in buffer.only("malformed-xml")] == [
            "&eacute;"
        ] * 3
        one, _ = await buffer.actions(buffer.only("malformed-xml")[1])
        assert one.is_preferred and "unsafe" not in one.title
        await buffer.apply(one)
        assert buffer.text == text.replace("1 &eacute;", "1 &#233;")
        _, both = await buffer.actions(buffer.only("malformed-xml")[1])
        assert await buffer.apply(both) == [("eacute", "#233")] * 2
        assert buffer.rules == []


async def test_the_fix_of_one_offset_leaves_the_others_of_its_cause():
    words = "".join(
        f'\n<w><t offset="{at}">{w}</t></w>' for at, w in [(0, "éé"), (5, "a"), (7, "b")]
    )
    async with editor() as e:
        buffer = await e.open(document(f"<s><t>éé a b</t>{words}</s>" * 2))
        await buffer.apply((await buffer.actions(buffer.only("wrong-offset")[1]))[0])
        assert re.findall(r'offset="(.)"', buffer.text) == list("055057")


async def test_a_fix_waits_for_the_one_that_it_builds_on():
    async with editor(kind="visual-studio-code") as e:
        buffer = await e.open(MISSPELT.replace("<t>its", "<t>its &"))
        action, *_ = await buffer.actions(buffer.only("unknown-attribute")[0])
        assert "repaired first" in action.disabled.reason
        assert (action.edit, action.data) == (None, None)
        await buffer.apply((await buffer.actions(buffer.only("malformed-xml")[0]))[0])
        action, *_ = await buffer.actions(buffer.only("unknown-attribute")[0])
        assert await buffer.apply(action) == [("", "e")]


async def test_fix_all_does_what_the_command_does():
    text = BAD.replace("<token-annotation/>", "").replace("<t>Oslo o", "<desc>R&D</desc><t>Oslo o")
    path = write("b.folia.xml", text)
    run("--fix", path)
    async with editor() as e:
        buffer = await e.open(text)
        (action,) = await buffer.actions(only="source")
        assert action.kind == "source.fixAll"
        assert len(await buffer.apply(action)) > 1
        assert buffer.text == path.read_text("utf-8") and "univeral" in buffer.text
        assert await buffer.actions(only="source.fixAll") == []


ENTITY = '<entity class="per"><wref id="w1"/></entity>'
WORD = '<w xml:id="w1"><t>Ad😀</t></w>'


@pytest.mark.parametrize(
    ("rule", "body"),
    [
        ("forward-wref", f"<s>\n  <entities>{ENTITY}</entities>\n  {WORD}\n</s>"),
        ("misplaced-element", f"<s>\n  {WORD}\n  {ENTITY}\n  {ENTITY}\n</s>"),
        ("stray-text", "<p>Ad😀 left.</p>\n<p>She came back.</p>"),
    ],
)
async def test_a_fix_that_moves_or_wraps_does_what_the_command_does(rule, body):
    text = document(body, '<text-annotation/><entity-annotation set="names"/>')
    text = text.replace("\n", "\r\n")
    path = write("b.folia.xml", text)
    assert run("--fix", "--unsafe-fixes", path).returncode == 0
    async with editor() as e:
        buffer = await e.open(text)
        actions = await buffer.actions(buffer.only(rule)[0])
        *_, for_all_places = [each for each in actions if not each.title.startswith("Remove")]
        await buffer.apply(for_all_places)
        assert (buffer.text.encode(), buffer.rules) == (path.read_bytes(), [])


async def test_a_repair_takes_along_what_it_would_break_and_nothing_else():
    paragraph = f"<p><t>a harbor</t>{sentence('a harbor', 'a', 'harbour')}</p>"
    async with editor() as e:
        buffer = await e.open(document(paragraph * 2))
        first, _ = buffer.only("text-mismatch")
        await buffer.apply((await buffer.actions(first))[0])
        assert buffer.rules == ["text-mismatch"] and buffer.text.count(paragraph) == 1


async def test_the_guard_refuses_a_repair_that_loses_text():
    plugin = write("harmful.py", HARMFUL)
    text = document("<s><t>one two</t></s>")
    async with editor("--plugin", plugin) as e:
        buffer = await e.open(text)
        for only in ("quickfix", "source.fixAll"):
            (action,) = await buffer.actions(buffer.only("too-long")[0], only)
            assert (await e.client.code_action_resolve_async(action)).edit is None
            await until(lambda: e.client.messages)
            assert 'would drop "two"' in e.client.messages.pop().message
    async with editor("--plugin", plugin, kind=None) as e:
        buffer = await e.open(text)
        assert await buffer.actions(buffer.only("too-long")[0]) == []


async def test_an_action_for_an_earlier_text_changes_nothing():
    async with editor() as e:
        buffer = await e.open(MISSPELT)
        action, *_ = await buffer.actions(buffer.only("unknown-attribute")[0])
        await buffer.replace("<text>", "<text>\n")
        await buffer.actions(buffer.only("unknown-attribute")[0])
        assert (await e.client.code_action_resolve_async(action)).edit is None


async def test_a_letter_that_the_declared_encoding_lacks_becomes_a_reference():
    text = BAD.replace("UTF-8", "ISO-8859-1").replace("Oslo", "Osl&#337;")
    async with editor() as e:
        buffer = await e.open(text)
        await buffer.apply((await buffer.actions(buffer.only("wref-text-mismatch")[0]))[0])
        assert 't="Osl&#337;"' in buffer.text


async def test_the_choices_of_a_fault_are_actions_that_are_never_preferred():
    text = document('<w datetime="01-02-2019"/>\n<w datetime="03-04-2019"/>')
    async with editor() as e:
        buffer = await e.open(text)
        actions = await buffer.actions(buffer.only("invalid-attribute-value")[0])
        assert [(each.title, bool(each.is_preferred)) for each in actions] == [
            ("Remove the attribute datetime", False),
            ('Write datetime="2019-02-01T00:00:00"', False),
            ('Write datetime="2019-01-02T00:00:00"', False),
        ]
        await buffer.apply(actions[1])
        assert buffer.text == text.replace("01-02-2019", "2019-02-01T00:00:00")
