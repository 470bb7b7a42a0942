"""Valid documents for Hypothesis, and faults to put in them."""

import codecs
import re
from typing import NamedTuple
from xml.sax.saxutils import escape, quoteattr

from hypothesis import strategies as st

WORDS = st.text("abcdefgéøß語😀&<'", min_size=1, max_size=5)
DECLARED = [
    "text",
    "paragraph",
    "division",
    "sentence",
    "token",
    "correction",
    "alternative",
    "entity",
]
TOKENS = st.tuples(WORDS, st.booleans(), st.sampled_from(["plain", "tagged", "corrected"]))
SENTENCES = st.lists(TOKENS, min_size=1, max_size=6)


def _sentence(tokens, id_):
    text = ""
    words = []
    for n, (word, is_glued, kind) in enumerate(tokens):
        own = f'<t offset="{len(text)}">{escape(word)}</t>'
        inside = [own]
        if kind == "corrected":
            inside = [
                "<correction>",
                f"<new>{own}</new>",
                "<original><t>x</t></original>",
                "</correction>",
            ]
        if kind == "tagged":
            inside += ['<pos class="N" processor="tagger"/>', "<alt>", '<pos class="V"/>', "</alt>"]
        is_glued &= n < len(tokens) - 1
        space = ' space="no"' if is_glued else ""
        words += [f'<w xml:id="{id_}.w{n}"{space}>', *inside, "</w>"]
        text += word if is_glued else f"{word} "
    wref = f'<wref id="{id_}.w0" t={quoteattr(tokens[0][0])}/>'
    spans = ["<entities>", "<entity>", wref, "</entity>", "</entities>"]
    own = f"<t>{escape(text.strip())}</t>"
    return text, [f'<s xml:id="{id_}">', own, *words, *spans, "</s>"]


@st.composite
def documents(draw):
    """As a list of lines, without indentation."""
    lines = ['<FoLiA xmlns="http://ilk.uvt.nl/folia" xml:id="doc" version="2.5.3">', "<metadata>"]
    lines += ["<annotations>", *(f"<{name}-annotation/>" for name in DECLARED)]
    lines += ['<pos-annotation set="tags">', '<annotator processor="tagger"/>', "</pos-annotation>"]
    lines += ["</annotations>", "<provenance>", '<processor xml:id="tagger" name="Tagger"/>']
    lines += ["</provenance>", "</metadata>", "<text>"]
    depth = draw(st.integers(0, 3))
    lines += ["<div>"] * depth
    for p, sentences in enumerate(
        draw(st.lists(st.lists(SENTENCES, min_size=1, max_size=3), min_size=1, max_size=3))
    ):
        made = [_sentence(tokens, f"p{p}.s{s}") for s, tokens in enumerate(sentences)]
        own = [f"<t>{escape(''.join(text for text, _ in made).strip())}</t>"]
        inner = [line for _, each in made for line in each]
        inside = draw(st.sampled_from([own + inner, inner + own, inner]))
        lines += [f'<p xml:id="p{p}">', "<!-- a <w> in a comment -->", *inside, "</p>"]
    return lines + ["</div>"] * depth + ["</text>", "</FoLiA>"]


class Saving(NamedTuple):
    codec: str
    mark: bytes
    line_end: str
    step: str

    def content(self, lines):
        declared = f'<?xml version="1.0" encoding="{self.codec.removesuffix("-le")}"?>'
        laid_out = [declared]
        depth = 0
        for line in lines:
            depth -= line.startswith("</")
            laid_out.append(self.step * depth + line)
            depth += not re.search(r"</|/>|-->", line)
        return self.mark + self.line_end.join(laid_out).encode(self.codec, "xmlcharrefreplace")


ENCODINGS = [
    ("utf-8", b""),
    ("utf-8", codecs.BOM_UTF8),
    ("utf-16-le", codecs.BOM_UTF16_LE),
    ("latin1", b""),
]
SAVINGS = st.builds(
    lambda encoding, line_end, step: Saving(*encoding, line_end, step),
    st.sampled_from(ENCODINGS),
    st.sampled_from(["\n", "\r\n", "\r"]),
    st.sampled_from(["", "  ", "\t"]),
)

# The rule, and a substitution that brings its fault to a line.
FAULTS = [
    ("unknown-attribute", r"^<w ", '<w colour="red" '),
    ("invalid-attribute-value", r"^<s ", '<s confidence="high" '),
    ("invalid-id", r'^<s xml:id="', '<s xml:id="1'),
    ("duplicate-id", r'^<s xml:id="[^"]*', '<s xml:id="doc'),
    ("unresolved-wref", r'^<wref id="', '<wref id="no'),
    ("wref-text-mismatch", r"""^(<wref .* t=["'])""", r"\1X"),
    ("wrong-offset", r'^<t offset="', '<t offset="99'),
    ("text-mismatch", r'^(<t offset="\d+">)', r"\1X"),
    ("undeclared-set", r"^<entity>", '<entity set="other">'),
    ("misplaced-element", r"^<entities>", "<entities><alt/>"),
    ("unknown-element", r"^</s>", "<verse/></s>"),
    ("stray-text", r"^</w>", "oops</w>"),
]


@st.composite
def broken_documents(draw, faults=tuple(FAULTS)):
    """The valid lines, the broken ones, the rule, and the index of the line that differs."""
    lines = draw(documents())
    options = [
        (fault, n) for fault in faults for n, line in enumerate(lines) if re.search(fault[1], line)
    ]
    kind = draw(st.sampled_from(sorted({fault for fault, _ in options})))
    n = draw(st.sampled_from([n for fault, n in options if fault == kind]))
    return lines, [*lines[:n], re.sub(kind[1], kind[2], lines[n]), *lines[n + 1 :]], kind[0], n
