"""The family `consistency`: odd documents, variants of classes, and inconsistent annotation."""

import json
import os

import pytest

from foliavalidator import Options
from foliavalidator.corpus.consistency import index
from foliavalidator.inputs.discovery import Discovery
from foliavalidator.rules.consistency.classes import variants
from foliavalidator.run.job import Action
from foliavalidator.run.runner import Runner

from support import document, pack, run, run_json, write

FLAGS = ("--corpus", "--enable", "consistency")
# Each word has its form, tag and lemma, and perhaps the number of its head and its relation.
PARSED = "we/PRON/we/2/nsubj know/VERB/know that/SCONJ/that/5/mark it/PRON/it/5/nsubj rains/VERB/rain/2/ccomp"
RELATIONS = '<dependency-annotation set="relations"/>'
ENTITIES = '<entity-annotation set="names"/>'
TAGGED = "the/DET/the dog/NOUN/dog barks/VERB/bark"


def sentence(name, words):
    """Return the sentence with each word and each dependency on a line of its own, and its layer."""
    lines = [f'<s xml:id="{name}">']
    layer = []
    for number, word in enumerate(words.split(), 1):
        form, tag, lemma, head, relation = (word + "////").split("/")[:5]
        inner = (tag and f'<pos class="{tag}"/>') + (lemma and f'<lemma class="{lemma}"/>')
        lines.append(f'<w xml:id="{name}.{number}"><t>{form}</t>{inner}</w>')
        if head:
            roles = f'<hd><wref id="{name}.{head}"/></hd><dep><wref id="{name}.{number}"/></dep>'
            layer.append(f'<dependency class="{relation}">{roles}</dependency>')
    return "\n".join(lines), "\n".join(layer)


def text(name, *sentences, declarations="", far_layer=False):
    parts = [sentence(f"{name}.{n}", words) for n, words in enumerate(sentences)]
    if far_layer:
        body = "\n".join(f"{words}</s>" for words, _ in parts)
        body += "<dependencies>\n" + "\n".join(layer for _, layer in parts) + "</dependencies>"
    else:
        body = "\n".join(
            words + (layer and f"<dependencies>\n{layer}</dependencies>") + "</s>"
            for words, layer in parts
        )
    return document(body, declarations + RELATIONS, id=name)


def corpus(count, *sentences):
    for number in range(count):
        write(f"corpus/d{number:02}.xml", text(f"d{number}", *sentences))


def found(**options):
    """Return each error and warning in the folder `corpus`, with the name of its file."""
    options = Options(enable=["consistency"], **options)
    runner = Runner(options_for=lambda path: options, action=Action(collect_facts=True), jobs=1)
    return [
        (os.path.basename(result.report.path), diagnostic)
        for result in runner.results(Discovery(options.limits).entries(["corpus"]))
        for diagnostic in result.report.diagnostics
        if diagnostic.severity != "note"
    ]


def messages(**options):
    return [(name, diagnostic.message) for name, diagnostic in found(**options)]


def marked(excerpt):
    return excerpt.text[excerpt.start : excerpt.end]


@pytest.mark.parametrize(
    ("old", "new", "rule", "message"),
    [
        (
            "SCONJ",
            "DET",
            "inconsistent-tag",
            '"that" is tagged DET here, and SCONJ in 8 of 9 places where it is a mark',
        ),
        (
            "rain/",
            "rains/",
            "inconsistent-lemma",
            '"rains" has the lemma "rains" here, and "rain" in 8 of 9 places where it is tagged VERB',
        ),
        (
            "ccomp",
            "obj",
            "inconsistent-relation",
            '"rains" has the relation obj here, and ccomp in 8 of 9 places where it depends on "know"',
        ),
    ],
)
@pytest.mark.parametrize(("far_layer", "chunk_size"), [(False, 65536), (False, 60), (True, 60)])
def test_a_slip_is_reported_at_its_annotation_with_two_places_of_the_majority(
    old, new, rule, message, far_layer, chunk_size
):
    write("corpus/a.xml", text("a", *[PARSED] * 7, far_layer=far_layer))
    write("corpus/b.xml", text("b", PARSED, PARSED.replace(old, new), far_layer=far_layer))
    ((name, slip),) = found(chunk_size=chunk_size)
    assert (name, slip.rule, slip.severity, slip.message) == ("b.xml", rule, "warning", message)
    assert (marked(slip.excerpt), slip.fix) == (f'class="{new.strip("/")}"', None)
    assert [os.path.basename(each.path) for each in slip.related] == ["a.xml", "a.xml"]
    assert [marked(each.excerpt) for each in slip.related] == [f'class="{old.strip("/")}"'] * 2


