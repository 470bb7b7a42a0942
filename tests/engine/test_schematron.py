import os

import pytest

from foliavalidator import UsageError

from support import check, document, faults, run, write

SCH = "http://purl.oclc.org/dsdl/schematron"
NS = '<ns prefix="f" uri="http://ilk.uvt.nl/folia"/>'
NUMBERED = '<rule context="f:s"><assert test="@n">A sentence needs a number.</assert></rule>'
PREFIXED = f"""<sch:pattern xmlns:sch="{SCH}"><sch:rule context="f:s">
  <sch:assert test="@n">A sentence needs a number.</sch:assert></sch:rule></sch:pattern>"""
EMBEDDED_NS = f'<sch:ns xmlns:sch="{SCH}" prefix="f" uri="http://ilk.uvt.nl/folia"/>'
RNG = """<grammar xmlns="http://relaxng.org/ns/structure/1.0">{}
  <start><ref name="any"/></start><define name="any"><element><anyName/><zeroOrMore><choice>
  <attribute><anyName><except><name>speaker</name></except></anyName></attribute>
  <text/><ref name="any"/></choice></zeroOrMore></element></define></grammar>"""
XSD = """<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema" targetNamespace="http://ilk.uvt.nl/folia">
  <xs:annotation><xs:appinfo>{}</xs:appinfo></xs:annotation><xs:element name="FoLiA"/></xs:schema>"""


def schema(rules, attributes="", more=""):
    text = f'<schema xmlns="{SCH}" {attributes}>{NS}<pattern>{rules}</pattern>{more}</schema>'
    return [write("house.sch", text)]


def said(body, schemas):
    found = check(document(body), schemas=schemas).diagnostics
    return [(d.line, d.column, d.severity, d.message) for d in found if d.rule == "user-schema"]


def test_each_failed_assertion_has_its_own_text_and_place():
    rules = """<rule context="f:s"><assert test="@n">No number in <name/>.</assert>
      <report test="@speaker">The speaker
        is <value-of select="@speaker"/>.</report></rule>"""
    body = '<s n="1"/>' + "\n" * 70_000 + ' <s n="2" speaker="a&#9;b"/>\n<p><s/></p>'
    assert said(body, schema(rules)) == [
        (70_005, 2, "error", "house.sch: The speaker is a b."),
        (70_006, 4, "error", "house.sch: No number in s."),
    ]


@pytest.mark.parametrize(
    ("on_rule", "on_assertion", "severity"),
    [
        ("", "", "error"),
        ("", 'role="fatal"', "error"),
        ("", 'role="numbering"', "error"),
        ("", 'role="WARN"', "warning"),
        ('role="warning"', "", "warning"),
        ('role="warning"', 'role="error"', "error"),
        ("", 'role="info"', "note"),
    ],
)
def test_the_role_is_the_severity(on_rule, on_assertion, severity):
    rules = f'<rule context="f:s" {on_rule}><assert test="@n" {on_assertion}/></rule>'
    assert said("<s/>", schema(rules)) == [
        (5, 1, severity, "house.sch: the assertion @n does not hold")
    ]


@pytest.mark.parametrize(
    ("context", "marked"),
    [
        ("f:s/@n", 'n="1"'),
        ("@xml:id[. = 'a']", 'xml:id="a"'),
        ("/", "<FoLiA"),
        ("f:t/text()", "<t>"),
    ],
)
def test_a_context_need_not_be_an_element(context, marked):
    rules = f'<rule context="{context}"><report test="true()">here</report></rule>'
    (found,) = faults(document('<s n="1" xml:id="a"><t>a</t></s>'), schemas=schema(rules))
    assert found.excerpt.text[found.excerpt.start :].startswith(marked)


def test_a_diagnostic_is_the_advice_and_the_cause_has_no_values():
    rules = """<rule context="f:s"><assert test="@n &lt; 3" diagnostics="d">
      <value-of select="@n"/> is <emph>too</emph> high.</assert></rule>"""
    more = '<diagnostics><diagnostic id="d">Count again.</diagnostic></diagnostics>'
    (found,) = faults(document('<s n="7"/>'), schemas=schema(rules, more=more))
    assert (found.message, found.help) == ("house.sch: 7 is too high.", "Count again.")
    assert found.cause == "house.sch: ... is too high."


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("house.rng", RNG.format(EMBEDDED_NS + PREFIXED)),
        ("house.rng", RNG.format(PREFIXED.replace(">", ' xmlns:f="http://ilk.uvt.nl/folia">', 1))),
        ("house.rng", RNG.format(EMBEDDED_NS + NUMBERED.replace("<rule", f'<rule xmlns="{SCH}"'))),
        ("house.xsd", XSD.format(EMBEDDED_NS + PREFIXED)),
    ],
)
def test_rules_inside_a_grammar_run(name, text):
    schemas = [write(name, text)]
    assert said('<s n="1"/>\n<s/>', schemas) == [
        (6, 1, "error", f"{name}: A sentence needs a number.")
    ]


