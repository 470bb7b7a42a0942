"""The benchmark's stand-ins for real corpora have the faults of those corpora, and no others."""

from foliavalidator import validate

import real_shapes


def test_a_page_lacks_its_version_and_counts_bytes():
    for number in range(5):
        version, offsets = validate(real_shapes.page(number).encode()).diagnostics
        assert version.rule == "missing-version"
        assert "count UTF-8 bytes" in offsets.message


def test_a_book_is_valid_but_for_the_offsets_of_morphemes():
    report = validate(real_shapes.book(250).encode())
    assert report.valid
    assert {each.rule for each in report.diagnostics} == {"wrong-offset"}


def test_prose_has_no_fault():
    assert not validate(real_shapes.prose(500).encode()).diagnostics
