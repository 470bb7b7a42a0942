"""Every element of FoLiA 2.5.3. The schemas are generated from it, and the rules read it.

Lists are words separated by spaces. A word in capitals names a group (see `Kind`), and a word
after a minus sign takes away what the element would get from its group.
"""

from functools import cache

from foliavalidator.schemas.builder import TableBuilder
from foliavalidator.schemas.model import FOLIA, Kind

OLD_NAMES = {
    "alignment": "relation",
    "aref": "xref",
    "complexalignment": "spanrelation",
    "complexalignments": "spanrelations",
    "listitem": "item",
    "alignment-annotation": "relation-annotation",
    "complexalignment-annotation": "spanrelation-annotation",
}
OLD_ON_SUGGESTION = ("annotator", "annotatortype")
CLOSED_TO_FOREIGN = (Kind.HEADER, Kind.DECLARATION, Kind.LEAF)

ANY = "tag typegroup auth xml:space"
AUTHOR = "annotator annotatortype processor datetime confidence"
TIMES = "begintime endtime"
NOTED = f"{ANY} {AUTHOR} xml:id n metadata"
ANNOTATION = f"{NOTED} {TIMES} class set src speaker"
XLINK = "xlink:href xlink:type xlink:role xlink:title xlink:label xlink:show"
BREAK = "pagenr linenr newpage"
CLASSLESS = "-class -set"

REMARKS = "desc comment"
EXTRAS = f"{REMARKS} foreign-data"
ATTACHED = f"{EXTRAS} LAYER alt altlayers correction feat metric part relation"
TEXT = "t ph str"
WORDS = "w hiddenw ref"
BLANKS = "br whitespace"
BLOCKS = "entry event ex figure gap list note quote"
PROSE = f"INLINE {TEXT} {WORDS} {BLANKS} figure list p s table utt"

table = TableBuilder()

# fmt: off
add = table.group(Kind.STRUCTURE, f"{ANNOTATION} space", f"{ATTACHED} external", delimiter=" ")
BODY = f"{CLASSLESS} -n -confidence"
add("text",       None,          f"INLINE {TEXT} {WORDS} {BLANKS} {BLOCKS} div p s table", BODY)
add("speech",     None,          f"INLINE {TEXT} {WORDS} {BLOCKS} -figure div p s utt", BODY)
add("div",        "division",    f"INLINE t ph w ref {BLANKS} {BLOCKS} div head p s table utt")
add("p",          "paragraph",   f"INLINE {TEXT} {WORDS} {BLANKS} {BLOCKS} head s")
add("s",          "sentence",    f"INLINE {TEXT} {WORDS} {BLANKS} {BLOCKS} -figure -list")
add("w",          "token",       f"INLINE {TEXT} ref", "textclass", referable=True)
add("hiddenw",    "hiddentoken", f"INLINE {TEXT} ref", "textclass", referable=True)
add("head",       "head",        f"INLINE {TEXT} {WORDS} {BLANKS} event gap p s")
add("part",       "part",        "INLINE STRUCTURE t ph")
add("quote",      "quote",       f"INLINE t str {WORDS} {BLANKS} div gap p quote s utt")
add("utt",        "utterance",   f"INLINE {TEXT} {WORDS} gap note quote s")
add("note",       "note",        f"{PROSE} ex head")
add("ref",        "reference",   f"{TEXT} w hiddenw {BLANKS} p quote s utt",
                                 f"{XLINK} id type format")
add("event",      "event",       f"{PROSE} {BLOCKS} div head",
                                 features="actor begindatetime enddatetime")
add("list",       "list",        f"INLINE {TEXT} br caption event item note ref")
add("item",       None,          f"INLINE {TEXT} {WORDS} {BLANKS} event gap label list note p "
                                 "quote s", f"{CLASSLESS} -space")
