"""No new fault passes a baseline, no repair is blocked, and nothing goes unchecked in silence."""

import io
import json
import os
import random
import shutil
import subprocess
import unicodedata
import zipfile
from dataclasses import replace
from pathlib import Path

import pytest

from foliavalidator.corpus.baseline import Baseline
from foliavalidator.engine.registry import RULES
from foliavalidator.inputs.source import Source

from cases import CASE_PATHS, SCENARIO_PATHS
from faults import choose, with_faults
from recall import valid_texts
from support import (
    BAD,
    FIXTURES,
    GOOD,
    check,
    document,
    faults,
    pack,
    run,
    run_json,
    sentence,
    write,
)

RED = '<s colour="red"/>'
LOST = '<entity><wref id="gone"/></entity>'
KNOWN = ("--baseline", "known.json")


def new_faults(before, after):
    """What a baseline of the first content lets through of the second, as errors and warnings."""
    Path("known.json").unlink(missing_ok=True)
    path = str(write("a.xml", after))
    recorder = Baseline("known.json", may_be_new=True)
    recorder.record(replace(check(before), path=path))
    recorder.write()
    left = Baseline("known.json").without_known(check(Path(path)), source=Source(path, path))
    return [each for each in left.diagnostics if each.severity != "note"]


def stored():
    files = json.loads(Path("known.json").read_text("utf-8"))["files"]
    return {path: sorted({row[0] for row in entry["faults"]}) for path, entry in files.items()}


def summary(*arguments):
    return json.loads(run("--format", "json", *arguments).stdout)["summary"]


@pytest.mark.parametrize("seed", range(6))
def test_every_added_fault_fails_the_gate_and_no_removal_does(seed):
    chance = random.Random(seed)
    for text in [*valid_texts([FIXTURES / "valid"]).values()] * 10:
        chosen = choose(text, chance.randint(3, 6), chance)
        one = chance.choice(chosen)
        more, fewer = (
            with_faults(text, chosen),
            with_faults(text, [f for f in chosen if f is not one]),
        )
        # More uses of a declaration that is known to be missing stay known.
        is_another_use = one.kind.name == "undeclared set" and 'set="other"' in fewer
        assert new_faults(fewer, more) or is_another_use, one
        assert new_faults(more, fewer) == [], one


def paragraph(*words):
    return f"<p><t>one. two. three.</t>{''.join(f'<s><t>{word}.</t></s>' for word in words)}</p>"


@pytest.mark.parametrize(
    ("before", "after", "rule"),
    [
        (paragraph("onx", "two", "three"), paragraph("onx", "two", "thrxe"), "text-mismatch"),
        (paragraph("onx", "two", "three"), paragraph("onx", "twx", "three"), "text-mismatch"),
        ('<s n="&"/>', '<s n="&"/>' + RED, "unknown-attribute"),
        ('<s n="&"/>', '<s n="&&"/>', "malformed-xml"),
        (f"<entities>{LOST}</entities>", f"<entities>{LOST * 2}</entities>", "unresolved-wref"),
        (
            '<s><w><t offset="0">a</t></w></s>',
            '<s><w><t offset="0">a</t></w></s>' * 2,
            "offset-without-reference",
        ),
        (
            '<w xml:id="a" colour="red"/><w xml:id="b"/>',
            '<w xml:id="a"/><w xml:id="b" colour="red"/>',
            "unknown-attribute",
        ),
    ],
)
def test_no_known_fault_hides_a_new_one(before, after, rule):
    assert [each.rule for each in new_faults(document(before), document(after))] == [rule]


def test_an_empty_misplaced_element_in_a_word_does_not_hide_a_stale_hint():
    body = '<s><w xml:id="w"><t>a</t><row/></w><entities><entity><wref id="w" t="a"/></entity></entities></s>'
    (found,) = new_faults(document(body), document(body.replace('t="a"', 't="b"')))
    assert found.rule == "wref-text-mismatch"


