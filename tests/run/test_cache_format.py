"""What the cache gives back is what it was given, whatever fields a report has."""

import pickle
import zlib

import pytest

from foliavalidator import Options, validate
from foliavalidator.inputs.source import Source
from foliavalidator.run.cache_format import decode, encode
from foliavalidator.run.job import Action, FileResult, Task, perform

from cases import SCENARIO_PATHS
from support import BAD, run, write

EVERYTHING = Action(collect_facts=True, count_classes=True, take_checksum=True)


def result_of(text):
    source = Source("a.xml", data=text.encode())
    return perform(Task(source, Options(enable=["consistency"]), EVERYTHING))


def test_a_result_comes_back_as_it_was():
    result = result_of(BAD)
    assert result.facts.observations.classes and result.class_counts.sets and result.checksum
    assert decode(encode(result)) == result


def test_the_reports_on_the_scenarios_come_back_as_they_were():
    reports = [validate(path) for path in SCENARIO_PATHS.values() if path.suffix == ".xml"]
    decodable = [each for each in reports if "\\udc" not in repr(each)]
    assert len(decodable) > 100
    for report in decodable:
        loaded = decode(encode(FileResult(report))).report
        assert loaded == report
        assert loaded.status is report.status


def test_damage_is_noticed():
    encoded = encode(result_of(BAD))
    flipped = encoded[:100] + bytes([encoded[100] ^ 1]) + encoded[101:]
    others = [zlib.compress(content) for content in (b"\x91\x01", pickle.dumps(print))]
    assert [decode(each) for each in (b"", "text", encoded[:-1], flipped, *others)] == [None] * 6


@pytest.mark.posix
def test_a_name_that_is_not_unicode_only_costs_time():
    write("corpus/\udcff.xml", BAD)
    assert {run("--cache", "corpus").stdout for _ in range(2)} == {run("corpus").stdout}
