import pytest

from foliavalidator import UsageError
from foliavalidator.engine.registry import RULES
from foliavalidator.rules.requirements import MAX_PLACES

from support import check, document, faults, run, run_json, write

TAGGED = '<w><t>a</t><pos class="N"/><lemma class="a"/></w>'
BARE = "<w><t>b</t></w>"


def broken(content, chunk_size=65_536, **require):
    table = {key.replace("_", "-"): value for key, value in require.items()}
    found = faults(content, require=table, chunk_size=chunk_size)
    return [(each.rule, each.line, each.places) for each in found]


@pytest.mark.parametrize(
    ("version", "required", "passes"),
    [
        ("2.0.0", "2.0", True),
        ("2.5.3", "2", True),
        ("1.5.1", "2.0", False),
        ("2.4.9", "2.5", False),
    ],
)
def test_version(version, required, passes):
    found = broken(document(version=version), version=required)
    assert found == ([] if passes else [("required-version", 1, 1)])


@pytest.mark.parametrize(
    "body",
    [
        "<s><entities/></s>",
        '<s><w xml:id="w"/><altlayers><entities><entity><wref id="w"/></entity></entities></altlayers></s>',
        "<s/>",
    ],
    ids=["empty layer", "only an alternative", "only declared"],
)
def test_an_annotation_that_is_not_really_used(body):
    content = document(body, "<entity-annotation/>")
    assert broken(content, annotations=["sentence", "entity"]) == [("required-annotation", 1, 1)]


def test_an_annotation_at_the_end_of_a_long_document_counts():
    content = document(f"<s>{BARE * 500}<w><alt><pos class='N'/></alt></w>{TAGGED}</s>")
    assert broken(content, 256, annotations=["token", "pos", "alternative"]) == []


@pytest.mark.parametrize("chunk_size", [64, 65_536])
def test_words_without_an_annotation_are_one_error_for_each_type(chunk_size):
    content = document(f'<s>{TAGGED}\n{BARE}\n<w><pos class="N"/></w>\n{BARE}</s>')
    found = broken(content, chunk_size, on_every_word=["pos", "lemma"])
    assert sorted(found) == [("required-on-every-word", 6, 2), ("required-on-every-word", 6, 3)]


def test_corrections_count_as_made_and_alternatives_do_not_count():
    corrected = '<w><correction><new><pos class="N"/></new><original><pos class="V"/></original></correction></w>'
    replaced = f"<correction><new>{TAGGED}</new><original>{BARE}</original></correction>"
    alternative = '<w><alt><pos class="N"/></alt></w>'
    content = document(f"<s>{corrected}{replaced}\n{alternative}</s>")
    assert broken(content, on_every_word=["pos"]) == [("required-on-every-word", 6, 1)]


def test_a_type_that_is_required_twice_over_and_absent_is_one_error():
    found = broken(document(f"<s>{BARE}</s>"), annotations=["pos"], on_every_word=["pos"])
    assert found == [("required-annotation", 1, 1)]


def test_a_paragraph_that_the_tokeniser_skipped():
    skipped = "<p><t>b c</t><s><t>b</t></s><s><t>c</t></s></p>"
    content = document(f"<p>{TAGGED}</p>\n{skipped}\n<p/>")
    assert broken(content, on_every_word=["pos"]) == [("required-tokens", 6, 1)]
    assert broken(document(skipped), on_every_word=["pos"]) == []


@pytest.mark.parametrize("chunk_size", [64, 65_536])
@pytest.mark.parametrize(
    "path",
    [
        *("div", "quote", "event", "part", "ex", "ref", "list", "figure", "entry"),
        *("div div", "div utt", "entry term", "entry def", "list item", "figure caption"),
    ],
)
def test_untokenised_text_in_any_structure(path, chunk_size):
    def errors(content):
        for name in reversed(path.split()):
            content = f"<{name}>{content}</{name}>"
        body = f"<p>{TAGGED}</p>\n{content}"
        return broken(document(body), chunk_size, on_every_word=["pos"])

    assert errors('<t>b c</t><t class="ocr">b e</t>') == [("required-tokens", 6, 1)]
    assert errors(f"<t>{'a ' * 50}</t><part>{TAGGED * 50}</part>") == []


