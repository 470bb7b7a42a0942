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
        (NUMBERED, 'defaultPhase="none"', 'no phase with the id "none"'),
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


@pytest.mark.parametrize(
    ("markup", "says"),
    [
        ('<pattern is-a="fwe"/><pattern abstract="true" id="few"/>', 'no abstract pattern.*mean "few"'),
        ('<pattern isa="a"><param name="p" value="1"/></pattern>', "no is-a attribute"),
        (f'<pattern is-a="a">{NUMBERED}</pattern>', "neither have rules"),
        ('<pattern is-a="a"/>' + '<pattern abstract="true" id="a"/>' * 2, "a second abstract"),
        (f'<pattern abstract="true" id="a">{rule_with("$n")}</pattern><pattern is-a="a"/>', r"\$n"),
        ('<pattern><rule context="f:w"><extends rule="a"/></rule></pattern>', "no abstract rule"),
        ('<pattern><rule abstract="true" id="a"><extends rule="a"/></rule></pattern>', "extends itself"),
        ('<pattern><rule><assert test="@n"/></rule></pattern>', "the context is missing"),
        (f'<pattern documents="@src">{NUMBERED}</pattern>', "documents is not supported"),
        (f'<pattern xmlns="">{NUMBERED}</pattern>', "lacks the namespace"),
        (f'<x:group xmlns:x="urn:x"><pattern>{NUMBERED}</pattern></x:group>', "never run inside"),
        ('<include xmlns="http://www.w3.org/2001/XInclude" href="a.sch"/>', "lacks the namespace"),
        ('<ns prefix="f" uri="urn:x"/>', "a second address"),
        ('<ns prefix="" uri="http://ilk.uvt.nl/folia"/>', "needs a prefix"),
        ('<let name="a" value="1"/><let name="a" value="2"/>', "a second time"),
        ('<let name="a" select="1"/>', "no value attribute"),
        ('<let name="a" value="//w"/>', "write f:w"),
        ('<pattern><rule context="f:s"><assert test="@n" diagnostics="d"/></rule></pattern>', "no diagnostic"),
    ],
)  # fmt: skip
def test_a_mistake_beside_a_good_rule_is_refused_with_its_line(markup, says):
    with pytest.raises(UsageError, match=f"at house.sch:3, .*{says}"):
        check(document(), schemas=schema(NUMBERED, more=f"\n\n{markup}"))


def test_a_mistake_in_an_included_file_is_refused_with_that_file():
    write("parts/rule.sch", f'<rule xmlns="{SCH}" context="f:s">\n<report test="w"/></rule>')
    with pytest.raises(UsageError, match=r'at rule\.sch:2, the test "w" can match nothing'):
        check(document(), schemas=schema('<include href="parts/rule.sch"/>'))


@pytest.mark.parametrize(
    ("phase", "says"), [("", "no <rule> that runs"), ('<active pattern="b"/>', "no pattern with")]
)
def test_a_phase_that_runs_nothing_is_refused(phase, says):
    schemas = schema(NUMBERED, 'defaultPhase="a"', f'<phase id="a">{phase}</phase>')
    with pytest.raises(UsageError, match=says):
        check(document(), schemas=schemas)


def test_the_phase_of_an_included_schema_switches_off_no_other_rule():
    write("part.sch", f'<schema xmlns="{SCH}" defaultPhase="a"><phase id="a"/></schema>')
    assert len(said("<s/>", schema(NUMBERED, more='<include href="part.sch"/>'))) == 1


@pytest.mark.parametrize(
    "text",
    [
        RNG.format(PREFIXED.replace(SCH, SCH + "/")),
        XSD.format(EMBEDDED_NS + PREFIXED.replace("sch:assert", "xs:assert")),
    ],
)
def test_embedded_rules_in_a_wrong_namespace_are_refused(text):
    with pytest.raises(UsageError, match="<assert> lacks the namespace"):
        check(document(), schemas=[write("house.xml", text)])


def reports(*contexts, test="true()"):
    return "".join(f'<rule context="{each}"><report test="{test}"/></rule>' for each in contexts)


