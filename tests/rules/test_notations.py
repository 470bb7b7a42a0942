"""Values in another notation are named, reported once, and converted if they have one reading."""

import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from foliavalidator.advice.attributes.notations import NO_VALUE, recognize
from foliavalidator.schemas.values import VALUE_TYPES

from repairing import fixed
from support import document, faults, rules


def with_values(attribute, values):
    """Return a document with a word for each value. Semicolons separate the values."""
    words = [f'<w {attribute}="{value}"><t>a</t></w>' for value in values.split(";")]
    return document("<s>" + "\n".join(words) + "</s>")


def values_in(text, attribute):
    return ";".join(re.findall(f' {attribute}="(.*?)"', text))


# fmt: off
SAFE = [
    ("confidence", "0,95;1,0;9,5E-01", "0.95;1.0;9.5E-01", "decimal comma"),
    ("confidence", "95%;0,5 %;100%", "0.95;0.005;1", "percent sign"),
    ("confidence", "\u0660\u066b\u0665", "0.5", "other digits"),
    ("begintime", "00:00:01,500;01:02:03,004", "00:00:01.500;01:02:03.004", "subtitle"),
    ("begintime", "00:00:61,500", "00:01:01.500", "subtitle"),
    ("begintime", "00:00:01:250", "00:00:01.250", "separators"),
    ("begintime", "01:30.5;75:00", "00:01:30.500;01:15:00.000", "two fields"),
    ("begintime", "1.5s;250ms;PT1M30S", "00:00:01.500;00:00:00.250;00:01:30.000", "units"),
    ("begintime", "00:00:60.648;00:75:00.000", "00:01:00.648;01:15:00.000", "carried over"),
    ("begintime", "00:59:60.000", "01:00:00.000", "carried over"),
    ("begintime", "0:00:01.500000", "00:00:01.500", "HH:MM:SS"),
    ("datetime", "2019-12-24 10:00:00.5", "2019-12-24T10:00:00.5", "space"),
    ("datetime", "2019-12-24T10:00-05", "2019-12-24T10:00:00-05:00", "without seconds"),
    ("datetime", "2019-12-24T10:00:00+0100", "2019-12-24T10:00:00+01:00", "zone"),
    ("confidence", "95 percent", "0.95", "percent sign"),
    ("space", "No;YES", "no;yes", "capitals"),
]
UNSAFE = [
    ("confidence", "95;1;0;7,5", "0.95;0.01;0;0.075", "percentage"),
    ("confidence", "None;0.5;nan", "0.5", "placeholder"),
    ("confidence", "tensor(0.93);[0.3]", "0.93;0.3", "prints"),
    ("confidence", "3/4", "0.75", "fraction"),
    ("begintime", "3;75.2", "00:00:03.000;00:01:15.200", "seconds"),
    ("begintime", "1500;120000", "00:00:01.500;00:02:00.000", "milliseconds"),
    ("begintime", "01:61:40", "02:01:40.000", "carried over"),
    ("begintime", "00:00:59.9996", "00:01:00.000", "HH:MM:SS"),
    ("datetime", "01-02-2019;24.12.2019 9:05", "2019-02-01T00:00:00;2019-12-24T09:05:00", "day"),
    ("datetime", "1/2/2019 12:00 AM;12/24/2019 1:00 PM",
                 "2019-01-02T00:00:00;2019-12-24T13:00:00", "month first"),
    ("datetime", "2019-24-12T10:00:00", "2019-12-24T10:00:00", "day before the month"),
    ("datetime", "Tue Dec 24 10:00:00 2019;3 mei 2019",
                 "2019-12-24T10:00:00;2019-05-03T00:00:00", "name of the month"),
    ("datetime", "20191224T100000Z", "2019-12-24T10:00:00Z", "without separators"),
    ("begintime", "3;12", "00:00:03.000;00:00:12.000", "seconds"),
    ("datetime", "24 déc. 2019 10:00 CET", "2019-12-24T10:00:00+01:00", "name of the month"),
    ("datetime", "1577181600", "2019-12-24T10:00:00Z", "Unix"),
    ("space", "false;True", "no;yes", "another word"),
]
UNCLEAR = [
    ("confidence", "5;3", "valid confidence (first of 2"),
    ("confidence", "95;0.5", "percentage"),
    ("confidence", "-0.3;-4", "negative"),
    ("confidence", "high;low", "valid confidence (first of 2"),
    ("begintime", "12;1500", "seconds or milliseconds"),
    ("begintime", "01:30;01:45", "two fields"),
    ("begintime", "00:00:01:12", "frames"),
    ("space", "none", "not known"),
    ("begintime", "01:30:250", "carried over"),  # It may end in milliseconds.
    ("begintime", "00:00:01.1000", "HH:MM:SS"),
    ("datetime", "01-02-2019 10:00:00", "day or the month"),
    ("datetime", "24-12-19 10:00", "two digits"),
    ("datetime", "2019-24-12T10:00:00;2019-01-02T10:00:00", "day before the month"),
    ("datetime", "31-02-2019", "not a valid"),
]
# fmt: on


def one_fault(attribute, values, named):
    text = with_values(attribute, values)
    [fault] = faults(text)
    assert named in fault.message
    return text


@pytest.mark.parametrize(("attribute", "values", "converted", "named"), SAFE)
def test_a_value_with_one_reading_is_converted(attribute, values, converted, named):
    text = one_fault(attribute, values, named)
    assert fixed(text) == with_values(attribute, converted)


@pytest.mark.parametrize(("attribute", "values", "converted", "named"), UNSAFE)
def test_a_guess_is_made_only_on_request(attribute, values, converted, named):
    text = one_fault(attribute, values, named)
    assert fixed(text) == text
    repaired = fixed(text, unsafe=True)
    assert values_in(repaired, attribute) == converted
    assert faults(repaired) == []


@pytest.mark.parametrize(("attribute", "values", "named"), UNCLEAR)
def test_a_value_without_a_clear_reading_stays(attribute, values, named):
    text = one_fault(attribute, values, named)
    assert fixed(text, unsafe=True) == text


def test_dates_in_both_orders_do_not_settle_a_third():
    text = with_values("datetime", "24/12/2019;12/24/2019;01/02/2019")
    assert values_in(fixed(text, unsafe=True), "datetime").endswith(";01/02/2019")


def test_each_annotator_has_its_own_scale_of_confidence():
    words = '<w annotator="a" confidence="95"/><w annotator="b" confidence="1"/>'
    assert values_in(fixed(document(words), unsafe=True), "confidence") == "0.95;1"


def test_the_evidence_may_stand_many_blocks_later_and_behind_broken_xml():
    text = with_values("datetime", "01-02-2019;" * 300 + "24-12-2019").replace(
        "</s>", "<w><t>&</t></w></s>"
    )
    assert sorted(rules(text, chunk_size=512)) == ["invalid-attribute-value", "malformed-xml"]
    assert fixed(text, unsafe=True, chunk_size=512).count("2019-02-01T00:00:00") == 300


@given(st.text("0123456789:.,-/ T%Zhmsap[]é٥", max_size=24), st.sampled_from(VALUE_TYPES))
def test_any_value_gives_only_valid_readings(value, value_type):
    recognized = recognize(value, value_type)
    readings = recognized.readings.values() if recognized else ()
    assert all(each == NO_VALUE or value_type.accepts(each) for each in readings)
