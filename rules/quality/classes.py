"""Classes that are not the ones that were meant."""

from collections.abc import Iterator

from foliavalidator import (
    REMOVE_ATTRIBUTE,
    SET_VALUE,
    Document,
    Element,
    Finding,
    Fix,
    SetAttribute,
    name_of,
    quote,
    rule,
)

TOKENS = ("w", "hiddenw")
TEXT = "{http://ilk.uvt.nl/folia}t"


@rule(
    "padded-class",
    on="@class",
    severity="warning",
    spec="set_definitions",
    fix="unsafe: removes the white space",
    whole=False,
    by_default=False,
)
def padded_class(elements: list[Element], document: Document) -> Iterator[Finding]:
    """A class starts or ends with white space, which makes it another class.

    Bad:
        <w><t>saw</t><pos class="V "/></w>
    Good:
        <w><t>saw</t><pos class="V"/></w>
    """
    for element in elements:
        class_ = element.get(b"class", "")  # lxml looks up bytes faster.
        bare = class_.strip()
        # A class of nothing but white space can be the lemma of such a token.
        if bare and bare != class_ and document.is_authoritative(element):
            edit = SetAttribute(document.position(element), "class", bare)
            yield document.finding(
                element,
                f"the class {quote(class_)} has white space around it",
                f"write {quote(bare)}",
                attribute="class",
                fix=Fix(f"write {quote(bare)}", (edit,)),
            )


@rule(
    "unknown-text-class",
    on="@textclass",
    severity="warning",
    spec="text_annotation",
    whole=False,
    by_default=False,
    choices=(REMOVE_ATTRIBUTE, SET_VALUE),
)
def unknown_text_class(elements: list[Element], document: Document) -> Iterator[Finding]:
    """An annotation says that it rests on a text class that its words do not have.

    Bad:
        <w><t>olde</t><t class="modern">old</t><pos class="A" textclass="new"/></w>
    Good:
        <w><t>olde</t><t class="modern">old</t><pos class="A" textclass="modern"/></w>
    """
    for element in elements:
        class_ = element.get("textclass")
        # Explicit form writes "current" everywhere, and a token names the text it was cut from.
        if not class_ or class_ == "current" or name_of(element) in TOKENS:
            continue
        words = _words_under(element, document)
        present = {t.get("class", "current") for word in words for t in word.iter(TEXT)}
        if present and class_ not in present and document.is_authoritative(element):
            yield document.finding(
                element,
                f"<{name_of(element)}> rests on the text class {quote(class_)}, "
                f"which its {'words lack' if len(words) > 1 else 'word lacks'}",
                f"add that text, or name {' or '.join(map(quote, sorted(present)[:5]))}",
                attribute="textclass",
                group=class_,
            ).once()


def _words_under(annotation: Element, document: Document) -> list[Element]:
    """Return the words of a span, or the one word that an inline annotation is in."""
    if words := document.words(annotation):
        return words
    return [each for each in annotation.iterancestors() if name_of(each) in TOKENS][:1]
