"""The classes of a corpus are counted in the workers, and merged."""

from collections import Counter
from itertools import permutations

import pytest

from foliavalidator import Options
from foliavalidator.document import class_counts
from foliavalidator.document.class_counts import ClassCounts, Inventory
from foliavalidator.inputs.discovery import Discovery
from foliavalidator.run.cache import Cache
from foliavalidator.run.job import Action, Task
from foliavalidator.run.runner import Runner

from support import document, write

DECLARED = '<pos-annotation set="tags" alias="t"/><entity-annotation set="unused"/>'
WORDS = """
<w><t>a</t><pos class="N" head="noun"><feat subset="number" class="one"/></pos><lemma class="a"/>
  <alt><pos class="V" set="t"/></alt></w>
<w><t>b</t><correction><new><pos class="N" set="tags"/></new>
  <original><pos class="X"><feat subset="number" class="two"/></pos></original>
  <suggestion><pos class="Y"/></suggestion></correction></w>
"""


def counted(options=None, **settings):
    """Return the merged counts of the folder `corpus`, and those of each document."""
    options = options or Options()
    runner = Runner(options_for=lambda path: options, action=Action(count_classes=True), **settings)
    entries = Discovery(options.limits).entries(["corpus"])
    return runner.class_counts, [result.class_counts for result in runner.results(entries)]


def tagged(*classes):
    words = "".join(f'<w><t>a</t><pos class="{each}"/></w>' for each in classes)
    return document(words, DECLARED)


@pytest.mark.parametrize("chunk_size", [50, 65536])
def test_all_that_deep_validation_checks_is_counted_under_the_resolved_set(chunk_size):
    write("corpus/a.xml", document(WORDS, DECLARED))
    write("corpus/b.xml", tagged("N"))
    total, (first, _) = counted(Options(chunk_size=chunk_size))
    tags = total.sets["pos", "tags"]
    assert (tags.documents, tags.elements) == (2, 6)
    assert tags.classes.counts == {"N": 3, "V": 1, "X": 1, "Y": 1}
    assert tags.subsets["number"].counts == {"one": 1, "two": 1}
    assert tags.subsets["head"].counts == {"noun": 1}
    assert total.sets["lemma", "_any"].classes == Inventory(is_open=True, total=1)
    assert total.sets["entity", "unused"].elements == 0
    used = {"token": 2, "text": 2, "pos": 5, "lemma": 1, "alternative": 1, "correction": 1}
    assert first.annotation_types() == Counter(used)


def test_a_list_that_outgrows_the_limit_is_open_in_any_order(monkeypatch):
    monkeypatch.setattr(class_counts, "MAX_CLASSES", 3)
    for name in ("AB", "BC", "CD"):
        write(f"corpus/{name}.xml", tagged(*name))
    _, parts = counted()
    for order in permutations(parts):
        total = ClassCounts()
        for part in order:
            total.merge(part)
        assert total.sets["pos", "tags"].classes == Inventory(is_open=True, total=6)


def test_workers_and_the_cache_give_the_same_counts():
    write("corpus/a.xml", document(WORDS, DECLARED))
    write("corpus/b.xml", tagged("N", "V"))
    write("corpus/c.xml", "<broken")
    expected = counted()
    assert counted(jobs=2) == expected
    assert counted(cache=Cache("cache")) == expected
    assert counted(cache=Cache("cache")) == expected


@pytest.mark.parametrize("changed", [{"schema_language": "rng"}, {"require": {"ids": ["w"]}}])
def test_the_cache_tells_options_apart(changed):
    write("corpus/a.xml", tagged("N"))
    counted(cache=Cache("cache"))
    entry = next(Discovery(Options().limits).entries(["corpus"]))
    source = entry.open()
    cache = Cache("cache")
    hits = [
        cache.job_for(Task(source, options, Action(count_classes=True))).result is not None
        for options in (Options(skip_unrelated=True), Options(skip_unrelated=True, **changed))
    ]
    cache.close()
    assert hits == [True, False]