add("label",      None,          f"INLINE {TEXT} {WORDS} {BLANKS}")
add("figure",     "figure",      "t str br caption")
add("caption",    None,          f"INLINE {TEXT} {BLANKS} gap p quote ref s", CLASSLESS, once=True)
add("table",      "table",       "INLINE br row tablehead")
add("tablehead",  None,          "INLINE row", f"{CLASSLESS} -space")
add("row",        None,          "INLINE cell")
add("cell",       None,          f"INLINE t str {WORDS} {BLANKS} {BLOCKS} head p s", CLASSLESS,
                                 delimiter=" | ")
add("entry",      "entry",       "t str def ex term")
add("term",       "term",        f"{PROSE} event gap")
add("def",        "definition",  PROSE)
add("ex",         "example",     PROSE)
add("br",         "linebreak",   "", f"{XLINK} {BREAK} id", delimiter="", holds_text=True)
add("whitespace", "whitespace",  delimiter="")

add = table.group(Kind.SUBTOKEN, ANNOTATION, f"{ATTACHED} INLINE {TEXT}", referable=True)
add("morpheme", "morphological", "morpheme", features="function")
add("phoneme",  "phonological",  "phoneme",  features="function")

add = table.group(Kind.INLINE, f"{ANNOTATION} textclass", f"{EXTRAS} feat metric", required="class")
add("pos",            "pos",            once_per_set=True, features="head")
add("lemma",          "lemma",          once_per_set=True)
add("lang",           "lang",           once_per_set=True)
add("subjectivity",   "subjectivity",   once_per_set=True)
add("etymology",      "etymology",      once_per_set=True)
add("sense",          "sense",          features="synset")
add("domain",         "domain")
add("errordetection", "errordetection")

add = table.group(Kind.LAYER, f"{ANY} xml:id set", f"{EXTRAS} correction")
add("chunking",      "chunking",      "chunk")
add("coreferences",  "coreference",   "coreferencechain")
add("dependencies",  "dependency",    "dependency")
add("entities",      "entity",        "entity")
add("modalities",    "modality",      "modality")
add("morphology",    "morphological", "morpheme")
add("observations",  "observation",   "observation")
add("phonology",     "phonological",  "phoneme")
add("semroles",      "semrole",       "semrole predicate")
add("sentiments",    "sentiment",     "sentiment")
add("spanrelations", "spanrelation",  "spanrelation")
add("statements",    "statement",     "statement")
add("syntax",        "syntax",        "su")
add("timing",        "timesegment",   "timesegment")

IN_SPAN = f"{EXTRAS} INLINE feat metric relation wref xref"
add = table.group(Kind.SPAN, f"{ANNOTATION} textclass", IN_SPAN)
add("chunk",            "chunking")
add("coreferencechain", "coreference", "-wref coreferencelink", needs="coreferencelink")
add("dependency",       "dependency",  "-wref hd dep", needs="hd dep")
add("entity",           "entity")
add("modality",         "modality",    "-wref cue scope source target",
                                       features="polarity strength")
add("observation",      "observation")
add("predicate",        "predicate",   "semrole")
add("semrole",          "semrole",     "hd", required="class")
add("sentiment",        "sentiment",   "hd source target", features="polarity strength")
add("statement",        "statement",   "hd rel source")
add("su",               "syntax",      "su")
add("timesegment",      "timesegment", features="actor begindatetime enddatetime")

add = table.group(Kind.ROLE, f"{ANY} xml:id", IN_SPAN, once=True)
add("coreferencelink", "coreference", "hd", features="level mod time", once=False)
add("scope",           None,          "cue source target")
for role in ("cue", "dep", "hd", "rel", "source", "target"):
    add(role, None)

IN_TEXT = f"{REMARKS} MARKUP br feat"
add = table.group(Kind.MARKUP, f"{ANNOTATION} {XLINK} id", IN_TEXT, holds_text=True)
add("t-correction", "correction",     "", "original")
add("t-error",      "errordetection")
add("t-gap",        "gap")
add("t-hbr",        "hyphenation",    "", BREAK)
add("t-hspace",     "hspace")
add("t-lang",       "lang")
add("t-ref",        "reference",      "", "type format")
add("t-str",        "string")
add("t-style",      "style",          features="font size")
add("t-whitespace", "whitespace")

