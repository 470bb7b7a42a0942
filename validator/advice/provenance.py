"""The advisers for processors and annotators."""

from collections.abc import Iterable, Iterator
from functools import cache, partial
from itertools import islice
from typing import NamedTuple

from foliavalidator import (
    Append,
    Deferred,
    Document,
    Finding,
    Fix,
    New,
    Result,
    SetAttribute,
    quote,
)
from foliavalidator.advice.references.id_mistakes import explain_undeclared
from foliavalidator.advice.remedy import Remedy, advised, refer_to
from foliavalidator.document.declarations import Declaration
from foliavalidator.wording import Vocabulary

MAX_SEARCHED_PROCESSORS = 100


def unknown_processor(findings: Iterable[Finding], document: Document) -> Iterator[Finding]:
    for finding in findings:
        id_ = document.element_at(finding.place).get("processor", "")
        meant, mistake = _guess_processor(id_, document)
        if meant:
            finding = advised(finding, refer_to(finding.place, "processor", meant, mistake), id_)
        elif mistake:
            finding = advised(finding, Remedy(mistake, cause=mistake))
        yield finding


class _Guess(NamedTuple):
    meant: str | None  # the ID of a processor
    mistake: str | None = None  # if it is one that a script makes everywhere, such as "#tagger"


class _Guesses(dict[str, _Guess]):
    """What each unknown processor of a document may mean."""

    spellings: Vocabulary | None = None


def _guess_processor(id_: str, document: Document) -> _Guess:
    guesses = document.state(_Guesses)
    if id_ not in guesses:
        processors = document.declarations.processors
        guesses.spellings = guesses.spellings or Vocabulary(processors)
        guesses[id_] = _Guess(guesses.spellings.closest(id_))
        if len(processors) <= MAX_SEARCHED_PROCESSORS:
            if explanation := explain_undeclared([id_], processors).get(id_):
                guesses[id_] = _Guess(explanation.only_id, explanation.mistake.value)
    return guesses[id_]


def unlisted_processor(findings: Iterable[Finding], document: Document) -> Iterator[Result]:
    for finding in findings:
        element = document.element_at(finding.place)
        id_ = element.get("processor", "")
        declaration = document.declaration_of(element)
        assert declaration
        unknown = _unknown_annotators(declaration, document)
        if any(_guess_processor(each, document).meant == id_ for each in unknown):
            yield finding.symptom_of("unknown-processor")  # It is listed, but misspelt.
        else:  # The fix depends on whether any element relies on the default, so it waits.
            yield partial(_with_annotator, finding, declaration, id_, document)


def _unknown_annotators(declaration: Declaration, document: Document) -> list[str]:
    listed = islice(declaration.annotators, MAX_SEARCHED_PROCESSORS)
    return [id_ for id_ in listed if id_ not in document.declarations.processors]


def _with_annotator(
    finding: Finding, declaration: Declaration, id_: str, document: Document
) -> Finding:
    edit = Append(declaration.place.element, New("annotator", (("processor", id_),)))
    adding = Fix(f"add the annotator {quote(id_)}", (edit,), safe=True)
    has_unattributed_elements = declaration in document.usage.unattributed
    if has_unattributed_elements and len(declaration.annotators) == 1:
        advice = f"{finding.help}, and a processor to the elements that rely on the default"
        return finding._replace(help=advice)
    if has_unattributed_elements and not declaration.annotators:
        advice = f"{finding.help}; it then counts for the elements without a processor too"
        named = [each for each, _ in document.usage.processors if each is declaration]
        fix = adding._replace(safe=False) if len(named) == 1 else None
        return finding._replace(help=advice, fix=fix)
    if _unknown_annotators(declaration, document):  # One of those may be meant for this one.
        return finding._replace(assumed=adding)
    return finding._replace(fix=adding)


def ambiguous_processor(findings: Iterable[Finding], document: Document) -> Iterator[Deferred]:
    @cache
    def former_default(declaration: Declaration) -> str | None:
        """When an annotator is added, the work of the one before it is left without a name."""
        listed = list(declaration.annotators)
        unnamed = [id_ for id_ in listed if (declaration, id_) not in document.usage.processors]
        return unnamed[0] if len(unnamed) == 1 or listed[0] in unnamed else None

    def with_processor(finding: Finding, declaration: Declaration) -> Finding:
        def assigning(id_: str) -> Fix:
            edit = SetAttribute(finding.place.element, "processor", id_)
            return Fix(f"assign {quote(id_)}", (edit,))

        meant = former_default(declaration)
        first = next(iter(declaration.annotators))
        return finding._replace(fix=assigning(meant) if meant else None, assumed=assigning(first))

    for finding in findings:
        declaration = document.declaration_of(document.element_at(finding.place))
        assert declaration
        # The fix depends on which annotators the whole document names, so it waits for that.
        yield partial(with_processor, finding, declaration)