@pytest.mark.parametrize(
    ("context", "test", "says"),
    [
        *[(each, "1", "write f:w") for each in ("f:s/w", "f:s//w", "f:s | w", "f:s[not(w)]", "*/w")],
        *[("f:s", each, "write f:w") for each in (
            "w", "count(f:t) * count(w)", "child :: w", "following::w", "(f:w | f:t)/../w", "//w",
            "*[self::w]", "f:w[current()/w]", "id(@n)/w", "-w", "f:foreign-data and w", "1 div w",
        )],
        ("f:s", "ancestor::div", "write f:div"),
        ("f:s/@n", "parent::s", "write f:s"),
        ("f:s", "word", 'at "word"'),
        ("/folia", "1", 'at "folia"'),
        ("f:metadata//meta", "1", "write f:meta"),
        ("f:sentence", "1", "no element <sentence>"),
        ("f:w", "f:lema", 'did you mean "lemma"'),
        ("f:s/f:entity", "1", "no <entity> at that place"),
        ("f:w[@id = 'a']", "1", "write @xml:id"),
        ("f:pos", "@f:class", "write @class"),
        ("f:pos", "@clas = 'N'", "write @class"),
        ("f:s", "key('words', @n)", 'the key "words"'),
        ("f:s[@n = $most]", "1", r"\$most, which no <let>"),
        ("f:w/..", "1", "no pattern of XSLT 1"),
    ],
)  # fmt: skip
def test_a_path_that_can_match_nothing_is_refused(context, test, says):
    with pytest.raises(UsageError, match=f"at house.sch:1, .*{says}"):
        check(document(), schemas=schema(reports(context, test=test)))


@pytest.mark.parametrize(
    ("prefix", "address"),
    [
        ("x", "https://ilk.uvt.nl/folia"),
        ("x", "http://ilk.uvt.nl/folia/"),
        ("x", "http://ilk.uvt.nl/foila"),
        ("x", "https://proycon.github.io/FoLiA"),
        ("f", "http://www.tei-c.org/ns/1.0"),
    ],
)
@pytest.mark.parametrize("name", ["s", "*"])
def test_a_wrong_address_for_folia_is_refused(prefix, address, name):
    rules = (
        f'<ns prefix="{prefix}" uri="{address}"/><pattern>{reports(f"{prefix}:{name}")}</pattern>'
    )
    with pytest.raises(UsageError, match=f'stands for "{address}"'):
        check(document(), schemas=[write("house.sch", f'<schema xmlns="{SCH}">{rules}</schema>')])


@pytest.mark.parametrize(
    "contexts", [("f:w[@n]", "f:w[@n]"), ("f:s | f:w", "f:s/f:w[@n]"), ("*", "f:w")]
)
def test_a_rule_that_an_earlier_one_hides_is_refused(contexts):
    with pytest.raises(UsageError, match="can never run"):
        check(document(), schemas=schema(reports(*contexts)))


VARIED = """<div><s xml:id="s" n="2"><!-- check --><?tool x?><t>a</t>
  <w xml:id="w" x:own="1" xmlns:x="urn:x"><t>a</t><pos class="N" head="N"/></w>
  <entities><entity><wref id="w"/></entity></entities>
  <foreign-data><record xmlns="" clas="1"><note><p/></note><p/></record><p xmlns="urn:x"><s/></p>
  <item><price/></item></foreign-data></s></div>"""
IN_METADATA = '<foreign-data><source xmlns=""/><author/></foreign-data>'