@pytest.mark.parametrize(
    ("body", "lines"),
    [
        ("<div>\n<p><t>b</t></p></div>", [7]),
        (f"<s>{TAGGED}\n<quote><t>b</t></quote></s>", [7]),
        ("<p>\n<quote><t>b</t></quote></p>", [6]),
        ("<div><correction><new><t>b</t></new><original><t>c</t></original></correction></div>", [6]),
        (f"<s><t>b</t><correction><new/><original>{BARE}</original></correction></s>", [6]),
        ('<w><t>a</t><pos class="N"/><part><t>a</t></part></w>', []),
        (f"<s><t>a</t>{TAGGED}<str><t>a</t></str><hiddenw><t>b</t></hiddenw></s>", []),
    ],
)  # fmt: skip
def test_where_untokenised_text_is_reported(body, lines):
    found = broken(document(f"<p>{TAGGED}</p>\n{body}"), on_every_word=["pos"])
    assert found == [("required-tokens", line, 1) for line in lines]


def test_a_division_without_a_text_of_its_own_is_not_kept_in_memory():
    assert {"p", "s"} < set(RULES["required-tokens"].whole)
    assert not {"text", "speech", "div"} & set(RULES["required-tokens"].whole)


def test_ids():
    content = document(f'<s xml:id="s">\n{BARE}</s>\n<s>{BARE}</s>')
    assert broken(content, ids=["s", "w"]) == [("required-id", 6, 2), ("required-id", 7, 1)]


def test_places_beyond_the_limit_are_counted_and_one_more_fails_the_gate():
    write("foliavalidator.toml", '[require]\nids = ["w"]\n')
    content = document(f"<s>{BARE * (MAX_PLACES + 5)}</s>")
    assert broken(content, ids=["w"]) == [("required-id", 5, MAX_PLACES + 5)]
    write("a.xml", content)
    assert run("--write-baseline", "known.json", "a.xml").returncode == 0
    assert run("--baseline", "known.json", "a.xml").returncode == 0
    write("a.xml", content.replace("</s>", f"{BARE}</s>"))
    assert run("--baseline", "known.json", "a.xml").returncode == 1


def test_metadata():
    metadata = '<meta id="Title">A</meta>\n<meta id="language"> </meta><meta id="year">1</meta>'
    content = document(metadata=metadata)
    missing, empty = faults(content, require={"metadata": ["title", "language", "year"]})
    assert (missing.line, empty.line) == (2, 4)
    assert 'rename the key "Title"' in missing.help and "is empty" in empty.message


@pytest.mark.parametrize(
    ("declarations", "errors"),
    [
        ('<pos-annotation set="tags" alias="t"/><lemma-annotation set="other"/>', 0),
        ("", 0),
        ('<pos-annotation set="tags"/><pos-annotation set="other"/>', 1),
        ('<pos-annotation set="other" alias="tags"/>', 1),
    ],
)
def test_sets(declarations, errors):
    found = broken(document("", declarations), sets={"pos": ["tags"]})
    assert found == [("required-set", 3, 1)] * errors


@pytest.mark.parametrize(
    ("table", "says"),
    [
        ({"on_every_word": []}, 'did you mean "on-every-word"'),
        ({"annotations": ["entitiy"]}, 'did you mean "entity"'),
        ({"annotations": ["w"]}, 'did you mean "token"'),
        ({"ids": ["sentence"]}, 'did you mean "s"'),
        ({"on-every-word": ["entity"]}, "no annotation inside a word; choose from"),
        ({"sets": {"pos-annotation": []}}, 'did you mean "pos"'),
        ({"sets": ["tags"]}, "has to be a table"),
        ({"ids": [1]}, "list of strings"),
        ({"version": 2.0}, "in quotes"),
        ({"version": "3"}, "the newest FoLiA"),
    ],
)
def test_a_mistake_in_the_table_is_a_wrong_call(table, says):
    with pytest.raises(UsageError, match=says):
        check(document(), require=table)


def test_the_configuration_and_its_overrides():
    write(
        "foliavalidator.toml",
        '[require]\nids = ["w"]\non-every-word = ["pos"]\n'
        '[[overrides]]\npaths = ["raw"]\nrequire = { on-every-word = [] }\n',
    )
    for folder in ("raw", "tagged"):
        write(f"{folder}/a.xml", document(f"<s>{BARE}</s>"))
    assert run_json("raw", "tagged") == (
        1,
        {"raw/a.xml": ["required-id"], "tagged/a.xml": ["required-id", "required-on-every-word"]},
    )
    assert run_json("--disable", "requirements", "raw", "tagged")[0] == 0
