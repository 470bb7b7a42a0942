"""A large or hostile definition is checked or refused under a cap on memory and CPU time."""

import pytest

from support import caps, document, run, write

MANY = 10_000
RDF = pytest.mark.rdf


def each(template, count=MANY):
    """The template once for each number. The last one's `next` is the first."""
    return "\n".join(template.format(n=n, next=(n + 1) % count) for n in range(count))


def legacy(body):
    return f'<set xmlns="http://ilk.uvt.nl/folia" xml:id="s">{body}</set>'


def turtle(body):
    return f"""@prefix skos: <http://www.w3.org/2004/02/skos/core#> .
@prefix fsd: <http://folia.science.ru.nl/setdefinition#> .
@prefix : <https://sets.example/tags#> .
:Set a skos:Collection .
{body}"""


def output(*arguments):
    done = run(*arguments, preexec_fn=caps())
    assert done.returncode in (0, 1), done.stderr
    return done.stdout


def test_a_long_ring_of_constraints_does_not_hide_a_fault_beside_it():
    ring = each('<constraint xml:id="c{n}"><constrain id="c{next}"/></constraint>')
    classes = '<class xml:id="N"/><class xml:id="V"><constrain id="N"/></class>'
    report = output(write("tags.xml", legacy(ring + classes)))
    assert '"c0" contains itself' in report and '"V" requires the class "N"' in report


def test_many_subsets_that_share_one_wide_constraint():
    parts = each('<class xml:id="c{n}"/><subset xml:id="s{n}"><constrain id="any"/></subset>')
    choices = each('<constrain id="c{n}"/>')
    path = write("tags.xml", legacy(f'{parts}<constraint xml:id="any">{choices}</constraint>'))
    assert "1 valid" in output(path)


@RDF
def test_a_class_that_is_in_many_subsets_and_requires_them_all():
    subsets = each(
        ':Set skos:member :s{n} . :s{n} a skos:Collection ; skos:notation "s{n}" ; '
        "skos:member :c ; fsd:constrain :c . :c fsd:constrain :s{n} ."
    )
    path = write("tags.ttl", turtle(f':c a skos:Concept ; skos:notation "c" . {subsets}'))
    assert "1 valid" in output(path)


@RDF
def test_a_subset_with_many_notations_and_many_classes():
    classes = each(
        ':s skos:notation "s{n}" ; skos:member [ a skos:Concept ; skos:notation "{n}" ] .'
    )
    path = write("tags.ttl", turtle(f":Set skos:member :s . :s a skos:Collection . {classes}"))
    assert "second notation" in output(path)


@RDF
@pytest.mark.parametrize(
    ("opening", "closing", "cause"),
    [("[ :p ", "]", "depth limit"), ("(", ")", "depth limit"), ("<<( :a :p ", ")>>", "triple")],
)
def test_deeply_nested_turtle_is_refused_also_under_deep(opening, closing, cause):
    path = write("tags.ttl", turtle(f":a :p {opening * 100_000} 1 {closing * 100_000} ."))
    report = output(path)
    assert "error[limit-exceeded]" in report and cause in report
    write("a.xml", document('<w><pos class="N"/></w>', '<pos-annotation set="tags.ttl"/>'))
    report = output("--deep", "--offline", "a.xml")
    assert "error[unusable-set]" in report and cause in report


@RDF
def test_brackets_count_only_where_they_nest():
    path = write("tags.ttl", turtle(':a :p [ :p "[[[" ], [ :p ( 1 ) ] . # ((('))
    assert "1 valid" in output("--limit", "depth=2", path)
    assert "tags.ttl:5:26" in output("--limit", "depth=1", path)


@RDF
@pytest.mark.parametrize("template", [':a :p "{}" .', "# {}"])
def test_a_long_text_or_comment_in_turtle(template):
    path = write("tags.ttl", turtle(template.format("é" * 600_000)))
    assert "--limit text=" in output("--limit", "text=1M", path)
    assert "1 valid" in output("--limit", "text=2M", path)
    assert "16 MB" in output(write(path, turtle(template.format("a" * 17_000_000))))


@RDF
def test_many_wrong_namespaces():
    uses = each("@prefix p{n}: <https://sets.example/{n}/skos#> . :Set p{n}:note {n} .")
    assert "wrong-rdf-namespace" in output(write("tags.ttl", turtle(uses)))


def test_blank_lines_are_soon_known_to_be_no_definition():
    assert "error[malformed-xml]" in output(write("tags", "\n" * 65_000 + "x"))


@RDF
def test_a_long_prefix_that_is_used_many_times():
    text = f"@prefix long: <https://sets.example/{'a' * 100_000}#> . {each('long:{n} :p 1 .')}"
    assert "error[limit-exceeded]" in output(write("tags.ttl", turtle(text)))


@RDF
@pytest.mark.parametrize("junk", ["\u201e ", "nothing . ", ":a a :b\n"])
def test_very_many_syntax_errors(junk):
    assert "error[malformed-rdf]" in output(write("tags.ttl", turtle(junk * 30_000)))
