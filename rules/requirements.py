"""What the project demands under [require] in its configuration. Without that, nothing runs."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

from foliavalidator import Deferred, Document, Element, Finding, Place, name_of, quote, rule
from foliavalidator.document.declarations import BUILT_IN_SETS
from foliavalidator.document.requirements import (
    ANNOTATION_TYPES,
    CHILD_OF_WORD,
    ELEMENTS_WITH_ID,
    Requirements,
    read_requirements,
)
from foliavalidator.document.versions import parse_version
from foliavalidator.schemas.model import FOLIA, XML_ID, Kind
from foliavalidator.schemas.table import ELEMENTS, REFERABLE, names, tags
from foliavalidator.wording import Vocabulary, listing

# An empty layer shows only that a tool meant to annotate, so it is no use of its type.
ANNOTATING_ELEMENTS = " ".join(
    name
    for name, element in ELEMENTS.items()
    if element.annotation and element.kind not in (Kind.LAYER, Kind.ROLE, Kind.BRANCH)
)
DECLARATIONS = " ".join(f"{annotation}-annotation" for annotation in ANNOTATION_TYPES)
# The structure that has a text and is no word itself, so that a tokeniser has to divide it.
TOKENISABLE = {name for name in names(Kind.STRUCTURE) - REFERABLE if "t" in ELEMENTS[name].children}
# Those that hold words or sentences but no divisions. They are small enough to look at as a whole.
PASSAGES = sorted(
    name
    for name in TOKENISABLE
    if ELEMENTS[name].children & {"w", "s"} and "div" not in ELEMENTS[name].children
)
MAX_PLACES = 1_000  # further places with the same cause are only counted


@dataclass
class Count:
    """How many elements meet one requirement, and how many do not."""

    passed: int = 0
    failed: int = 0


class Survey:
    """What the rules have seen of one document so far."""

    def __init__(self) -> None:
        self.requirements: Requirements | None = None
        self.used_annotations: set[str] = set()
        self.words: defaultdict[str, Count] = defaultdict(Count)  # by annotation type
        self.ids: defaultdict[str, Count] = defaultdict(Count)  # by element name


def requirements_of(document: Document) -> Requirements:
    survey = document.state(Survey)
    if survey.requirements is None:
        survey.requirements = read_requirements(document.options.require)
    return survey.requirements


@rule("required-version", on="/FoLiA", by_default=False)
def required_version(roots: list[Element], document: Document) -> Iterator[Finding]:
    """The document follows an older version of FoLiA than the project requires.

    With `version = "2.0"` under `[require]`, FoLiA 2.0 and all later versions pass.

    This takes a hand, since --fix --upgrade is a step of its own.
    """
    required = requirements_of(document).version
    oldest = parse_version(required or "")
    for root in roots:
        stated = root.get("version")  # another rule reports that it is missing
        if oldest and stated and document.version < oldest:
            yield document.finding(
                root,
                f"the document has the FoLiA version {quote(stated)}, "
                f"but the project requires {required} or later",
                "upgrade the document: with -o, foliavalidator prints it in the newest version",
                attribute="version",
                topic=f"the document is older than FoLiA {required}",
                group=f"older than {required}",
            ).once()


@rule(
    "required-annotation",
    on=f"FoLiA {ANNOTATING_ELEMENTS}",
    whole=False,
    by_default=False,
    of_absence=True,
)
def required_annotation(elements: list[Element], document: Document) -> Iterator[Deferred]:
    """The document does not use a type of annotation that the project requires.

    With `annotations = ["token", "entity"]` under `[require]`, every document has to have at least
    one <w> and one <entity>. A declaration or an empty layer is not enough, and neither is an
    annotation that stands only in an alternative, a suggestion or the original of a correction.

    This takes a hand, since the annotation has to be made.
    """
    required = requirements_of(document).annotations
    used = document.state(Survey).used_annotations
    if used.issuperset(required):
        return
    for element in elements:
        parent = element.getparent()
        annotation = ELEMENTS[name_of(element)].annotation
        if parent is None:
            for wanted in required:
                yield partial(_unused_annotation, wanted, document.place(element), document)
        elif annotation in required and annotation not in used:
            # An <alt> is never authoritative itself, yet it is a use of alternatives.
            if document.is_authoritative(parent if annotation == "alternative" else element):
                used.add(annotation)


def _unused_annotation(annotation: str, root: Place, document: Document) -> Finding | None:
    if annotation in document.state(Survey).used_annotations:
        return None
    if declarations := document.declarations.by_annotation.get(annotation):
        related = [(declarations[0].place, "it is declared here, but never used")]
        advice = "check that the output of the tool that makes it has reached this file"
    else:
        related = []
        advice = "add it, or exempt this document with an override in the configuration"
    return document.finding(
        root,
        f"the document has no {annotation} annotation, which the project requires",
        advice,
        related=related,
        group=annotation,
    ).once()


@rule("required-on-every-word", on="w", by_default=False, of_absence=True)
def required_on_every_word(words: list[Element], document: Document) -> Iterator[Deferred]:
    """A word lacks a type of annotation that the project requires on every word.

    With `on-every-word = ["pos", "lemma"]` under `[require]`, each <w> has to have a <pos> and a
    <lemma>, of any set. Corrections count as made, and alternatives do not count.

    This takes a hand, since the annotation has to be made.
    """
    required = requirements_of(document).on_every_word
    if not required:
        return
    for word in filter(document.is_authoritative, words):
        children = {name_of(child) for child in document.children(word)}
        for annotation in required:
            count = document.state(Survey).words[annotation]
            if CHILD_OF_WORD[annotation] in children:
                count.passed += 1
                continue
            count.failed += 1
            if count.failed <= MAX_PLACES:
                place = document.place(word)
                yield partial(_word_without, annotation, place, count.failed, document)


def _word_without(annotation: str, place: Place, number: int, document: Document) -> Finding | None:
    survey = document.state(Survey)
    if annotation in requirements_of(document).annotations:
        if annotation not in survey.used_annotations:
            return None  # required-annotation says that the whole document lacks it
    count = survey.words[annotation]
    child = CHILD_OF_WORD[annotation]
    if count.passed:
        advice = f"add a <{child}> to each word that lacks one"
    else:
        advice = "no word of this document has one, so run the tool that adds it"
    message = f"the word has no <{child}>, which the project requires on every word"
    return _one_of_many(place, message, advice, annotation, number, count, document)


@rule("required-tokens", on=" ".join(["t", *PASSAGES]), by_default=False, of_absence=True)
def required_tokens(elements: list[Element], document: Document) -> Iterator[Deferred]:
    """A part of the text has no words, so it escapes what the project requires on every word.

    Under `on-every-word`, a paragraph that the tokeniser skipped would otherwise pass. To demand
    that a document is tokenised at all, add "token" to `annotations`.

    This takes a hand, since the text has to be tokenised.
    """
    if not requirements_of(document).on_every_word:
        return
    for element in elements:
        part = _container_of_text(element, document) if name_of(element) == "t" else element
        if part is None or document.words(part) or _is_judged_with_an_ancestor(part, document):
            continue
        if document.is_authoritative(element) and document.text(element).strip():
            yield partial(_untokenised, document.place(part), name_of(part), document)


def _container_of_text(text: Element, document: Document) -> Element | None:
    """A <div> or the like can be huge, so it is looked at only if it has a text of its own."""
    host = document.host(text)
    if host is None or name_of(host) not in TOKENISABLE or name_of(host) in PASSAGES:
        return None
    return host if (text.get("class") or "current") == "current" else None


def _is_judged_with_an_ancestor(part: Element, document: Document) -> bool:
    """Return whether this is a piece of a word, or of a passage that has no words at all."""
    outer = next(part.iterancestors(*tags(*PASSAGES, *REFERABLE)), None)
    return outer is not None and (name_of(outer) in REFERABLE or not document.words(outer))


def _untokenised(place: Place, name: str, document: Document) -> Finding | None:
    if not document.state(Survey).words:
        return None
    required = listing(requirements_of(document).on_every_word)
    return document.finding(
        place,
        f"the <{name}> has text but no words, and the project requires {required} on every word",
        "tokenise and annotate it like the rest of the document",
        group="tokens",
        topic="a part of the text is not tokenised",
    )


@rule("required-id", on=" ".join(ELEMENTS_WITH_ID), whole=False, by_default=False)
def required_id(elements: list[Element], document: Document) -> Iterator[Deferred]:
    """An element has no xml:id, although the project requires one.

    With `ids = ["s", "w"]` under `[require]`, every sentence and word has to have an xml:id.
    Those in an alternative, a suggestion or the original of a correction may do without.

    This takes a hand, since the form of the IDs is your project's.
    """
    required = requirements_of(document).ids
    if not required:
        return
    for element in elements:
        name = name_of(element)
        # A plain `id` is a misspelling, which another rule reports.
        has_misspelt_id = "id" in element.attrib and "id" not in ELEMENTS[name].attributes
        if name not in required or XML_ID in element.attrib or has_misspelt_id:
            continue
        parent = element.getparent()
        if parent is not None and document.is_authoritative(parent):
            count = document.state(Survey).ids[name]
            count.failed += 1
            if count.failed <= MAX_PLACES:
                yield partial(
                    _one_of_many,
                    document.place(element),
                    f"the <{name}> has no xml:id, which the project requires",
                    f"give each <{name}> an xml:id that no other element has",
                    name,
                    count.failed,
                    count,
                    document,
                )


def _one_of_many(
    place: Place,
    message: str,
    advice: str,
    cause: str,
    number: int,
    count: Count,
    document: Document,
) -> Finding:
    """Make the finding for the n-th place that breaks a requirement. All become one diagnostic."""
    uses = 1
    what = cause
    if number == MAX_PLACES:
        # The last place stands for the rest. A baseline knows their number, so one more is new.
        uses = count.failed - MAX_PLACES + 1
        what = f"{cause} in {uses} more places"
    return document.finding(place, message, advice, group=cause, topic=message)._replace(
        uses=uses, what=what
    )


@rule("required-metadata", on="metadata", by_default=False, of_absence=True)
def required_metadata(blocks: list[Element], document: Document) -> Iterator[Finding]:
    """The metadata lacks a key that the project requires, or the key has no value.

    With `metadata = ["title"]` under `[require]`, the document's <metadata> has to have a
    <meta id="title"> with some text. Keys in submetadata or in foreign metadata do not count.

    This takes a hand, since only you know the value.
    """
    for metadata in blocks:
        entries = metadata.findall(f"{FOLIA}meta")
        required = requirements_of(document).metadata
        other_keys = {entry.get("id", "") for entry in entries}.difference(required)
        for key in required:
            matches = [entry for entry in entries if entry.get("id") == key]
            if not matches:
                advice = f"add <meta id={quote(key)}>...</meta> to the metadata"
                if similar := Vocabulary(other_keys).closest(key):
                    advice += f", or rename the key {quote(similar)}"
                message = f"the metadata has no key {quote(key)}, which the project requires"
                yield document.finding(metadata, message, advice, group=key).once()
            elif not any((entry.text or "").strip() for entry in matches):
                message = f"the key {quote(key)} is empty, but the project requires a value"
                yield document.finding(matches[0], message, "fill it in", group=key).once()


@rule("required-set", on=DECLARATIONS, by_default=False)
def required_set(declarations: list[Element], document: Document) -> Iterator[Finding]:
    """A type of annotation is declared with another set than the project allows for it.

    With `sets = { pos = ["https://example.org/tags.ttl"] }` under `[require]`, no document may
    declare another set for pos. A document without any pos annotation passes.

    This takes a hand, since the classes would have to be translated.
    """
    for declaration in declarations:
        annotation = name_of(declaration).removesuffix("-annotation")
        allowed = requirements_of(document).sets.get(annotation)
        name = declaration.get("set") or BUILT_IN_SETS.get(annotation)
        if allowed is None or name in allowed:
            continue
        declared = f"with the set {quote(name)}" if name else "without a set"
        if allowed:
            choices = listing([quote(each) for each in allowed], "or")
            advice = f"use {choices}, or remove the declaration if nothing uses it"
        else:
            advice = f"remove the {annotation} annotation and its declaration"
        yield document.finding(
            declaration,
            f"{annotation}-annotation is declared {declared}, which the project does not allow",
            advice,
            attribute="set" if "set" in declaration.attrib else None,
            group=f"{annotation} {name or ''}",
        ).once()