def test_the_family_is_off_by_default_and_needs_the_flag():
    write("corpus/a.xml", text("a", *[PARSED] * 7, PARSED.replace("SCONJ", "DET")))
    assert run_json("--corpus", "corpus") == (0, {"corpus/a.xml": []})
    assert run_json(*FLAGS, "corpus") == (0, {"corpus/a.xml": ["inconsistent-tag"]})
    assert run_json(*FLAGS, "--disable", "inconsistent-tag", "corpus")[1] == {"corpus/a.xml": []}
    assert run(*FLAGS, "--strict", "corpus").returncode == 1
    assert "--corpus" in run("--enable", "consistency", "corpus").stderr


def test_a_word_with_two_uses_is_no_slip():
    demonstrative = "that/DET/that/2/det dog/NOUN/dog"
    write("corpus/a.xml", text("a", *[PARSED] * 20, demonstrative))
    assert messages() == []


def test_an_exception_that_recurs_in_the_same_company_is_no_slip():
    usual = [f"w{n}/X/x well/ADV/well/1/advmod" for n in range(20)]
    exception = "as/ADP/as well/ADJ/well/1/advmod"
    write("corpus/a.xml", text("a", *usual, exception))
    assert len(messages()) == 1
    write("corpus/a.xml", text("a", *usual, exception, exception))
    assert messages() == []


@pytest.mark.parametrize(
    ("slip", "rule"),
    [
        (PARSED.replace("SCONJ", "DET"), "inconsistent-tag"),
        ("that/DET/that/2/mark dog/NOUN/dog", "inconsistent-relation"),
    ],
)
def test_if_a_tag_and_a_relation_disagree_the_neighbours_decide_which_is_reported(slip, rule):
    write("corpus/a.xml", text("a", *[PARSED, "that/DET/that/2/det dog/NOUN/dog"] * 60, slip))
    assert [each.rule for _, each in found()] == [rule]


def test_without_dependencies_the_neighbours_say_which_places_are_alike():
    write("corpus/a.xml", text("a", *[TAGGED] * 5, TAGGED.replace("NOUN", "VERB")))
    ((_, slip),) = found()
    assert slip.message.endswith('in 5 of 6 places where it stands between "the" and "barks"')
    assert [each.path for each in slip.related] == [None, None]


@pytest.mark.parametrize(
    ("markup", "count"),
    [
        ('<correction><new><pos class="NOUN"/></new><original>{}</original></correction>', 0),
        ('<correction><current><pos class="NOUN"/></current><suggestion>{}</suggestion></correction>', 0),
        ('<pos class="NOUN"/><alt>{}</alt>', 0),
        ('<correction><new>{}</new><original><pos class="NOUN"/></original></correction>', 1),
    ],
)  # fmt: skip
@pytest.mark.parametrize("slip", ['<pos class="VERB"/>', '<pos class="Noun"/>'])
def test_only_what_counts_after_corrections_is_compared(markup, count, slip):
    body = "".join(sentence(f"s{n}", TAGGED)[0] + "</s>" for n in range(10))
    write("corpus/a.xml", document(body.replace('<pos class="NOUN"/>', markup.format(slip), 1)))
    assert len(found()) == count


