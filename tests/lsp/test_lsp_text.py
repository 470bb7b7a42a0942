"""Positions and edits, against plain models of them."""

import re

from hypothesis import given
from hypothesis import strategies as st
from lsprotocol.types import Position, Range

from foliavalidator.edits import Splice
from foliavalidator.lsp.text import Text, with_whole_line_ends
from foliavalidator.splices import apply, combine

from editor import UNITS

strings = st.text("ab\r\né😀\u2028\x0c", max_size=12)


def boundaries(string):
    return [n for n in range(len(string) + 1) if string[max(0, n - 1) : n + 1] != "\r\n" or not n]


def position(string, offset, encoding):
    lines, (codec, size) = re.split(r"\r\n?|\n", string[:offset]), UNITS[encoding]
    return Position(len(lines) - 1, len(lines[-1].encode(codec)) // size)


@given(strings, st.sampled_from(list(UNITS)), st.data())
def test_a_text_follows_the_editors_changes(string, encoding, data):
    text = Text.of(string, encoding)
    for new in data.draw(st.lists(strings, min_size=1, max_size=4)):
        start, end = sorted(data.draw(st.sampled_from(boundaries(string))) for _ in "ab")
        replaced = Range(position(string, start, encoding), position(string, end, encoding))
        assert (text.range(start, end), text.offset(replaced.end)) == (replaced, end)
        text, string = text.changed(replaced, new), string[:start] + new + string[end:]
        assert text.string == string


def test_long_lines_and_positions_past_an_end():
    text = Text.of("😀" * 10_000 + "\r\nb", "utf-16")
    assert text.range(4_096, 9_000) == Range(Position(0, 8_192), Position(0, 18_000))
    assert text.offset(Position(0, 99_999)) == 10_000
    assert text.offset(Position(7, 0)) == 10_003


@given(strings, st.data())
def test_rounds_of_repairs_become_one_list_of_changes(before, data):
    after = before
    rounds = []
    for _ in range(3):
        cuts = sorted(data.draw(st.lists(st.integers(0, len(after)), max_size=6)))
        pairs = zip(cuts[::2], cuts[1::2], strict=False)
        rounds.append([Splice(start, end, data.draw(strings)) for start, end in pairs])
        after = apply(after, rounds[-1])
    made = with_whole_line_ends(before, combine(before, rounds))
    assert apply(before, made) == after
    ends = [at for each in made for at in each[:2]]
    assert ends == sorted(ends) and set(ends) <= set(boundaries(before))