add = table.group(Kind.CONTENT, f"{ANY} {AUTHOR} class set metadata", "", holds_text=True)
add("t",       "text",       IN_TEXT, f"{XLINK} offset ref")
add("ph",      "phon",       f"{REMARKS} feat", "offset ref")
add("content", "rawcontent", once=True)

add = table.group(Kind.BRANCH, ANY, f"{EXTRAS} INLINE SPAN ROLE STRUCTURE SUBTOKEN {TEXT} "
                                    "correction metric", once=True)
add("new",        "correction")
add("original",   "correction")
add("current",    "correction")
add("suggestion", "correction", "", "confidence n split merge", once=False)

DETAILS = f"{EXTRAS} feat metric"
add = table.group(Kind.HIGHER_ORDER, ANNOTATION, "")
add("alt",          "alternative",  f"{EXTRAS} INLINE correction morphology phonology t",
                                    f"{CLASSLESS} exclusive")
add("altlayers",    "alternative",  f"{EXTRAS} LAYER", f"{CLASSLESS} exclusive")
add("correction",   "correction",   f"{DETAILS} BRANCH errordetection")
add("gap",          "gap",          f"{DETAILS} content part", "-confidence -speaker")
add("metric",       "metric",       f"{EXTRAS} feat", features="value")
add("relation",     "relation",     f"{DETAILS} xref", f"{XLINK} format")
add("spanrelation", "spanrelation", f"{DETAILS} relation")
add("str",          "string",       f"{DETAILS} INLINE correction relation t ph", "-speaker")
add = table.group(Kind.HIGHER_ORDER, NOTED, REMARKS)
add("comment",      "comment",      holds_text=True)
add("desc",         "description",  holds_text=True, once=True)
add("external",     "external",     "", TIMES, required="src")

add = table.group(Kind.LEAF, "", "")
add("feat",         None, required="subset class")
add("wref",         None, "", "t tag", required="id")
add("xref",         None, "", "t tag type", required="id")
add("foreign-data", None, holds_text=True)

add = table.group(Kind.DECLARATION, "set alias format annotator annotatortype datetime "
                                    "groupannotations", "annotator")
for annotation in table.annotations():
    add(f"{annotation}-annotation", None)

add = table.group(Kind.HEADER, "", "")
add("FoLiA",       None, "", "generator form", required="xml:id version", needs="metadata",
                         order="metadata text|speech")
add("metadata",    None, "", "type src", needs="annotations", once=True,
                         order="annotations provenance meta foreign-data submetadata")
add("annotations", None, "DECLARATION", once=True)
add("annotator",   None, required="processor")
add("provenance",  None, "processor", once=True)
add("processor",   None, "meta processor", "type version document_version folia_version command "
                         "host user src format resourcelink begindatetime enddatetime",
                         required="xml:id name")
add("meta",        None, required="id", holds_text=True)
add("submetadata", None, "", "type src", required="xml:id", order="meta foreign-data")
# fmt: on

ELEMENTS = table.build()
BY_TAG = {FOLIA + name: ELEMENTS[OLD_NAMES.get(name, name)] for name in (*ELEMENTS, *OLD_NAMES)}
REFERABLE = frozenset(name for name, element in ELEMENTS.items() if element.referable)  # by <wref>
# The annotation types that cannot do without a set.
NEEDS_SET = {element.annotation for element in ELEMENTS.values() if "class" in element.required}


def names(*kinds: Kind) -> frozenset[str]:
    """Return the names of all elements of these kinds."""
    return frozenset(name for name, element in ELEMENTS.items() if element.kind in kinds)


@cache
def tags(*wanted: str) -> frozenset[str]:
    """Return the lxml tags of the named elements, old names included."""
    return frozenset(tag for tag, element in BY_TAG.items() if element.name in wanted)