def test_each_set_is_compared_with_itself_alone():
    def word(first, second):
        return f'<s><w><t>a</t><pos set="one" class="{first}"/>\n<pos set="two" class="{second}"/></w></s>'

    declared = '<pos-annotation set="one"/><pos-annotation set="two"/>'
    write("corpus/a.xml", document(word("N", "noun") * 9 + word("N", "verb"), declared))
    write("corpus/b.xml", text("b", "a/n", declarations='<pos-annotation set="three"/>'))
    assert messages() == [
        ("a.xml", '"a" is tagged verb here, and noun in 9 of 10 places where it stands alone')
    ]


def test_a_very_frequent_word_is_judged_in_parts(monkeypatch):
    monkeypatch.setattr(index, "MAX_OCCURRENCES", 20)
    write("corpus/a.xml", text("a", *[TAGGED] * 40, TAGGED.replace("NOUN", "VERB")))
    ((_, message),) = messages()
    assert "in 10 of 11 places" in message


@pytest.mark.parametrize(
    ("common", "rare", "is_variant"),
    [
        ("NOUN", "Noun", True),
        ("NOUN", "NOUN ", True),
        ("N(soort,ev)", "N(soort, ev)", True),
        ("N(soort,ev)", "N(soort,ev,)", True),
        ("nmod:poss", "nmod_poss", True),
        ("B-PER", "BPER", True),
        ("WW(vd,vrij,zonder)", "WW(od,vrij,zonder)", False),
        ("$.", "$,", False),
        (".", ",", False),
        ("PRP", "PRP$", False),
        ("NN-S-", "NNS--", False),
        ("1.12", "11.2", False),
    ],
)
def test_what_counts_as_another_spelling(common, rare, is_variant):
    assert variants({common: 50, rare: 2}) == ({rare: common} if is_variant else {})
    assert variants({common: 50, rare: 20}) == {}


def test_a_variant_is_reported_once_in_each_document_and_not_as_an_inconsistent_tag():
    corpus(2, *[TAGGED] * 10)
    write("corpus/x.xml", text("x", TAGGED.replace("NOUN", "Noun"), "cat/Noun/Dog"))
    ((name, variant),) = found()
    assert (name, variant.rule, variant.places) == ("x.xml", "class-variant", 2)
    assert '"Noun" is used 2 times in the corpus, and "NOUN" 20 times' in variant.message
    assert marked(variant.related[0].excerpt) == 'class="NOUN"'


def test_features_have_variants_too():
    word = '<w><t>a</t><pos class="N" head="{}"><feat subset="number" class="{}"/></pos></w>'
    write("corpus/a.xml", document(word.format("N", "sing") * 9 + word.format("n", "Sing")))
    assert [marked(each.excerpt) for _, each in found()] == ['head="n"', 'class="Sing"']


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (document("<p><t>the dog</t></p>", id="x"), "has no tokens, but 9 of the 9 others have"),
        (text("x", "the/DET dog/NOUN"), "has no lemma annotation on its words, but 9 of the 9"),
        (text("x", "the/DET/the dog//dog barks//bark"), "pos annotation on only 1 of its 3 words"),
        (
            text("x", TAGGED, declarations='<pos-annotation set="mine"/>'),
            'uses the set "mine", but 9 of the 9 others use the set "_any"',
        ),
    ],
)
def test_a_document_unlike_nine_others_is_odd(content, message):
    write("corpus/x.xml", content)
    corpus(8, TAGGED)
    assert found() == []
    corpus(9, TAGGED)
    ((name, odd),) = found()
    assert (name, odd.rule) == ("x.xml", "odd-document")
    assert message in odd.message


def test_dependencies_count_as_an_annotation_on_every_word_and_entities_do_not():
    entity = '<entities><entity class="per"><wref id="d{}.0.1"/></entity></entities></s>'
    for number in range(12):
        words, layer = sentence(f"d{number}.0", PARSED)
        body = f"{words}<dependencies>{layer}</dependencies>{entity.format(number)}"
        write(f"corpus/d{number}.xml", document(body, RELATIONS + ENTITIES, id=f"d{number}"))
    write("corpus/x.xml", text("x", TAGGED))
    ((_, message),) = messages()
    assert "no dependency annotation" in message


