from hypothesis import given
from hypothesis import strategies as st

from strategies import SAVINGS, broken_documents, documents
from support import check, faults


@given(documents(), SAVINGS)
def test_generated_documents_pass(lines, saving):
    assert faults(saving.content(lines)) == []


@given(broken_documents(), SAVINGS)
def test_an_injected_fault_is_found_once_at_its_line(broken, saving):
    _, lines, rule, index = broken
    (found,) = faults(saving.content(lines))
    assert found.rule == rule
    assert found.line == index + 2


@given(broken_documents(), SAVINGS, st.integers(1, 700))
def test_the_chunk_size_changes_nothing(broken, saving, size):
    content = saving.content(broken[1])
    assert check(content, chunk_size=size) == check(content)


@given(documents(), st.data())
def test_damaged_bytes_give_a_report_with_places(lines, data):
    content = bytearray("\n".join(lines).encode())
    at = data.draw(st.integers(0, len(content) - 1))
    content[at : at + data.draw(st.integers(0, 40))] = data.draw(st.binary(max_size=4))
    report = check(bytes(content))
    assert report.status == "checked"
    assert all(1 <= d.line <= len(lines) + 4 and d.column >= 1 for d in report.diagnostics)
