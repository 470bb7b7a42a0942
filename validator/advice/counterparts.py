"""The FoLiA elements for those of TEI, HTML and other formats."""

from functools import lru_cache
from typing import NamedTuple


class Counterpart(NamedTuple):
    """The FoLiA element that says what some elements of other formats say."""

    others: str  # their names, separated by spaces
    name: str
    attribute: tuple[str, str] | None = None  # says what the name alone does not


# Where several rows have a name, the first that fits its parent and its content is taken.
COUNTERPARTS = (
    Counterpart("div1 div2 div3 div4 section chapter", "div"),
    Counterpart("lg stanza", "div", ("class", "stanza")),
    Counterpart("front", "div", ("class", "front")),
    Counterpart("back", "div", ("class", "back")),
    Counterpart("l line", "part", ("class", "line")),
    Counterpart("seg", "part"),
    Counterpart("ab para par", "p"),
    Counterpart("h1 h2 h3 h4 h5 h6 title heading", "head"),
    Counterpart("sent", "s"),
    Counterpart("tok pc wf", "w"),
    Counterpart("form orth", "t"),
    Counterpart("tag postag upos", "pos"),
    Counterpart("lem", "lemma"),
    Counterpart("u", "utt"),
    Counterpart("sp", "event", ("class", "turn")),
    Counterpart("speaker", "head", ("class", "speaker")),
    Counterpart("stage", "event", ("class", "stage")),
    Counterpart("q blockquote", "quote"),
    Counterpart("footnote", "note", ("class", "footnote")),
    Counterpart("ul ol", "list"),
    Counterpart("li", "item"),
    Counterpart("thead", "tablehead"),
    Counterpart("tr", "row"),
    Counterpart("td th", "cell"),
    Counterpart("img graphic", "figure"),
    Counterpart("figcaption", "caption"),
    Counterpart("figDesc", "desc"),
    Counterpart("lb", "br"),
    Counterpart("pb", "br", ("newpage", "yes")),
    Counterpart("hi span", "t-style"),
    Counterpart("b strong", "t-style", ("class", "bold")),
    Counterpart("i em emph", "t-style", ("class", "italic")),
    Counterpart("u", "t-style", ("class", "underlined")),
    Counterpart("sub", "t-style", ("class", "subscript")),
    Counterpart("sup", "t-style", ("class", "superscript")),
    Counterpart("persName", "entity", ("class", "person")),
    Counterpart("placeName", "entity", ("class", "place")),
    Counterpart("orgName", "entity", ("class", "organization")),
    Counterpart("ne name rs", "entity"),
    Counterpart("persName", "t-str", ("class", "person")),
    Counterpart("placeName", "t-str", ("class", "place")),
    Counterpart("orgName", "t-str", ("class", "organization")),
    Counterpart("name rs", "t-str"),
    Counterpart("phr", "chunk"),
    Counterpart("governor gov", "hd"),
    Counterpart("dependent", "dep"),
    Counterpart("feature f", "feat"),
    Counterpart("body", "text"),
)


@lru_cache(maxsize=1024)
def counterparts_of(name: str) -> list[Counterpart]:
    return [counterpart for counterpart in COUNTERPARTS if name in counterpart.others.split()]