def test_two_broken_tags_that_cancel_out_do_not_hide_the_words_between_them():
    before = document("""
  <s>
    <t>one two three</t>
    <w>
      <t>one</t>
      <pos class="N">
    </w>
    <w>
      <t>two</t>
    </w>
      <t>three</t>
    </w>
  </s>""")
    assert [each.rule for each in faults(before)] == ["malformed-xml"] * 2
    (found,) = new_faults(before, before.replace("<t>two", "<t>twx"))
    assert found.rule == "text-mismatch"


def test_a_missing_end_tag_and_the_misspelt_one_after_it_are_repaired_one_by_one():
    both = document("<s><w><t>a</t></sx>")
    assert len(faults(both)) == 2
    for repaired in ("</w></sx>", "</s>"):
        assert new_faults(both, both.replace("</sx>", repaired)) == []


def test_the_new_place_of_a_known_cause_is_the_one_that_is_shown():
    spans = [f'\n<entities xml:id="e{n}">{LOST}</entities>' for n in range(3)]
    (found,) = new_faults(document("".join(spans[:2])), document("".join(spans)))
    assert (found.line, found.element_id, found.related) == (8, "e2", ())


def test_a_missing_declaration_is_known_by_its_set():
    def using(*sets, declared=""):
        content = document("".join(f'<w><pos set="{name}" class="N"/></w>' for name in sets))
        return content.replace('<pos-annotation set="_any"/>', declared)

    assert new_faults(using("tags"), using("tags", "tags", "tags")) == []
    (found,) = new_faults(using("tags"), using("tags", "tgas"))
    assert "tgas" in found.message
    one = '<pos-annotation set="tags"/>'
    assert new_faults(using("tags", "penn"), using("tags", "penn", "penn", declared=one)) == []


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ('<s xml:id="1"><w colour="red"/></s>', '<s xml:id="s1"><w colour="red"/></s>'),
        (
            '<s xml:id="a"/><s xml:id="a" colour="red"/>',
            '<s xml:id="a"/><s xml:id="b" colour="red"/>',
        ),
        ('<s id="a"><w colour="red"/></s>', '<s xml:id="a"><w colour="red"/></s>'),
        (
            '<p xml:id="a">{}</p><p xml:id="b"/>'.format(moved := sentence("a b", "a", "c")),
            f'<p xml:id="a"/><p xml:id="b">{moved}</p>',
        ),
        (sentence("a b c", "x", "y", "z"), sentence("a b c", "a", "y", "z")),
        (sentence("a b c", "a", "x", "c"), sentence("\n  a b\n  c ", "a", " x\n", "c")),
    ],
)
def test_a_change_that_only_repairs_moves_or_indents_passes(before, after):
    assert new_faults(document(before), document(after)) == []


def test_a_moved_file_is_followed_and_a_copy_is_new():
    (
        write("old/a.xml", BAD),
        write("old/b.xml", document(RED, id="news")),
        run("--write-baseline", "known.json", "old"),
    )
    os.rename("old", "new"), os.rename("new/a.xml", "new/z.xml")
    assert run_json(*KNOWN, "new") == (0, {"new/b.xml": [], "new/z.xml": []})
    assert run(*KNOWN, "new/z.xml").returncode == 0
    assert run(*KNOWN, "--prune-baseline", "new").returncode == 0
    assert list(stored()) == ["new/b.xml", "new/z.xml"]
    shutil.copy("new/z.xml", "new/copy.xml")
    status, found = run_json(*KNOWN, "new")
    assert (status, [path for path in found if found[path]]) == (1, ["new/copy.xml"])


def test_paths_match_in_any_normal_form():
    composed, decomposed = (unicodedata.normalize(form, "é.xml") for form in ("NFC", "NFD"))
    run("--write-baseline", "known.json", write(decomposed, "no XML"))
    os.rename(decomposed, composed)
    assert run(*KNOWN, composed).returncode == 0


