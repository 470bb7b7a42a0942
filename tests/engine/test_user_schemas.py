import pytest

from foliavalidator import Limits, UsageError

from support import ROOT, document, faults, run, write

XSD = """<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema" elementFormDefault="qualified"
  targetNamespace="http://ilk.uvt.nl/folia">
  <xs:element name="FoLiA"><xs:complexType>{anything}</xs:complexType></xs:element>
  <xs:element name="s"><xs:complexType>{sentence}</xs:complexType></xs:element></xs:schema>"""
ANYTHING = """<xs:sequence><xs:any processContents="lax" minOccurs="0" maxOccurs="unbounded"/>
  </xs:sequence><xs:anyAttribute processContents="skip"/>"""
RNG = """<grammar xmlns="http://relaxng.org/ns/structure/1.0" ns="http://ilk.uvt.nl/folia">
  <start><ref name="any"/></start>
  <define name="any"><choice>
    <element name="s"><attribute name="n"/></element>
    <element><anyName><except><name>s</name></except></anyName>
      <zeroOrMore><choice><attribute><anyName/></attribute><text/><ref name="any"/></choice></zeroOrMore>
    </element>
  </choice></define></grammar>"""
NUMBERED = {
    "house.rng": RNG,
    "house.xsd": XSD.format(anything=ANYTHING, sentence='<xs:attribute name="n" use="required"/>'),
    "house-1.1.xsd": XSD.format(anything=ANYTHING, sentence=f'{ANYTHING}<xs:assert test="@n"/>'),
}


@pytest.mark.parametrize("name", NUMBERED)
def test_a_violation_is_located(name):
    schemas = [write(name, NUMBERED[name])]
    assert faults(document('<s n="1"/>'), schemas=schemas) == []
    (found,) = faults(document('<s n="1"/>' + "\n" * 70_000 + " <s/>"), schemas=schemas)
    assert (found.rule, found.line, found.column) == ("user-schema", 70_005, 2)
    assert name in found.message


def test_the_deepest_document_does_not_exhaust_the_stack():
    depth = Limits().depth - 5
    path = write("a.xml", document("<div>" * depth + "</div>" * depth))
    assert run("--schema", ROOT / "schemas/folia.rng", path).returncode == 0


@pytest.mark.parametrize("kind", ["rng", "xsd"])
def test_our_own_schemas_serve_as_a_users(kind):
    found = faults(document('<p>\n<s colour="red"/></p>'), schemas=[ROOT / f"schemas/folia.{kind}"])
    assert [(each.rule, each.line) for each in found] == [
        ("unknown-attribute", 6),
        ("user-schema", 6),
    ]


@pytest.mark.parametrize(
    "content",
    [
        "",
        "<html/>",
        RNG.replace('"any"/></start>', '"none"/></start>'),
        XSD.format(anything="<xs:oops/>", sentence=""),
    ],
)
def test_a_broken_schema_is_the_callers_fault(content):
    with pytest.raises(UsageError, match="cannot use the schema"):
        faults(document(), schemas=[write("broken.xsd", content)])


@pytest.mark.parametrize(
    "declaration",
    [
        '<xs:attribute name="n" type="xs:IDREF"/>',
        '<xs:attribute name="n" type="xs:IDREFS"/>',
        '<xs:attribute name="n"><xs:simpleType><xs:restriction base="xs:IDREF"/></xs:simpleType></xs:attribute>',
    ],
    ids=["one", "list", "derived"],
)
def test_a_dangling_idref_fails_where_it_stands(declaration):
    attributes = (
        f'{declaration}<xs:attribute name="tag" type="xs:ID"/><xs:attribute name="speaker"/>'
    )
    schemas = [write("house.xsd", XSD.format(anything=ANYTHING, sentence=attributes))]
    assert faults(document('<s n="a"/><s tag="a"/>'), schemas=schemas) == []
    found = faults(document('<s tag="a" speaker="b"/>\n<s n="b"/>\n<s n="b"/>'), schemas=schemas)
    assert [(each.rule, each.line) for each in found] == [("user-schema", 6), ("user-schema", 7)]
    assert "IDREF 'b' not found" in found[0].message


