import asyncio
from pathlib import Path

import pytest
from lsprotocol import types

from foliavalidator.lsp.check import MAX_SHOWN
from foliavalidator.lsp.documents import LARGEST_LIVE, PAUSE

from editor import editor, until
from support import BAD, FIXTURES, GOOD, check, document, rules, run, write

pytestmark = pytest.mark.asyncio
PLUGIN = """
import os, sys, time
from foliavalidator import rule
print("loaded", flush=True)

@rule("moody", on="t")
def moody(texts, document):
    "Does as the text says."
    for text in texts:
        print("Content-Length: 5\\r\\n\\r\\n", flush=True)
        os.write(1, b"Content-Length: 5\\r\\n\\r\\n")
        if text.text == "raise":
            raise KeyError("oops")
        if text.text == "exit":
            sys.exit(3)
        if text.text == "wait":
            open("started", "w").close()
            while not os.path.exists("go"):
                time.sleep(0.01)
        if text.text != "fine":
            yield document.finding(text, text.text)
"""


async def test_the_findings_are_the_commands_and_follow_the_editors_text():
    write("a.folia.xml", GOOD)
    async with editor() as e:
        buffer = await e.open(BAD)
        expected = check(BAD).diagnostics
        for shown, reported in zip(buffer.diagnostics, expected, strict=True):
            assert shown.code == reported.rule
            assert shown.range.start == types.Position(reported.line - 1, reported.column - 1)
            assert shown.range.end == types.Position(reported.end_line - 1, reported.end_column - 1)
            assert shown.message.startswith(reported.message) and reported.help in shown.message
            assert shown.code_description.href.startswith("https://")
            related = shown.related_information or ()
            assert [(r.location.range.start.line + 1, r.message) for r in related] == [
                (r.line, r.message) for r in reported.related
            ]
        assert "text-mismatch" in buffer.rules
        assert "text-mismatch" not in await buffer.replace("harbor", "harbour")
        e.client.text_document_did_close(types.DidCloseTextDocumentParams(buffer.id))
        await buffer.published()
        assert buffer.diagnostics == []


@pytest.mark.parametrize(
    ("encoding", "end", "start"),
    [("utf-8", "\r", ""), ("utf-16", "\r\n", "\ufeff"), ("utf-32", "\n", "")],
)
async def test_ranges_are_in_the_editors_units(encoding, end, start):
    body = '<s><t>😀é\u2028\x85x</t></s><s colour="😀"\n><t>y</t></s>'
    async with editor(encoding=encoding) as e:
        buffer = await e.open(start + document(body).replace("\n", end))
        await buffer.replace("colour", "hue")
        (diagnostic,) = buffer.only("unknown-attribute")
        assert buffer.covered(diagnostic.range) == f'<s hue="😀"{end}>'


async def test_half_typed_xml_keeps_the_other_findings():
    async with editor() as e:
        for n, typed in enumerate(["<", "<w ", '<w xml:id="', "</", "&"]):
            buffer = await e.open(BAD, f"{n}.xml")
            before = buffer.rules
            after = await buffer.replace("  </text>", f"{typed}\n  </text>")
            assert "malformed-xml" in after
            assert after[: len(before)] == before


async def test_other_vocabularies_get_nothing_unless_the_name_says_folia():
    others = [
        "",
        "<",
        "<html><p>",
        '<project xmlns="urn:x"><a b="</project>',
        "<!-- <FoLiA> --><a/>",
        '<set xmlns="urn:x"><member </set>',
        f"<record>{GOOD.partition('?>')[2]}<",
    ]
    async with editor() as e:
        for n, text in enumerate(others):
            assert (await e.open(text, f"{n}.xml")).diagnostics == []
        assert (await e.open("<html/>", "a.folia")).rules == ["not-folia"]
        assert (await e.open("<html/>", "a.folia.xml")).rules == ["not-folia"]
        assert "malformed-xml" in (await e.open(BAD.replace("<FoLiA", "<w <FoLiA"), "b.xml")).rules


async def test_a_declared_encoding_is_not_applied_again():
    async with editor() as e:
        for name in ("ISO-8859-1", "UTF-16"):
            assert (await e.open(GOOD.replace("UTF-8", name), f"{name}.xml")).rules == []
        unknown = GOOD.replace("UTF-8", "UFT-8")
        assert (await e.open(unknown)).rules == rules(unknown) != []


async def test_configuration_is_found_from_the_document_and_read_again():
    write("foliavalidator.toml", 'select = ["duplicate-id"]')  # in the server's own folder
    config = write(
        "corpus/foliavalidator.toml",
        'exclude = ["drafts/"]\n[[overrides]]\npaths = ["old/**"]\ndisable = ["text-mismatch"]',
    )
    async with editor(workspace="corpus") as e:
        assert (await e.open(BAD, "untitled:1")).rules == rules(BAD)
        assert (await e.open(BAD, "corpus/drafts/a.folia.xml")).rules == []
        old = await e.open(BAD, "corpus/old/a.xml")
        assert old.rules == rules(BAD, disable=["text-mismatch"]) != rules(BAD)
        write(config, "selct = []")
        await old.published()
        assert 'no key "selct"' in old.diagnostics[0].message
        write("corpus/old/foliavalidator.toml", 'select = ["text-mismatch"]')
        assert await old.published() == ["text-mismatch"]