def test_a_corpus_of_two_halves_has_no_odd_document():
    corpus(8, TAGGED)
    for number in range(4):
        write(f"corpus/x{number}.xml", text(f"x{number}", "the dog"))
    assert found() == []


def test_a_document_that_was_cut_off_is_not_odd_too_and_its_slips_have_their_place():
    corpus(10, TAGGED)
    whole = text("x", TAGGED.replace("NOUN", "VERB"), "a b c d e f")
    write("corpus/x.xml", whole.removesuffix("</s>\n</text></FoLiA>\n"))
    slip, broken = (each for _, each in found())
    assert (marked(slip.excerpt), broken.rule) == ('class="VERB"', "malformed-xml")


def faulty_corpus():
    corpus(10, PARSED, TAGGED)
    write("corpus/x.xml", text("x", PARSED.replace("SCONJ", "DET"), TAGGED.replace("DET", "Det")))
    write("corpus/y.xml", document("<p><t>the dog</t></p>", id="y"))


def test_jobs_the_cache_and_the_order_of_the_files_make_no_difference():
    faulty_corpus()
    paths = sorted(os.path.join("corpus", name) for name in os.listdir("corpus"))

    def files(*arguments):
        report = json.loads(run(*FLAGS, "--format", "json", *arguments).stdout)
        return sorted(report["files"], key=lambda file: file["path"])

    expected = files("--jobs", 1, *paths)
    rules = [each["rule"] for file in expected for each in file["diagnostics"]]
    assert rules == ["inconsistent-tag", "class-variant", "odd-document"]
    assert files("--jobs", 3, *reversed(paths)) == expected
    assert files("--cache", *paths) == files("--cache", *paths) == expected


def test_a_cluster_makes_no_difference():
    distributed = pytest.importorskip("distributed")
    faulty_corpus()
    expected = run(*FLAGS, "corpus").stdout
    assert "inconsistent-tag" in expected
    with distributed.LocalCluster(n_workers=2, host="127.0.0.1", dashboard_address=None) as cluster:
        assert run(*FLAGS, "--scheduler", cluster.scheduler_address, "corpus").stdout == expected


def test_a_cached_document_is_judged_against_the_corpus_as_it_is_now():
    write("corpus/x.xml", text("x", TAGGED.replace("NOUN", "VERB")))
    assert run_json(*FLAGS, "--cache", "corpus")[1]["corpus/x.xml"] == []
    corpus(5, TAGGED)
    assert run_json(*FLAGS, "--cache", "corpus")[1]["corpus/x.xml"] == ["inconsistent-tag"]


def test_the_members_of_an_archive_are_compared():
    members = {"a.xml": text("a", *[TAGGED] * 5), "b.xml": text("b", TAGGED.replace("DET", "X"))}
    assert run_json(*FLAGS, pack("c.zip", members))[1]["c.zip!/b.xml"] == ["inconsistent-tag"]


def test_a_baseline_records_the_places_that_were_reviewed():
    faulty_corpus()
    run(*FLAGS, "--write-baseline", "reviewed.json", "corpus")
    corpus(15, PARSED, TAGGED)  # All counts in the messages change.
    gate = (*FLAGS, "--strict", "--baseline", "reviewed.json", "corpus")
    assert run(*gate).returncode == 0
    slip = PARSED.replace("SCONJ", "DET")
    write("corpus/x.xml", text("x", slip, TAGGED.replace("DET", "Det"), slip))
    (file,) = (
        f for f in json.loads(run("--format", "json", *gate).stdout)["files"] if f["diagnostics"]
    )
    assert [each["element_id"] for each in file["diagnostics"]] == ["x.2.3"]
