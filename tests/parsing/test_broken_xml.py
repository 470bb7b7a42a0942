"""Reading on past XML that is not well-formed."""

import codecs
import random

import pytest
from lxml import etree

from foliavalidator import Limits

from recall import score, valid_texts
from repairing import fixed
from support import FIXTURES, GOOD, check, document, faults, rules, sentence

LATER = '\n<s colour="red"/>'
DECLARATION = '<?xml version="1.0" encoding="{}"?>\n'


@pytest.mark.parametrize(
    ("broken", "column", "said", "certainty", "mended"),
    [
        ('<s n="a&b"/>', 8, "bare ampersand", "safe", '<s n="a&amp;b"/>'),
        ('<s n="a<b"/>', 6, "bare <", "safe", '<s n="a&lt;b"/>'),
        ("<s><t>a ]]> b</t></s>", 9, "]]>", "safe", "<s><t>a ]]&gt; b</t></s>"),
        ("<s><t>&#xD83D;&#xDE00;</t></s>", 7, "UTF-16", "safe", "<s><t>&#128512;</t></s>"),
        ('<s n="1"xml:id="s"/>', 9, "no space", "safe", '<s n="1" xml:id="s"/>'),
        ('<s n="1" / >', 10, "inside />", "safe", '<s n="1" />'),
        ("<s><t>x<y z</t></s>", 8, "bare <", "unsafe", "<s><t>x&lt;y z</t></s>"),
        ("<s><t>an <unk> b</t></s>", 10, "never closed", "unsafe", "<s><t>an &lt;unk> b</t></s>"),
        ("<s><t>a<br>b</t></s>", 8, "never closed", "unsafe", "<s><t>a<br/>b</t></s>"),
        ("<s><t>a &amp b</t></s>", 9, "no complete reference", "unsafe", "<s><t>a &amp; b</t></s>"),
        ("<s><t>a&#12;b</t></s>", 8, "no character", "unsafe", "<s><t>a b</t></s>"),
        ('<s n="""/>', 6, "its own quote", "unsafe", '<s n="&quot;"/>'),
        ("<s n=\"1'/>", 6, "different quotes", "unsafe", '<s n="1"/>'),
        ('<s n="1 xml:id="s"/>', 6, "closing quote", "unsafe", '<s n="1" xml:id="s"/>'),
        ('<s n"1"/>', 4, "lacks its =", "unsafe", '<s n="1"/>'),
        ('<s n="1" xml:id"s"/>', 10, "lacks its =", "unsafe", '<s n="1" xml:id="s"/>'),
        ('<s n=="1"/>', 4, "more than one =", "unsafe", '<s n="1"/>'),
        ('<s xml:id=""s"/>', 11, "doubled", "unsafe", '<s xml:id="s"/>'),
        ('<s xml:id="s"" n="1"/>', 11, "doubled", "unsafe", '<s xml:id="s" n="1"/>'),
        ('<s n="a "b" c"/>', 6, "its own quote", "unsafe", '<s n="a &quot;b&quot; c"/>'),
        ('<s n="1"\\>', 9, "backslash", "unsafe", '<s n="1"/>'),
        ("<s><t>a<\\t></s>", 8, "backslash", "unsafe", "<s><t>a</t></s>"),
        ('<s n="1"/><w/></s>', 1, "an end tag for it follows", "unsafe", '<s n="1"><w/></s>'),
        ("<s><w><t>a</t></p></w></s>", 15, "no start tag", None, None),
        ("<s><t>a</t</s>", 8, "not ended", "unsafe", "<s><t>a</t></s>"),
        ("<s><t>a/t></s>", 8, "lacks its <", "unsafe", "<s><t>a</t></s>"),
        ("<s>w><t>a</t></w><w/></s>", 4, "lacks its <", "unsafe", "<s><w><t>a</t></w><w/></s>"),
        ("<s>< w/><w/></s>", 5, "a space", "unsafe", "<s><w/><w/></s>"),
        ("<s><t>a</T></s>", 8, "does not match", "unsafe", "<s><t>a</t></s>"),
        ("<ss><t>a</t></s><s/>", 1, "does not match", "unsafe", "<s><t>a</t></s><s/>"),
        (
            "<s><w><t>a</t><w><t>b</t></w></s>",
            4,
            "never closed",
            "unsafe",
            "<s><w><t>a</t></w><w><t>b</t></w></s>",
        ),
        ("<!-- a -- b -->", 8, "--", "unsafe", "<!-- a - - b -->"),
        ("<s><w/></w></s>", 8, "no start tag", None, None),
        ("<s><w </s>", 4, "not ended", None, None),
        ('<s><w xml:id="<w/></s>', 4, "not ended", None, None),
        ("<s</>", 3, "no attribute", None, None),
        ("<s checked/>", 4, "no attribute", None, None),
        ("<s><t>&own;</t></s>", 7, "undefined", None, None),
        ("<s><t><![CDATA[a</t></s>", 7, "never closed", None, None),
        ('<s x:y="1"/>', 1, "prefix x:", None, None),
        ('<?xml version="1.0"?>', 1, "after the start", None, None),
    ],
)
def test_a_fault_is_named_at_its_place_and_hides_nothing(broken, column, said, certainty, mended):
    content = document(broken + LATER)
    first, later = faults(content)
    assert (first.rule, first.line, first.column, said in first.message) == (
        "malformed-xml",
        5,
        column,
        True,
    )
    assert (later.rule, later.line, later.column) == ("unknown-attribute", 6, 1)
    right = content.replace(broken, mended or broken)
    assert fixed(content) == (right if certainty == "safe" else content)
    assert fixed(content, unsafe=True) == right