async def test_a_uri_with_localhost_keeps_its_configuration():
    write("my corpus/foliavalidator.toml", 'select = ["text-mismatch"]')
    uri = Path("my corpus/a.xml").absolute().as_uri().replace("file://", "file://localhost")
    async with editor() as e:
        assert (await e.open(BAD, uri)).rules == ["text-mismatch"]


@pytest.mark.parametrize(
    "flags", [["--stdio"], ["--stdio", "--clientProcessId=1"], ["--clientProcessId", "1"]]
)
async def test_the_flags_that_editors_add_are_accepted(flags):
    async with editor(*flags) as e:
        assert (await e.open(BAD)).rules == rules(BAD)


async def test_the_baseline_hides_known_places_and_is_not_used_up():
    text = document('<s colour="a" xml:id="s1"/>\n<s xml:id="s2"/>')
    write("corpus/a.folia.xml", text)
    write("corpus/foliavalidator.toml", 'baseline = "known.json"')
    async with editor() as e:
        buffer = await e.open(text, "corpus/a.folia.xml")
        assert "cannot use the baseline" in buffer.diagnostics[0].message
        assert run("--write-baseline", "corpus/known.json", "corpus").returncode == 0
        assert await buffer.published() == []
        assert await buffer.replace(' colour="a" ', "  ") == []
        assert await buffer.replace("<s  ", '<s colour="a" ') == []
        await buffer.replace('"s2"', '"s2" colour="a"')
        (new,) = buffer.only("unknown-attribute")
        assert "s2" in buffer.covered(new.range)


async def test_the_baseline_follows_a_document_that_is_renamed_twice():
    text = document('<s colour="a" xml:id="s1"/>')
    path = write("a.xml", text)
    write("foliavalidator.toml", 'baseline = "known.json"')
    run("--write-baseline", "known.json", ".")
    async with editor() as e:
        for name in ("a.xml", "b.xml", "c.xml"):
            path = path.rename(name)
            assert (await e.open(text, name)).diagnostics == []


async def test_plugins_need_trust():
    write("foliavalidator.toml", f"plugins = ['{FIXTURES / 'plugins/low_confidence.py'}']")
    async with editor() as e:
        assert (await e.open(GOOD)).rules == []
        assert "--config to trust it" in e.client.messages[0].message
    async with editor("--config", "foliavalidator.toml") as e:
        assert (await e.open(GOOD)).rules == ["low-confidence"]


async def test_sets_are_downloaded_only_if_deep():
    requests = []

    async def note(reader, writer):
        requests.append(await reader.readline())
        writer.write(b"HTTP/1.0 404 Not Found\r\n\r\n")
        writer.close()

    async with await asyncio.start_server(note, "127.0.0.1") as host:
        text = GOOD.replace('"tags"', f'"http://127.0.0.1:{host.sockets[0].getsockname()[1]}/t"')
        async with editor("--allow-host", "127.0.0.1") as e:
            buffer = await e.open(text)
            assert requests == []
            write("foliavalidator.toml", "deep = true")
            await buffer.published()
            assert requests


async def test_a_plugin_that_prints_or_fails_does_not_end_the_server():
    async with editor("--plugin", write("moody.py", PLUGIN)) as e:
        buffer = await e.open(document("<s><t>raise</t></s>"))
        assert buffer.rules == ["internal-error"]
        assert "KeyError: 'oops'" in e.client.log_messages[0].message
        assert await buffer.replace("raise", "exit") == ["internal-error"]
        assert await buffer.replace("exit", "other") == ["moody"]


async def test_an_outdated_check_is_dropped(tmp_path):
    async with editor("--plugin", write("moody.py", PLUGIN)) as e:
        buffer = await e.open(document("<s><t>fine</t></s>"))
        at = buffer.text.index("fine")
        buffer.splice(at, at + 4, "wait")
        await until((tmp_path / "started").exists)
        buffer.splice(at, at + 4, "fine")
        # It answers while the check is stuck, and by then has seen the change.
        elsewhere = types.HoverParams(types.TextDocumentIdentifier("untitled:2"), buffer.at("|<"))
        assert await e.client.text_document_hover_async(elsewhere) is None
        write("go", "")
        assert await buffer.published() == []


async def test_a_large_document_is_checked_on_saving():
    async with editor() as e:
        buffer = await e.open(BAD + f"<!--{'x' * LARGEST_LIVE}-->")
        assert "text-mismatch" in buffer.rules
        at = buffer.text.index("harbor")
        buffer.splice(at, at + 6, "harbour")
        await until(lambda: e.client.messages)
        assert "saving checks it" in e.client.messages[0].message
        await asyncio.sleep(3 * PAUSE)
        await e.open(GOOD, "b.xml")  # checks are made in turn
        assert buffer.uri not in e.client.diagnostics
        e.client.text_document_did_save(types.DidSaveTextDocumentParams(buffer.id))
        assert "text-mismatch" not in await buffer.published()


async def test_a_flood_of_findings_is_cut_and_counted():
    async with editor() as e:
        buffer = await e.open(document('<s colour="a"/>\n' * (MAX_SHOWN + 7)))
        assert len(buffer.only("unknown-attribute")) == MAX_SHOWN
        assert buffer.only("too-many-diagnostics")[0].message.startswith("7 more")


async def test_wrong_calls_name_their_cause():
    assert "takes no paths" in run("--lsp", "a.xml").stderr
    assert "does not go with --fix" in run("--lsp", "--fix").stderr
    assert "need --lsp" in run("--stdio").stderr
    left = run("--lsp", input="")
    assert (left.returncode, left.stdout, left.stderr) == (1, "", "")