def test_the_order_and_the_names_of_files_that_share_ids_make_no_difference():
    for name, ids in (("a", "xy"), ("b", "yx")):
        write(f"{name}.xml", document("".join(f'<s xml:id="{id_}"/>' for id_ in ids), id=name))
    expected = (1, {"a.xml": [], "b.xml": ["duplicate-corpus-id"]})
    assert (
        run_json("--corpus", "a.xml", "b.xml") == run_json("--corpus", "b.xml", "a.xml") == expected
    )
    run("--corpus", "--write-baseline", "known.json", ".")
    os.rename("b.xml", "0.xml")
    found = summary("--corpus", *KNOWN, ".")
    assert (found["errors"], found["stale"]) == (0, 0)
    write("c.xml", document('<s xml:id="x"/>', id="c"))
    assert run("--corpus", *KNOWN, ".").returncode == 1
    os.remove("c.xml"), os.remove("0.xml")
    assert summary("--corpus", *KNOWN, ".")["stale"] == 2


@pytest.mark.parametrize("flags", [("--select", "ids"), ("--disable", "attributes")])
def test_entries_of_rules_that_did_not_run_stay(flags):
    run("--write-baseline", "known.json", write("a.xml", document(RED + '<s xml:id="1"/>')))
    write("a.xml", document(RED))
    assert summary(*KNOWN, *flags, "a.xml")["stale"] == 1
    run("--write-baseline", "known.json", *flags, "a.xml")
    assert stored() == {"a.xml": ["unknown-attribute"]}


def test_pruning_removes_what_is_gone_and_adds_nothing():
    (
        write("c/a.xml", document(RED + '<s xml:id="1"/>', id="a")),
        write("c/b.xml", document(RED, id="b")),
    )
    (
        write("foliavalidator.toml", 'baseline = "known.json"'),
        run("--write-baseline", "known.json", "c"),
    )
    write("c/a.xml", document(RED + "<verse/>", id="a")), os.remove("c/b.xml")
    assert (summary("c")["stale"], summary("c/a.xml")["stale"]) == (2, 1)
    assert run_json("--prune-baseline", "c") == (1, {"c/a.xml": ["unknown-element"]})
    assert (stored(), summary("c")["stale"]) == ({"c/a.xml": ["unknown-attribute"]}, 0)
    assert run_json("--no-baseline", "c")[1] == {
        "c/a.xml": ["unknown-attribute", "unknown-element"]
    }


def test_a_file_that_is_cut_off_keeps_its_entries():
    run("--write-baseline", "known.json", write("a.xml", BAD))
    before = stored()
    assert run("--prune-baseline", "known.json", write("a.xml", BAD[:-200])).returncode == 1
    assert stored() == before


def test_a_baseline_of_format_1_knows_the_conformance_cases_of_its_time():
    """Release 0.1 wrote it. Never regenerate it."""
    path = FIXTURES / "stored/conformance-baseline-1.json"
    before = path.read_bytes()
    # Cases that were added later are not in it.
    cases = [path.parent / name for name in json.loads(before)["files"]]
    listed = write("cases.txt", "\n".join(str(case.resolve()) for case in cases))
    found = summary("--strict", "--baseline", path, "--files-from", listed)
    assert (found["errors"], found["warnings"], found["baselined"] > 600) == (0, 0, True)
    assert path.read_bytes() == before


@pytest.mark.rdf
def test_format_1_is_followed_pruned_and_strict_about_new_faults():
    shutil.copytree(FIXTURES / "stored/1", ".", dirs_exist_ok=True)
    os.renames("corpus/faulty.folia.xml", "corpus/moved/faulty.folia.xml")
    assert run("--prune-baseline", "corpus").returncode == run("corpus").returncode == 0
    path = Path("corpus/moved/faulty.folia.xml")
    write(path, path.read_text("utf-8").replace("</text>", "<verse/></text>"))
    assert run_json(path) == (1, {path.as_posix(): ["unknown-element"]})


def test_format_1_says_so_where_it_knows_only_that_a_file_is_broken():
    write("known.json", '{"version": 1, "files": {"a.xml": {"malformed-xml": {"": 1}}}}')
    done = run(*KNOWN, write("a.xml", document('<s n="&"/>' + RED)))
    assert (done.returncode, "only the first fault of a.xml" in done.stderr) == (0, True)
    assert run(*KNOWN, write("a.xml", document(RED))).returncode == 1