def test_a_quote_at_the_edge_of_a_word_is_kept():
    content = document(
        '<s><w xml:id="a"><t>"Hi</t></w><entities><entity><wref id="a" t=""Hi"/></entity>'
        "</entities></s>"
    )
    assert fixed(content, unsafe=True) == content.replace('t=""Hi"', 't="&quot;Hi"')


def test_a_wrong_end_tag_between_elements_of_one_name_is_one_fault():
    content = document("<div>\n  <div>\n    <s/>\n  </p>\n  <div/>\n</div>")
    (fault,) = faults(content)
    assert (fault.line, "does not match" in fault.message) == (8, True)


def test_places_after_a_mend_on_the_same_line_are_those_of_the_file():
    body = '<s n=1 speaker="&&" colour="red"/>'
    (*_, found) = (d for d in faults(document(body)) if d.rule == "unknown-attribute")
    assert found.excerpt.text[found.excerpt.start : found.excerpt.end] == 'colour="red"'
    assert found.end_column == len(body) + 1


def test_indentation_tells_which_of_nested_elements_is_not_closed():
    lines = [
        "<div>",
        "  <div>",
        "    <div>",
        "      <p/>",
        "    </div>",
        "    <p/>",
        "  </div>",
        "</div>",
    ]
    content = document("\n".join(lines))
    broken = content.replace("\n    </div>", "")
    assert [each.line for each in faults(broken)] == [7]
    assert fixed(broken, unsafe=True) == content


def test_a_cut_at_any_place_is_one_fault():
    start = GOOD.index("<metadata")
    for end in range(start, len(GOOD.rstrip()) - 1, 7):
        assert [(d.rule, "truncated" in d.message, d.fix) for d in faults(GOOD[:end])] == [
            ("malformed-xml", True, None)
        ], end


def test_what_stands_on_the_other_side_of_a_conflict_is_not_missed_and_nothing_is_repaired():
    sides = (
        '<s>\n<<<<<<< a\n<w xml:id="a"/>\n||||||| base\n<w/>\n=======\n<w xml:id="b"/>\n>>>>>>> b\n'
    )
    content = document(
        sides + '<entities><entity n="&"><wref id="b"/><wref id="c"/></entity></entities></s>'
    )
    assert [(each.rule, each.line) for each in faults(content)] == [
        ("malformed-xml", 6),
        ("malformed-xml", 13),
        ("unresolved-wref", 13),
    ]
    assert fixed(content, unsafe=True) == content


def test_bytes_of_another_encoding_are_one_fault_and_nothing_is_repaired():
    content = document(sentence("é è &", "é", "è", "&amp;") + LATER).encode("latin-1")
    assert rules(content) == ["malformed-xml", "malformed-xml", "unknown-attribute"]
    assert fixed(content, unsafe=True) == content


@pytest.mark.parametrize(
    ("broken", "right"),
    [
        (DECLARATION.format("utf-8-sig"), DECLARATION.format("UTF-8")),
        ("\ufeff" + DECLARATION.format("utf-8-sig"), "\ufeff" + DECLARATION.format("UTF-8")),
        ("\ufeff\ufeff", "\ufeff"),
        ("\n" + DECLARATION.format("UTF-8"), DECLARATION.format("UTF-8")),
    ],
)
def test_a_start_that_no_other_parser_reads(broken, right):
    assert rules(broken + document()) == ["malformed-xml"]
    assert fixed(broken + document()) == right + document()


