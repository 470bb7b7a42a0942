"""The families quality, treebank and coverage: each fault once, and nothing on what is meant."""

import subprocess
import sys
import tracemalloc

import pytest

from foliavalidator import Options, validate
from foliavalidator.api.policy import rules_named

from cases import CASE_PATHS, OUTSIDE_CASES, SCENARIO_PATHS
from support import VALID, check, document, needs_shared, run, write

FAMILIES = ["quality", "treebank", "coverage"]
FILLER = "<s><t>Filler.</t></s>" * 40


def words(names="abcd"):
    return "".join(f'<w xml:id="{name}"><t>{name}</t></w>' for name in names)


def wrefs(names):
    return "".join(f'<wref id="{name}"/>' for name in names)


def arcs(*pairs, more=""):
    """Each is written as "head>dependent", with a letter for a word."""
    roles = (pair.split(">") for pair in pairs)
    return "".join(
        f"<dependency{more}><hd>{wrefs(head)}</hd><dep>{wrefs(dep)}</dep></dependency>"
        for head, dep in roles
    )


def parse(*pairs):
    return f"<dependencies>{arcs(*pairs)}</dependencies>"


def s(layers):
    return f"<s>{words()}{layers}</s>"


def far(layers):
    return f"<p><s>{words()}</s>{FILLER}</p>{layers}"


def entity(names):
    return f"<entities><entity>{wrefs(names)}</entity></entities>"


def replaced(new, original):
    return f"<correction><new>{new}</new><original>{original}</original></correction>"


def timed(name, begin, end, inside="", more=""):
    return (
        f'<{name} begintime="00:00:0{begin}.000" endtime="00:00:0{end}.000"{more}>{inside}</{name}>'
    )


def text(characters):
    return f"<s><t>{characters}</t></s>"


def reported(content, family):
    """The family's findings, which have to be the same for every block size."""
    reports = [check(content, select=[family], chunk_size=size) for size in (1 << 16, 23, 300)]
    assert reports[0] == reports[1] == reports[2]
    assert {each.severity for each in reports[0].diagnostics} <= {"warning"}
    return reports[0].diagnostics