@pytest.mark.parametrize(
    ("context", "test"),
    [
        ("f:wref", "id(@id)/f:pos"),
        ("id('w')", "count(id('s w doc')) = 3"),
        ("comment()", "contains(., 'check')"),
        ("processing-instruction('tool')", "../comment()"),
        ("f:w/f:t/node()", ". = 'a'"),
        ("f:w/f:t/text ()", "ancestor::f:s"),
        ("f:s", "f:foreign-data/record/note/p"),
        ("f:s", "f:foreign-data/f:item/f:price"),
        ("f:s", "*[local-name() = 'foreign-data']//note"),
        ("f:s", ".//record[@clas]/p"),
        ("f:s", "*/record/note/following-sibling::p"),
        ("f:s", "//x:p/x:s and //p[ancestor::f:foreign-data]"),
        ("f:foreign-data[record]", ".//note"),
        ("f:foreign-data//note", "p and ../p and //note"),
        ("record", "note"),
        ("x:p", "x:s"),
        ("f:metadata//source", "1"),
        ("f:metadata", ".//f:author"),
        ("f:w", "@x:own and @xml:id and not(@t | attribute::w | @*[false()]) and f:pos/@head"),
        ("f:w", "namespace::x and not(f:w | f:s)"),
        ("f:s", "@n div 2 * 3 mod 2 = 1 and (f:w or(f:t)) and count(*)*1 > .5"),
        ("f:s", "not(contains('s/w $a x:y( [', &quot;it's w&quot;)) and not(text()/f:w)"),
        ("f:s[@n = $n][f:t != '$n']", "$words/f:pos and $s/note"),
        ("f:s", "re:test(f:t, '^a$') and key('tags', 'N')/f:t"),
        ("f:s", "contains($list, 'ab')"),
        ("/", "f:FoLiA/f:text/f:div"),
    ],
)  # fmt: skip
def test_a_good_rule_is_accepted_and_finds_its_node(context, test):
    more = """<ns prefix="x" uri="urn:x"/><ns prefix="re" uri="http://exslt.org/regular-expressions"/>
      <let name="n" value="count($words) + 1"/><let name="words" value="//f:w"/>
      <let name="s" value="//f:foreign-data/*"/><let name="list"><i xmlns="">a</i><i xmlns="">b</i></let>
      <key xmlns="http://www.w3.org/1999/XSL/Transform" name="tags" match="f:w" use="f:pos/@class"/>"""
    schemas = schema(reports(context, test=test), more=more)
    diagnostics = faults(document(VARIED, metadata=IN_METADATA), schemas=schemas)
    (found,) = [each for each in diagnostics if each.rule == "user-schema"]
    assert found.message.endswith("holds here")


def test_a_schema_may_be_about_another_vocabulary_alone():
    rules = f'<ns prefix="tei" uri="urn:x"/><pattern>{reports("tei:p/tei:s")}</pattern>'
    assert len(said(VARIED, [write("house.sch", f'<schema xmlns="{SCH}">{rules}</schema>')])) == 1


@pytest.mark.parametrize("prefix", ["iso", "sch", "svrl", "axsl", "xs", "exsl"])
def test_a_prefix_that_lxml_uses_too_keeps_the_meaning_that_the_user_gave_it(prefix):
    more = NS.replace('"f"', f'"{prefix}"')
    rules = reports(f"{prefix}:s", test=f"{prefix}:w")
    (found,) = said("<s><w/></s>", schema(rules, more=more))
    assert found[3].endswith("holds here")


def test_a_general_rule_may_follow_a_special_one():
    rules = reports("f:w[@n]", "f:div/f:w", "f:w", "f:s | f:w", "f:*", "*", "@n")
    assert said(VARIED, schema(rules))


def test_comments_and_faulty_ids_disturb_neither_places_nor_the_grammar():
    rules = PREFIXED.replace('"@n"', '"id(@n)"')
    body = '<!-- a --><s xml:id="a" n="a"><!-- b --></s>\n<s xml:id="a" n="b"/><?c?>\n<s xml:id="1 2" n="a" speaker="a"/>'
    found = said(body, [write("house.rng", RNG.format(EMBEDDED_NS + rules))])
    assert [(line, column) for line, column, *_ in found] == [(6, 1), (7, 1)]


