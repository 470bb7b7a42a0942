"""--write-sets derives definitions that pass the corpus and refuse anything new."""

from pathlib import Path
from xml.sax.saxutils import quoteattr

import pytest

from support import caps, document, run, run_json, write

pytestmark = pytest.mark.rdf
DEEP = ("--deep", "--offline", "--set-dir", "sets")
ODD_CLASSES = ["N(soort,ev)", "PRP$", 'a "b" \\c', "<&>", " x", "a\nb", "\u05e9\u200f", "set", "--"]


def corpus_file(name, words, pos_set="https://sets.example/tags"):
    declarations = f'<pos-annotation set="{pos_set}"/><lemma-annotation set="lemmas"/>'
    body = "".join(f"<w><t>a</t>{word}</w>" for word in words)
    return write(f"corpus/{name}.xml", document(body, declarations, id=name))


def pos(class_, inside=""):
    return f"<pos class={quoteattr(class_)}>{inside}</pos>"


def feat(subset, class_):
    return f"<feat subset={quoteattr(subset)} class={quoteattr(class_)}/>"


@pytest.mark.parametrize(
    "set_name",
    ["https://sets.example/v1/tags.ttl", "tags.rdf", "tags.xml", "my tags: v2?", "../up"],
)
def test_the_corpus_passes_and_a_new_class_does_not(set_name):
    words = [pos(name, feat(name, name)) for name in ODD_CLASSES]
    corpus_file("a", [*words, '<pos class="V" head="V"/><lemma class="be"/>'], set_name)
    assert run("--write-sets", "sets", "corpus").returncode == 0
    assert sorted(path.name for path in Path().iterdir() if path.name[0] != ".") == [
        "corpus",
        "sets",
    ]
    assert run_json(*DEEP, "corpus") == (0, {"corpus/a.xml": []})
    faults = run_json(*Path("sets").iterdir())[1].values()
    assert sorted(faults) == [[], ["unusable-class"] * 3]  # for the space before x
    new = [pos("v"), pos("V", feat("x", "V")), pos("V", feat("head", "N")), '<lemma class="go"/>']
    expected = ["unknown-class", "unknown-subset", "unknown-feature-class"]
    assert run_json(*DEEP, corpus_file("b", new, set_name))[1] == {"corpus/b.xml": expected}


def test_classes_are_sorted_and_counted_and_deleting_a_line_forbids_one():
    corpus_file("a", [pos("V"), pos("n"), pos("N")])
    corpus_file("b", [pos("N"), pos("ADJ")])
    run("--write-sets", "sets", "corpus")
    lines = Path("sets/tags").read_text("utf-8").splitlines(keepends=True)
    classes = [line for line in lines if "skos:Concept" in line]
    counts = [(line.split('"')[1], line.split()[-1]) for line in classes]
    assert counts == [("ADJ", "1"), ("N", "2"), ("n", "1"), ("V", "1")]
    write("sets/tags", "".join(line for line in lines if line != classes[2]))
    assert run_json(*DEEP, "corpus", "sets/tags")[1] == {
        "corpus/a.xml": ["unknown-class"],
        "corpus/b.xml": [],
        "sets/tags": [],
    }


def test_workers_and_the_cache_give_the_same_files():
    for number in range(5):
        corpus_file(f"d{number}", [pos(f"T{number}", feat("n", str(number % 2))), pos("N")])
    runs = {"plain": (), "jobs": ("--jobs", "3"), "cold": ("--cache",), "warm": ("--cache",)}
    run("--cache", "corpus")
    for folder, flags in runs.items():
        assert run("--write-sets", folder, *flags, "corpus").returncode == 0
    assert len({Path(folder, "tags").read_bytes() for folder in runs}) == 1


def test_nothing_is_overwritten():
    corpus_file("a", [pos("N")])
    write("sets/tags", "mine")
    done = run("--write-sets", "sets", "corpus")
    assert "exists already" in done.stderr and done.returncode == 3
    assert Path("sets/tags").read_text() == "mine" and Path("sets/lemmas").exists()


def test_two_sets_with_one_file_name_are_named():
    corpus_file("a", [pos("N")], "https://sets.example/nl/tags")
    corpus_file("b", [pos("V")], "https://sets.example/en/tags")
    told = run("--write-sets", "sets", "corpus").stderr
    assert all(words in told for words in ("nl/tags", "en/tags", "same file name"))
    assert run_json(*DEEP, "corpus")[0] == 0


@pytest.mark.posix
def test_a_full_disk_leaves_no_part_of_a_file():
    corpus_file("a", [pos(f"T{number}") for number in range(100)])
    done = run("--write-sets", "sets", "corpus", preexec_fn=caps(file_bytes=2_000))
    assert "sets/tags cannot be written: File too large" in done.stderr and done.returncode == 3
    assert [path.name for path in Path("sets").iterdir()] == ["lemmas"]


@pytest.mark.parametrize("word", ["", "<pos/>"])
def test_a_set_without_classes_is_not_written(word):
    declarations = '<pos-annotation set="https://sets.example/tags"/>'
    write("a.xml", document(f"<w><t>a</t>{word}</w>", declarations))
    done = run("--write-sets", "sets", "a.xml")
    assert 'nothing was written for "https://sets.example/tags"' in done.stderr
    assert not Path("sets").exists() and done.returncode == run("a.xml").returncode