def test_a_grammar_and_the_rules_in_a_file_that_it_includes_both_run():
    write("parts/any.rng", RNG.format(EMBEDDED_NS + PREFIXED))
    text = '<grammar xmlns="http://relaxng.org/ns/structure/1.0"><include href="parts/any.rng"/></grammar>'
    found = said('<s n="1" speaker="a"/>\n<s speaker="b"/>', [write("house.rng", text)])
    assert [line for line, *_ in found] == [5, 6, 6]


def test_includes_abstract_patterns_variables_and_phases():
    write("parts/rule.sch", NUMBERED.replace("<rule", f'<rule id="r" xmlns="{SCH}"'))
    more = """<let name="most" value="1"/>
      <pattern abstract="true" id="few"><rule context="$parent">
        <assert test="count(*) &lt;= $most">Too many.</assert></rule></pattern>
      <pattern is-a="few" id="short"><param name="parent" value="f:p"/></pattern>"""
    include, body = '<include href="parts/rule.sch#r"/>', '<p>\n<s/><s n="2"/></p>'
    assert [each[0] for each in said(body, schema(include, more=more))] == [5, 6]
    more += '<phase id="quick"><active pattern="short"/></phase>'
    assert [each[0] for each in said(body, schema(include, 'defaultPhase="quick"', more))] == [5]


def rule_with(test):
    return f'<rule context="f:s"><assert test="{test}"/></rule>'


@pytest.mark.parametrize(
    ("rules", "attributes", "says"),
    [
        (NUMBERED, 'queryBinding="xslt2"', "only XPath 1 is supported, not XPath 2"),
        (NUMBERED, 'queryBinding="xpath31"', "only XPath 1"),
        (NUMBERED, 'defaultPhase="none"', "no phase with name none"),
        (rule_with("matches(@n, 'a')"), "", r"calls matches\(\), which XPath 1 lacks"),
        (rule_with("@n eq 1"), "", "no expression in XPath 1"),
        (rule_with("x:w"), "", 'prefix "x"'),
        (rule_with("document('a.xml')"), "", "may read nothing"),
        (NUMBERED.replace("assert", "asert"), "", 'did you mean "assert"'),
        (NUMBERED.replace("test=", "tests="), "", "no test attribute"),
        (NUMBERED.replace("<assert", '<assert xmlns=""'), "", "lacks the namespace"),
        (NUMBERED.replace("f:s", "s"), "", "can match nothing.*write f:s"),
        ('<include href="none.sch"/>', "", 'includes "none.sch"'),
        ('<include href="house.sch"/>', "", "includes itself"),
        ('<include href="https://example.invalid/a.sch"/>', "", "nothing is fetched"),
        ("", "", "no <rule>"),
    ],
)
def test_rules_that_could_not_run_as_meant_are_a_wrong_call(rules, attributes, says):
    with pytest.raises(UsageError, match=f"cannot use the schema house.sch: .*{says}"):
        check(document(), schemas=schema(rules, attributes))


def test_schematron_1_5_is_refused_rather_than_ignored():
    text = RNG.format(PREFIXED.replace(SCH, "http://www.ascc.net/xml/schematron"))
    with pytest.raises(UsageError, match=r"Schematron 1\.5"):
        check(document(), schemas=[write("house.rng", text)])


def test_an_expression_that_fails_in_a_document_fails_that_document():
    (found,) = said("<s/>", schema(rule_with("$undefined")))
    assert found[2] == "error" and "could not be applied" in found[3]


def test_a_schema_reads_and_writes_no_other_file():
    write("secret.xml", "<a>secret</a>")
    more = '<ns prefix="dyn" uri="http://exslt.org/dynamic"/>'
    rules = """<rule context="f:s"><report test="true()">
      <value-of select="dyn:evaluate(&quot;document('secret.xml')&quot;)"/></report></rule>"""
    found = said("<s/>", schema(rules, more=more))
    assert found and not any("secret" in each[3].replace("secret.xml", "") for each in found)
    writing = '<e:document xmlns:e="http://exslt.org/common" href="written.txt">x</e:document>'
    with pytest.raises(UsageError, match="e:document"):
        said("<s/>", schema(rules.replace("</report>", f"{writing}</report>"), more=more))
    assert not os.path.exists("written.txt")


def test_a_baseline_tells_two_assertions_on_one_element_apart():
    rules = '<rule context="f:s"><assert test="@n"/><assert test="@speaker"/></rule>'
    schema(rules)
    write("a.xml", document('<s xml:id="a" n="1"/>'))
    assert run("--schema", "house.sch", "--write-baseline", "known.json", "a.xml").returncode == 0
    assert run("--schema", "house.sch", "--baseline", "known.json", "a.xml").returncode == 0
    write("a.xml", document('<s xml:id="a" speaker="b"/>'))
    assert run("--schema", "house.sch", "--baseline", "known.json", "a.xml").returncode == 1