def test_foreign_elements_and_properties_are_ignored():
    fix = """<sqf:fix xmlns:sqf="http://www.schematron-quickfix.com/validator/process" id="add">
      <let name="a" value="matches(., 'a')"/><sqf:title>Add <name/></sqf:title></sqf:fix>"""
    rules = f"""{fix}<rule context="f:s">{fix}
      <assert test="@n" properties="p">No <b xmlns="urn:x">number</b> here.</assert></rule>"""
    more = f'{fix}<properties><property id="p">Numbering</property></properties>'
    assert said("<s/>", schema(rules, more=more)) == [(5, 1, "error", "house.sch: No number here.")]


def test_each_instance_of_an_abstract_pattern_has_its_own_parameters_and_variables():
    more = """<pattern abstract="true" id="few"><let name="p-limit" value="$p"/>
        <rule abstract="true" id="count" role="warning">
          <assert test="count(*) &lt;= $p-limit" diagnostics="d">Too many in $parent.</assert></rule>
        <rule context="$parent[$p-limit]"><extends rule="count"/></rule></pattern>
      <pattern is-a="few"><param name="p" value="1"/><param name="parent" value="f:p"/></pattern>
      <pattern is-a="few"><param name="p" value="2"/><param name="parent" value="f:s"/></pattern>
      <diagnostics><diagnostic id="d">At most <value-of select="$p-limit"/>.</diagnostic></diagnostics>"""
    found = faults(
        document("<p><s><w/><w/></s><s><w/><w/><w/></s></p>"), schemas=schema("", more=more)
    )
    assert [(each.severity, each.message, each.help) for each in found] == [
        ("warning", "house.sch: Too many in f:p.", "At most 1."),
        ("warning", "house.sch: Too many in f:s.", "At most 2."),
    ]


def test_only_the_variables_of_the_phase_that_runs_count():
    more = f'<pattern id="p">{rule_with("@n = $n")}</pattern>' + "".join(
        f'<phase id="n{n}"><let name="n" value="{n}"/><active pattern="p"/></phase>' for n in "12"
    )
    found = said('<s n="1"/>\n<s n="2"/>', schema("", 'defaultPhase="n2"', more))
    assert [line for line, *_ in found] == [5]


def test_schematron_1_5_is_refused_rather_than_ignored():
    text = RNG.format(PREFIXED.replace(SCH, "http://www.ascc.net/xml/schematron"))
    with pytest.raises(UsageError, match=r"Schematron 1\.5"):
        check(document(), schemas=[write("house.rng", text)])


def test_an_expression_that_fails_in_a_document_fails_that_document():
    (found,) = said("<s/>", schema(rule_with("count(1)")))
    assert found[2] == "error" and "could not be applied" in found[3]


def test_a_schema_reads_and_writes_no_other_file():
    write("secret.xml", "<a>secret</a>")
    more = '<ns prefix="dyn" uri="http://exslt.org/dynamic"/>'
    rules = """<rule context="f:s"><report test="true()">
      <value-of select="dyn:evaluate(&quot;document('secret.xml')&quot;)"/></report></rule>"""
    found = said("<s/>", schema(rules, more=more))
    assert found and not any("secret" in each[3].replace("secret.xml", "") for each in found)
    writing = '<e:document xmlns:e="http://exslt.org/common" href="written.txt">x</e:document>'
    assert said("<s/>", schema(rules.replace("</report>", f"{writing}</report>"), more=more))
    assert said("<s/>", schema(f'<let name="a">{writing}</let>{rule_with("$a = 1")}'))
    assert not os.path.exists("written.txt")


def test_a_baseline_tells_two_assertions_on_one_element_apart():
    rules = '<rule context="f:s"><assert test="@n"/><assert test="@speaker"/></rule>'
    schema(rules)
    write("a.xml", document('<s xml:id="a" n="1"/>'))
    assert run("--schema", "house.sch", "--write-baseline", "known.json", "a.xml").returncode == 0
    assert run("--schema", "house.sch", "--baseline", "known.json", "a.xml").returncode == 0
    write("a.xml", document('<s xml:id="a" speaker="b"/>'))
    assert run("--schema", "house.sch", "--baseline", "known.json", "a.xml").returncode == 1