N = '<pos class="N"/>'
V = '<pos class="V"/>'
# fmt: off
QUALITY = {
    "two cycles": (s(parse("a>b", "b>a", "c>d", "d>c")), "dependency-cycle dependency-cycle"),
    "far cycle with a tail": (far(parse("a>b", "b>c", "c>a", "c>d")), "dependency-cycle"),
    "cycle of phrases": (s(parse("ab>c", "c>ab")), "dependency-cycle"),
    "enhanced relative clause": (s(parse("a>b", "b>c", "c>b")), ""),
    "corrected cycle": (s(f"<dependencies>{arcs('a>b')}{replaced(arcs('b>c'), arcs('b>a'))}</dependencies>"), ""),
    "cycle by a correction": (s(f"<dependencies>{arcs('a>b')}{replaced(arcs('b>a'), arcs('b>c'))}</dependencies>"), "dependency-cycle"),
    "broken dependencies": (s(parse("x>x", ">a", "a>", "x>x")), ""),
    "own head": (far(parse("a>a")), "own-head"),
    "repeat": (far(parse("a>b", "a>c", "a>b")), "repeated-dependency"),
    "repeat by another": (s("<dependencies>" + arcs("a>b") + arcs("a>b", more=' annotator="x"') + "</dependencies>"), ""),
    "repeat is no disorder": (far(entity("aba")), "repeated-word"),
    "reversed": (far(entity("dcba")), "words-out-of-order"),
    "gap": (s(entity("ad")), ""),
    "twice in a unit": (s(f"<syntax><su><su>{wrefs('aa')}</su></su></syntax>"), "repeated-word"),
    "twice in a deep tree": (far(f"<syntax><su><su><su>{wrefs('a')}</su>{wrefs('a')}</su></su></syntax>"), "word-twice-in-tree"),
    "crossing branches": (s(f"<syntax><su><su>{wrefs('bd')}</su>{wrefs('a')}</su></syntax>"), ""),
    "long overlap": (far(f"<chunking><chunk>{wrefs('abc')}</chunk><chunk>{wrefs('bcd')}</chunk></chunking>"), "overlapping-chunks"),
    "two chunkers": (s(f'<chunking><chunk>{wrefs("a")}</chunk><chunk annotator="x">{wrefs("a")}</chunk></chunking>'), ""),
    "far replaced word": (f"<s>{replaced(words('a'), words('b'))}</s>{FILLER}{entity('ab')}", "span-over-replaced-word"),
    "span replaced too": (f"<s>{replaced(words('a'), words('b'))}<entities>{replaced('', '<entity>' + wrefs('b') + '</entity>')}</entities></s>", ""),
    "tree out of scope": (f"{s('')}{FILLER}<s><syntax><su><su>{wrefs('ab')}</su></su></syntax></s>", "word-outside-scope"),
    "corrected tag": (f"<w>{replaced(N, N)}</w><w>{replaced(N, V)}</w>", "correction-changes-nothing"),
    "corrected space": (f"<s>{replaced('<t>a <t-style>b</t-style></t>', '<t>a<t-style>b</t-style></t>')}</s>", ""),
    "alternative to a corrected tag": (f"<w>{replaced(N, V)}<alt>{V}</alt><alt>{N}</alt></w>", "alternative-changes-nothing"),
    "alternative of a long paragraph": (f"<p>{N}<alt>{N}</alt>{FILLER}</p>", "alternative-changes-nothing"),
    "second opinion": (f'<w>{N}<alt><pos class="N" annotator="x"/></alt></w>', ""),
    "lemma of a space": ('<w><lemma class=" "/></w>', ""),
    "text class of a span": (far(entity("ab").replace("<entity>", '<entity textclass="old">')), "unknown-text-class"),
    "text class in an original": ("<w>" + replaced("<t>a</t>", '<t class="old">b</t>') + '<pos class="N" textclass="old"/></w>', ""),
    "late words": (timed("s", 1, 2, timed("w", 3, 4) + timed("w", 4, 5)), "time-outside-parent"),
    "another recording": (timed("s", 1, 2, timed("w", 3, 4, more=' src="b.wav"'), ' src="a.wav"'), ""),
    "reversed parent": (timed("s", 5, 1, timed("w", 2, 3)), ""),
    "time zones": ('<event begindatetime="2021-01-01T10:00:00+02:00" enddatetime="2021-01-01T09:00:00Z"/>', ""),
    "loose dates": ('<event begindatetime="2021-01-01T10:00:00" enddatetime="2021-01-01"/><event enddatetime="later"/>', ""),
    "mojibake on two levels": ("<s><t>caf\xc3\xa9</t><w><t>caf\xc3\xa9</t></w></s>", "mojibake"),
    "misread quote": (text("it\u2019s".encode().decode("cp1252")), "mojibake"),
    "misread Russian": (text("\u043f\u0440\u0438\u0432\u0435\u0442".encode().decode("cp1251")), "mojibake"),
    "corrected mojibake": ("<w>" + replaced("<t>caf\xe9</t>", "<t>caf\xc3\xa9</t>") + "</w>", ""),
    "real accents": (text("IRM\xc3 N\xc3O \xabCAF\xc9\xbb caf\xe9\u2026\u201d Fu\xdf\u201c \u0420\u0456\u043a \u0421\u0451\u043c\u0430 \u0432\u0456\u043d"), ""),
    "lost letter on two levels": ("<s><t>fj\ufffdrd.</t><w><t>fj\ufffdrd</t></w></s>", "replacement-character"),
    "escape in markup": (text("<t-style>&amp;#233;</t-style>"), "double-escaping"),
    "ampersands": (text("R&amp;D; Smith&amp;Sons;"), ""),
    "described space": (text("a<t-hspace><desc>wide</desc></t-hspace>b"), ""),
    "paragraph in an event": ("<p><event><part><p/></part></event></p><event><p/></event>", "nested-through-part"),
    "lost letter in text and lemma": ('<w><t>fj\ufffdrd</t><lemma class="fj\ufffdrd"/></w>', "replacement-character"),
    "lost letter in a feature": ('<w><pos class="N"><feat subset="a" class="\ufffd"/></pos></w>', "replacement-character"),
    "hyphen in its markup": (text("light<t-hbr>-</t-hbr>house"), ""),
    "broken words": (text("<t-style>light-</t-style>\n<br/> house") + text("LIGHT\xac<br/>HOUSE"), "hyphen-before-break"),
    "dashes at the end of a line": (text("so -<br/>then 1-<br/>2 anti-<br/>European"), ""),
    "far entity twice": (far(f"<entities><entity>{wrefs('ab')}</entity><entity xml:id='e'>{wrefs('ab')}</entity></entities>"), "repeated-span"),
    "entity by two annotators": (s(f"<entities><entity>{wrefs('a')}</entity><entity annotator='x'>{wrefs('a')}</entity></entities>"), ""),
    "quoted paragraph": ("<p><part><quote><p/></quote></part></p>", ""),
}
TREEBANK = {
    "tree": (s(parse("b>a", "b>c", "c>d")), ""),
    "far tree": (far(parse("b>a", "b>c", "c>d")), ""),
    "root marked by a loop": (s(parse("b>a", "b>b", "b>cd")), ""),
    "phrase as the root": (s(parse("ab>c", "ab>d")), ""),
    "tree in two layers": (f"<p>{s(parse('b>a'))}{FILLER}{parse('b>c', 'c>d')}</p>", ""),
    "not parsed": (s("<dependencies/>"), ""),
    "unresolved word": (s(parse("b>a", "b>x", "c>d")), ""),
    "alternative parse": (s(parse("a>bcd") + f"<altlayers>{parse('b>a')}</altlayers>"), ""),
    "note": (s(f"<note>{words('e')}</note>" + parse("a>bcd")), ""),
    "far roots": (far(parse("a>b", "c>d")), "several-roots"),
    "phrase with two heads": (s(parse("a>b", "a>cd", "b>cd")), "several-heads"),
    "far loose word": (far(parse("a>b", "a>c")), "unattached-word"),
}
COVERAGE = {
    "tagged": (f"<w>{N}</w><w>{replaced(N, V)}</w>", ""),
    "first word": (f"<s><w/></s>{FILLER}<s><w>{N}</w></s>", "word-without-annotation"),
    "only an alternative": (f"<w>{N}</w><w><alt>{N}</alt></w>", "word-without-annotation"),
    "rare tag": (f"<w>{N}</w><w/><w/>", ""),
    "senses": ('<w><sense class="x"/></w>' * 2 + "<w/>", ""),
    "replaced word": (f"<s>{replaced(words('a'), '<w/>')}</s>", ""),
    "skipped paragraph": (f"<p><w/></p><p>{text('a') * 3}</p><p/>", "untokenised-text"),
    "skipped sentence": (f"<p><s><w/></s>{text('a')}</p>", "untokenised-text"),
    "mostly untokenised": (f"<s><w/></s>{text('a') * 2}", ""),
    "no id": (f"<w/>{words()}<w/>", "word-without-id"),
}
# fmt: on
SAMPLES = {"quality": QUALITY, "treebank": TREEBANK, "coverage": COVERAGE}