@pytest.mark.parametrize(
    "flags", [["."], ["--skip-unrelated", "a.xml", "b.folia.xml", "c.folia", "d.xml"]]
)
def test_a_document_that_was_overwritten_is_not_skipped(flags):
    run("--write-baseline", "known.json", write("a.xml", BAD))
    for name in ("a.xml", "b.folia.xml", "c.folia", "d.xml"):
        write(name, "<html><body>502</body></html>")
    status, found = run_json(*KNOWN, *flags)
    assert (status, list(found.values())) == (1, [["not-folia"]] * 3)


def test_an_archive_inside_an_archive_is_named():
    with zipfile.ZipFile(inner := io.BytesIO(), "w") as archive:
        archive.writestr("a.xml", BAD)
    pack("outer.zip", {"a.xml": GOOD, "inner.zip": inner.getvalue()})
    assert run_json("outer.zip") == (
        3,
        {"outer.zip!/a.xml": [], "outer.zip!/inner.zip": ["unreadable-file"]},
    )
    assert run("--exclude", "inner.zip", "outer.zip").returncode == 0


@pytest.mark.parametrize(
    ("flags", "why"),
    [
        ("sets", "--deep"),
        ("unresolved-link", "--corpus"),
        ("user-schema", "--schema"),
        ("ids --disable ids", "disabled"),
    ],
)
def test_a_selection_that_can_check_nothing_is_a_wrong_call(flags, why):
    done = run("--select", *flags.split(), write("a.xml", BAD))
    assert (done.returncode, why in done.stderr) == (2, True)


@pytest.mark.filterwarnings("ignore:.*so they check nothing")
def test_a_selected_rule_gives_its_findings_of_the_full_run_and_else_only_symptoms():
    families = ["quality", "treebank", "coverage"]
    ids = [rule.id for rule in RULES.values() if rule.family not in ("input", "plugin")]
    chance = random.Random(1)
    # A selection of rules for documents does not apply to a set definition.
    documents = [path for path in SCENARIO_PATHS.values() if not path.name.startswith("set-")]
    for path in (*CASE_PATHS, *documents):
        full = check(path, enable=families).diagnostics
        for id_ in sorted({each.rule for each in full}.intersection(ids) | {chance.choice(ids)}):
            found = check(path, select=[id_], chunk_size=512).diagnostics
            expected = [
                each for each in full if each.rule == id_ or RULES[each.rule].family == "input"
            ]
            assert [each for each in found if each in expected] == expected, (path.name, id_)
            has_other_fault = any(each.rule != id_ for each in full)
            assert has_other_fault or list(found) == expected, (path.name, id_)


def test_the_cache_watches_the_data_of_a_plugin():
    plugin = """
from pathlib import Path
from foliavalidator import rule

@rule("banned", on="t", reads="banned.txt")
def banned(texts, document):
    words = Path(__file__).with_name("banned.txt").read_text().split()
    return [document.finding(text, "banned") for text in texts if text.text in words]
"""
    call = [
        "--cache",
        "--cache-dir",
        "cache",
        "--plugin",
        write("house/rules.py", plugin),
        write("a.xml", document("<s><t>a</t></s>")),
    ]
    assert [(write("house/banned.txt", word), run(*call).returncode)[1] for word in "bab"] == [
        0,
        1,
        0,
    ]


@pytest.mark.skipif(not shutil.which("git"), reason="no git on PATH")
def test_tracked_takes_the_documents_in_the_index():
    assert run("--tracked", env={"GIT_CEILING_DIRECTORIES": str(Path.cwd().parent)}).returncode == 2
    write("a.xml", GOOD), write("notes.txt", "x"), write("draft.xml", BAD)
    subprocess.run(["git", "init", "-q"], check=True)
    assert run("--tracked", "--skip-unrelated").returncode == 0
    subprocess.run(["git", "add", "a.xml", "notes.txt"], check=True)
    assert run_json("--tracked") == (0, {"a.xml": []})