def test_the_declared_encoding_counts_after_a_blank_line_too():
    content = ("\n" + DECLARATION.format("ISO-8859-1") + document("<s><t>é</t></s>")).encode(
        "latin-1"
    )
    assert fixed(content) == content[1:]


def test_utf_16_is_mended_as_utf_16():
    def saved(text):
        return codecs.BOM_UTF16_LE + document(f"<s><t>é {text} b</t></s>").encode("utf-16-le")

    assert fixed(saved("&")) == saved("&amp;")


def test_past_the_limit_the_rest_is_given_up_and_that_is_said():
    content = document("<s><t>a & b</t></s>" * 50)
    assert rules(content, limits=Limits(mends=20)) == ["malformed-xml"] * 20 + ["limit-exceeded"]
    assert rules(content, limits=Limits(mended=100)) == ["malformed-xml"]


def test_what_only_libxml2_refuses_is_said_in_its_words_and_hides_nothing():
    found = faults(document('<s xmlns:a="urn:a"/><s a:b="1"/>' + LATER))
    assert [(each.rule, each.line) for each in found] == [
        ("malformed-xml", 5),
        ("unknown-attribute", 6),
    ]


def test_any_damage_ends_in_an_error_or_in_well_formed_xml():
    chance = random.Random(1)
    for _ in range(400):
        text = GOOD
        for _ in range(chance.randint(1, 4)):
            at = chance.randrange(len(text))
            text = (
                text[:at]
                + chance.choice(["", *"<>&\"'/=!?", "<!--", "</", "]]>"])
                + text[at + chance.randrange(4) :]
            )
        try:
            etree.fromstring(text.encode(), etree.XMLParser(collect_ids=False))
        except etree.XMLSyntaxError:
            assert not check(text).valid, text
        else:
            assert "malformed-xml" not in rules(text), text


def test_nearly_every_injected_fault_is_reported_once():
    result = score(valid_texts([FIXTURES / "valid"]), rounds=80, seed=1)
    assert len(result.faults) > 25
    assert result.holds, (result.missed, result.stray)


@pytest.mark.parametrize(
    "typed", ["<", "<w", "<w ", '<w xml:id="', "<t>", "<t>a</t>", "</", "</w>", "<!-- a -->"]
)
@pytest.mark.parametrize(
    "place",
    [
        '<w |xml:id="cafe.w.3">',
        '<w xml:id="cafe.w.3"|>',
        '<w xml:id="cafe.|w.3">',
        '<pos class="N" |processor="tagger"/>',
        '<lemma cla|ss="close"/>',
        '<lem|ma class="close"/>',
        '<lemma-annotation set="lem|mas"/>',
        '<t offset="0"|>Zoë',
        "</enti|ties>",
    ],
)
def test_a_tag_that_is_typed_inside_a_tag_is_one_fault_and_hides_nothing(place, typed):
    before, after = place.split("|")
    content = GOOD.replace(before + after, before + typed + after, 1)
    content = content.replace("</text>", '<s colour="red"/></text>')
    first, later = faults(content)
    line = GOOD.count("\n", 0, GOOD.index(before + after)) + 1
    assert (first.rule, first.line, later.rule) == ("malformed-xml", line, "unknown-attribute")


def test_markup_in_a_class_only_has_to_be_escaped():
    content = document('<w><lemma class="<s>"/></w>')
    assert fixed(content) == content.replace('"<s>"', '"&lt;s>"')


def test_a_comment_before_the_declaration_is_moved_behind_it():
    comment = "<!-- Licence: CC0 -->\n"
    declaration = DECLARATION.format("UTF-8")
    assert rules(comment + declaration + document()) == ["malformed-xml"]
    assert fixed(comment + declaration + document()) == declaration + comment + document()


def test_no_break_spaces_in_and_around_markup_are_one_fault():
    body = '<s\n\u00a0\u00a0n="1"\u00a0xml:id="s"\u00a0/><s\u00a0n="2"/>'
    content = DECLARATION.format("UTF-8") + "\u00a0" + document(body) + "\u00a0\n"
    assert rules(content) == ["malformed-xml"]
    assert fixed(content) == content.replace("\u00a0", " ")


@pytest.mark.parametrize("end_tag", ["< /s>", "</ s>"])
def test_a_file_that_is_cut_off_after_an_end_tag_with_a_space_is_still_checked(end_tag):
    whole = document(f'<p colour="red"><s><t>a</t>{end_tag}</p>')
    found = rules(whole.partition("</p>")[0])
    assert sorted(found) == ["malformed-xml", "malformed-xml", "unknown-attribute"]
