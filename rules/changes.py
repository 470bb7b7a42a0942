"""What a document has lost since an earlier version. --against finds these, in `corpus/changes`."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from foliavalidator.diagnostics import Comparison, Severity
from foliavalidator.engine.registry import describe
from foliavalidator.findings import Finding, Place
from foliavalidator.wording import listing, plural, quote, quoted_listing, shared_start, shorten

LOST_DOCUMENT = "lost-document"
LOST_ID = "lost-id"
MOVED_ID = "moved-id"
CHANGED_TEXT = "changed-text"
LOST_CORRECTION = "lost-correction"
LOST_ANNOTATION = "lost-annotation"
BROKEN_EARLIER_VERSION = "broken-earlier-version"

HOOK = "foliavalidator-changes"
LONGEST_SHOWN = 48  # characters of a difference, where two texts stand above each other
_NOUNS = {LOST_ID: "ID", LOST_CORRECTION: "correction"}

describe(
    LOST_DOCUMENT,
    "changes",
    """A document that the earlier version had under the named paths is gone.

    Documents are paired by their path, and else by the xml:id of their root. So a file may be
    moved, renamed or compressed.

    This takes a hand, since only you know whether the document was meant to go.
    """,
)
describe(
    LOST_ID,
    "changes",
    """An ID of the earlier version is gone.

    IDs are permanent, because others cite them. If the same elements have other IDs now, that is
    one finding for the document. Exempt are invalid IDs, and those of processors, submetadata,
    suggestions, and what an accepted suggestion has replaced.

    This takes a hand, since only you know whether anyone has cited the ID.

    Before:
        <w xml:id="w1"><t>cat</t></w>
    Bad:
        <w xml:id="word1"><t>cat</t></w>
    Good:
        <w xml:id="w1"><t>cat</t><pos class="N"/></w>
    """,
    spec="introduction",
)
describe(
    MOVED_ID,
    "changes",
    """An ID now names another word or sentence.

    This happens when a text is tokenised again, or numbered again after an insertion. Citations
    still resolve, but to something else. It is one finding for the document.

    This takes a hand, since the tool that wrote the IDs has to leave the old ones alone.

    Before:
        <w xml:id="w1"><t>the</t></w><w xml:id="w2"><t>cat</t></w>
    Bad:
        <w xml:id="w1"><t>the</t></w><w xml:id="w2"><t>old</t></w><w xml:id="w3"><t>cat</t></w>
    Good:
        <w xml:id="w1"><t>the</t></w><w xml:id="w3"><t>old</t></w><w xml:id="w2"><t>cat</t></w>
    """,
    spec="introduction",
)
describe(
    CHANGED_TEXT,
    "changes",
    """Words are changed or gone, and no correction keeps them.

    Each class of text is compared. Words may be added, a text may be tokenised, a sentence may
    move, and a suggestion may be accepted. A new text of another class keeps the old words too.
    The IDs, corrections and annotations that go with lost words are part of this finding.

    This takes a hand, since only you know which of the two texts is right.

    Before:
        <w><t>teh</t></w>
    Bad:
        <w><t>the</t></w>
    Good:
        <w><correction><new><t>the</t></new><original><t>teh</t></original></correction></w>
    """,
    spec="correction_annotation",
)
describe(
    LOST_CORRECTION,
    "changes",
    """A correction is gone, or its original is.

    A correction is the record of what stood there before. One that only has suggestions may go
    when one of them is accepted.

    This takes a hand, since the record has to come back from the earlier version.

    Before:
        <w><correction><new><t>the</t></new><original><t>teh</t></original></correction></w>
    Bad:
        <w><t>the</t></w>
    Good:
        <w><correction><new><t>the</t></new><original><t>teh</t></original></correction>
           <pos class="DET"/></w>
    """,
    spec="correction_annotation",
)
describe(
    LOST_ANNOTATION,
    "changes",
    """There are fewer annotations of a type and set.

    Another class is no loss, and the annotations of new sentences do not make up for one. The
    finding stands at the first element that has fewer.

    This takes a hand, since the annotations may have been wrong.

    Before:
        <w><t>saw</t><pos class="N"/><lemma class="saw"/></w>
    Bad:
        <w><t>saw</t><pos class="V"/></w>
    Good:
        <w><t>saw</t><pos class="V"/><lemma class="see"/></w>
    """,
    Severity.WARNING,
)
describe(
    BROKEN_EARLIER_VERSION,
    "changes",
    """The earlier version of a document is broken, so a loss may go unnoticed.

    This is a note if its XML could be mended and compared, and a warning if nothing could be made
    of it. It is an error if the file cannot be had at all, as in a damaged repository.
    """,
    Severity.NOTE,
)


class Wording(NamedTuple):
    message: str
    help: str
    topic: str
    comparison: Comparison | None = None
    group: str | None = None


def finding(
    rule: str,
    place: Place,
    wording: Wording,
    taken: Mapping[str, int] = {},
    related: Sequence[Place] = (),
) -> Finding:
    """`taken` counts the losses of other rules that this finding stands for too."""
    message = wording.message
    along = [plural(count, _NOUNS[other]) for other, count in taken.items() if other in _NOUNS]
    if along:
        message += f"; {listing(along)} went with that"
    flag = f"--disable {','.join([rule, *taken])}"
    return Finding(
        place,
        message,
        f"{wording.help}; if this is meant, run with {flag}, or commit with SKIP={HOOK}",
        tuple((other, "and here") for other in related),
        comparison=wording.comparison,
        group=wording.group,
        topic=wording.topic,
    )


def lost_document(earlier: str, id_: str | None, words: int) -> Finding:
    name = f"the document {quote(id_)}" if id_ else "this document"
    size = f" with {plural(words, 'word')}" if words else ""
    message = f"{name} is gone; {shorten(earlier)} has it{size}"
    wording = Wording(message, "bring it back", "a document is gone")
    return finding(LOST_DOCUMENT, Place(0, id_), wording)


def broken_earlier_version(earlier: str, cause: str, severity: Severity) -> Finding:
    message = f"this is not compared with {shorten(earlier)}, where it cannot be read: {cause}"
    topic = "the earlier version cannot be read"
    if severity is Severity.NOTE:
        message = f"in {shorten(earlier)} its XML is broken; what can be read of that is compared"
        topic = "the earlier version has broken XML"
    return Finding(Place(0), message, severity=severity, topic=topic)


def lost_id(id_: str, name: str, count: int) -> Wording:
    message = f"the ID {quote(id_)} of a <{name}> is gone"
    if count > 1:
        message += f", like {count - 1:,} more"
    return Wording(message, "others may have cited it, so bring it back", "IDs are gone")


def renumbered(old: str, new: str, count: int) -> Wording:
    example = f"{quote(old)} is now {quote(new)}"
    message = f"{count:,} IDs are renumbered: " if count > 1 else "an ID is renumbered: "
    advice = "others may have cited the old IDs, so keep them"
    return Wording(message + example, advice, "IDs are renumbered")


def moved_id(id_: str, before: str, now: str, count: int) -> Wording:
    message = f"the ID {quote(id_)} named {quote(before)}, and now names {quote(now)}"
    if count > 1:
        message += f"; {count - 1:,} more {'has' if count == 2 else 'have'} moved"
    advice = "citations now point elsewhere, so keep the old IDs and give new ones to what is new"
    return Wording(message, advice, "IDs name other words")


def changed_text(
    before: str,
    removed: str,
    added: str,
    after: str,
    words: int,
    text_class: str,
    is_class_gone: bool = False,
) -> Wording:
    """The first four are the text around a difference and in it, each with its leading space."""
    where = "" if text_class == "current" else f" in the text of class {quote(text_class)}"
    if is_class_gone:
        message = f"all text of class {quote(text_class)} is gone, such as {quote(removed.strip())}"
        return Wording(message, "bring it back", "a class of text is gone", group=text_class)
    if added:
        message = f"{quote(removed.strip())} has become {quote(added.strip())}{where}"
    elif words > 1:
        message = f"{words:,} words are gone{where}: {quote(removed.strip())}"
    else:
        message = f"{quote(removed.strip())} is gone{where}"
    shown = [(before + _start_of(text + after)).strip() for text in (removed, added)]
    comparison = Comparison("before", shown[0], "now", shown[1], shared_start(*shown))
    advice = "keep the old words in the <original> of a <correction>"
    return Wording(message, advice, "words are changed" if added else "words are gone", comparison)


def _start_of(text: str) -> str:
    return text if len(text) <= LONGEST_SHOWN else f"{text[:LONGEST_SHOWN]}..."


def lost_correction(originals: Sequence[str], suggestions: Sequence[str]) -> Wording:
    message = "a correction is gone"
    if originals:
        message += f", with its original {_contents(originals)}"
    elif any(suggestions):
        message += f", and its suggestion {_contents(suggestions)} was not accepted"
    return Wording(message, "bring it back", "corrections are gone")


def lost_original(lost: Sequence[str], now: Sequence[str]) -> Wording:
    fate = f"has become {_contents(now)}" if now else "is gone"
    message = f"the original {_contents(lost)} of this correction {fate}"
    advice = "to correct something again, put the old correction in the <original> of the new one"
    return Wording(
        message, advice if now else "bring it back", "the originals of corrections are gone"
    )


def _contents(contents: Sequence[str]) -> str:
    if all(each.startswith("<") for each in contents):  # These are annotations.
        return listing([shorten(each) for each in contents], most=3)
    return quote(" ".join(contents))


def lost_annotation(
    annotation: str, set_name: str | None, lost: int, before: int, now: int, new_sets: list[str]
) -> Wording:
    of_set = f" of the set {quote(set_name)}" if set_name else ""
    gone = f"{plural(lost, f'{annotation} annotation')}{of_set} {'is' if lost == 1 else 'are'} gone"
    message = f"{gone}: {before:,} before, {now:,} now"
    if now > before - lost:
        message += ", with those of new text"
    elif now < before - lost:
        message += "; the others went with their words"
    if new_sets:
        message += f"; new is the set {quoted_listing(new_sets, most=2)}"
    advice = "bring it back" if lost == 1 else "bring them back"
    return Wording(message, advice, f"{annotation} annotations{of_set} are gone")
