import pytest

from foliavalidator import UsageError

from support import ROOT, document, faults, write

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