@pytest.mark.parametrize(("kind", "lines"), [("ID", [6]), ("IDREF", [5, 6])])
def test_the_text_of_an_element_as_id_or_idref(kind, lines):
    declaration = f'<xs:element name="t" type="xs:{kind}"/></xs:schema>'
    content = XSD.format(anything=ANYTHING, sentence=ANYTHING).replace("</xs:schema>", declaration)
    body = "<s><t>a</t></s>\n<s><t>a</t></s>"
    assert [
        each.line for each in faults(document(body), schemas=[write("a.xsd", content)])
    ] == lines


@pytest.mark.parametrize("part", ['import namespace="urn:other"', "include"])
def test_a_missing_part_of_a_schema_is_a_wrong_call(part):
    link = f'<xs:{part} schemaLocation="other.xsd"/><xs:element'
    schema = write("house.xsd", NUMBERED["house.xsd"].replace("<xs:element", link, 1))
    path = write("a.xml", document())
    done = run("--schema", schema, path)
    assert (done.returncode, done.stdout, len(done.stderr.splitlines())) == (2, "", 1)
    assert "cannot use the schema house.xsd" in done.stderr and "other.xsd" in done.stderr
    namespace = ' targetNamespace="urn:other"' if "import" in part else ""
    write("other.xsd", f'<schema xmlns="http://www.w3.org/2001/XMLSchema"{namespace}/>')
    assert run("--schema", schema, path).returncode == 0


def including(link):
    return write(
        "house.rng", f'<grammar xmlns="http://relaxng.org/ns/structure/1.0">{link}</grammar>'
    )


@pytest.mark.parametrize(
    "link",
    [
        '<div xml:base="my%20parts/"><include href="any.rng"/></div>',
        '<include href="{uri}"/>',
        pytest.param('<include href="file://localhost{path}"/>', marks=pytest.mark.posix),
    ],
    ids=["xml:base", "file", "localhost"],
)
def test_the_cache_notices_a_change_in_an_included_file(link):
    part = write("my parts/any.rng", RNG).resolve()
    schema = including(link.format(uri=part.as_uri(), path=part.as_uri().removeprefix("file://")))
    path = write("a.xml", document('<s n="1"/>'))
    assert run("--cache", "--schema", schema, path).returncode == 0
    write(part, RNG.replace('name="n"', 'name="speaker"'))
    assert run("--cache", "--schema", schema, path).returncode == 1


def test_a_changed_include_is_read_again_in_the_same_process():
    write("any.rng", RNG)
    schemas = [including('<include href="any.rng"/>')]
    assert faults(document('<s n="1"/>'), schemas=schemas) == []
    write("any.rng", RNG.replace('name="n"', 'name="speaker"'))
    assert len(faults(document('<s n="1"/>'), schemas=schemas)) == 1


def test_a_base_address_cannot_make_an_include_remote():
    schema = including('<include xml:base="https://example.invalid/" href="any.rng"/>')
    with pytest.raises(UsageError, match="nothing is fetched"):
        faults(document(), schemas=[schema])


def test_an_include_that_libxml2_would_look_for_in_the_wrong_folder_is_refused():
    write("any.rng", RNG)
    write("parts/any.rng", RNG)
    including('<div xml:base="parts/"><include href="any.rng"/></div>').rename("middle.rng")
    with pytest.raises(UsageError, match=r"middle\.rng has xml:base on a <div>"):
        faults(document(), schemas=[including('<include href="middle.rng"/>')])


def test_the_compact_syntax_gets_advice():
    with pytest.raises(UsageError, match=r"compact syntax.*trang house\.rnc house\.rng"):
        faults(document(), schemas=[write("house.rnc", "element FoLiA { text }")])