@pytest.mark.parametrize(("family", "name"), [(f, name) for f in SAMPLES for name in SAMPLES[f]])
def test_sample(family, name):
    body, expected = SAMPLES[family][name]
    assert [each.rule for each in reported(document(body), family)] == expected.split()


def test_coverage_counts_all_words_and_shows_the_first():
    (found,) = reported(document(f"\n<w/><w>{N}</w>" * 30), "coverage")
    assert found.message.endswith("30 of the 60 words have (first of 30 places)")
    assert [place.line for place in (found, *found.related)] == list(range(6, 16))


@pytest.mark.parametrize(
    ("version", "expected"),
    [("1.5", ["t-hspace"]), ("2.4.2", ["t-hspace"]), ("2.5", []), ("", [])],
)
def test_a_version_that_is_too_old_is_one_fault(version, expected):
    body = f"<hiddenw/><alignment/>{FILLER}" + text("a<t-hspace/>b") * 2
    found = reported(document(body, version=version), "quality")
    assert [each.message.split(">")[0][1:] for each in found] == expected


def test_the_repair_of_a_padded_class():
    path = write("a.xml", document('<w><pos class=" N "/></w>'))
    assert run("--enable", "quality", "--fix", "--unsafe-fixes", "--strict", path).returncode == 0
    assert N in path.read_text("utf-8")


@pytest.mark.parametrize("path", [*CASE_PATHS, *SCENARIO_PATHS.values()], ids=lambda p: p.name)
def test_any_case_gives_the_same_report_for_small_blocks_and_keeps_its_verdict(path):
    report = validate(path, Options(enable=FAMILIES))
    assert report == validate(path, Options(enable=FAMILIES, chunk_size=61))
    added = {rule.id for rule in rules_named(FAMILIES)}
    assert tuple(d for d in report.diagnostics if d.rule not in added) == validate(path).diagnostics


@needs_shared
def test_real_documents_have_no_quality_fault_but_their_version():
    paths = {case.path for case in OUTSIDE_CASES if case.file.startswith("real/") and case.is_valid}
    reports = (validate(path, Options(select=["quality"])) for path in paths)
    assert {each.rule for report in reports for each in report.diagnostics} == {"newer-element"}


def test_a_cycle_through_ten_thousand_words_is_one_finding():
    names = [f"w{n}" for n in range(10_000)]
    layer = "".join(
        f"<dependency><hd>{wrefs([names[n - 1]])}</hd><dep>{wrefs([name])}</dep></dependency>"
        for n, name in enumerate(names)
    )
    content = document(f"<s>{words(names)}<dependencies>{layer}</dependencies></s>")
    (found,) = check(content, select=FAMILIES).diagnostics
    assert "circle of 10,000 dependencies" in found.message


def test_the_families_keep_nothing_that_grows_with_the_document():
    body = f"<p><s><w><t>a</t>{N}</w><w><t>b</t></w><dependencies/></s></p>"
    path = write("a.xml", document(f"<div>{body * 3000}</div>"))

    def peak(enable):
        tracemalloc.start()
        try:
            assert validate(path, Options(enable=enable, chunk_size=4096)).valid
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    validate(path, Options(enable=FAMILIES))  # loads what is imported late
    assert peak(FAMILIES) - peak([]) < 100_000  # a place for each word would take five times that


def test_a_clean_text_does_not_load_ftfy():
    program = (
        "import sys; from foliavalidator import Options, validate;"
        "validate(sys.argv[1], Options(enable=['quality'])); print('ftfy' in sys.modules)"
    )
    done = subprocess.run([sys.executable, "-c", program, VALID], capture_output=True, text=True)
    assert done.stdout == "False\n"
