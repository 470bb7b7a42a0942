"""From a file that the parser refuses to its faults, and a well-formed text to check instead."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain
from operator import attrgetter, itemgetter

from foliavalidator.edits import Fix, Splice
from foliavalidator.findings import WHOLE_DOCUMENT, Finding, Place
from foliavalidator.options import Limits
from foliavalidator.reading.encoding import encoding_of, text_chunks
from foliavalidator.reading.errors import InputError
from foliavalidator.reading.parser import Malformed
from foliavalidator.reading.source import Source
from foliavalidator.recovery.faults import Certainty, Fault, Faults
from foliavalidator.recovery.mended import Mended
from foliavalidator.recovery.patterns import WRITTEN_ID
from foliavalidator.recovery.refusals import hopeless, in_its_own_words
from foliavalidator.recovery.tokeniser import Tokeniser
from foliavalidator.recovery.undecodable import without_bad_bytes
from foliavalidator.recovery.unread import Unread
from foliavalidator.splices import apply

MOST_LAST_RESORTS = 3
SHORTEST_CONTEXT = 25  # less, such as a bare tag, is found in many places


class Recovery:
    """Raises the `InputError` that says all there is to say, if there is nothing to read on in."""

    def __init__(self, source: Source, limits: Limits, cause: Malformed | InputError) -> None:
        self._source, self._limits = source, limits
        if isinstance(cause, Malformed) and (refusal := hopeless(cause, source, limits)):
            raise refusal
        if (text := _whole_text(source, limits)) is None:
            raise _as_it_is(cause, source, limits)
        self._encoding = encoding_of(source, limits)
        self._text, self._bad_bytes = without_bad_bytes(text, self._encoding.codec)
        self._cause, self._last_resorts = cause, list[Fault]()
        self._read()

    def _read(self) -> None:
        resorts = sorted(mend for fault in self._last_resorts for mend in fault.mends)
        faults = self._faults = Faults(apply(self._text, resorts), self._limits.mends)
        tokeniser = Tokeniser(faults, self._encoding)
        tokeniser.read()
        faults.found += filter(None, (self._bad_bytes, *self._last_resorts))
        faults.forbids_repair |= bool(resorts or self._bad_bytes)
        faults.given_up += (range(mend.start, mend.end) for mend in resorts)
        faults.has_lost_tags |= bool(resorts)
        if (tokeniser.root or "").rpartition(":")[2] != "FoLiA":
            raise self._first_fault()
        self._root_start = tokeniser.root_start
        mends = (mend for fault in faults.found for mend in fault.mends)
        self.mended = Mended(self._source, self._text, _in_order([*mends, *faults.set_aside]))

    def _first_fault(self) -> InputError:
        """For XML that is not FoLiA."""
        first = min(self._faults.found, key=attrgetter("start"), default=None)
        if first is None or first.rule != InputError.rule:
            return _as_it_is(self._cause, self._source, self._limits)
        return InputError(first.message, first.help, offset=first.start)

    def pass_over(self, error: Malformed) -> bool:
        """The last resort: the mended text is refused too, so the tag in question is left out.

        Returns False if that leads nowhere, and the faults so far are all that can be said.
        """
        if refusal := hopeless(error, self.mended.source, self._limits):
            refusal.offset = refusal.offset and self.mended.origin(refusal.offset)
            raise refusal
        refusal = in_its_own_words(error, self.mended.source, self._limits)
        at = self.mended.origin(refusal.offset or 0)
        start = max(0, self._text.rfind("<", 0, at))
        end = self._text.find(">", start) + 1 or len(self._text)
        fault = Fault(at, at + 1, refusal.message, None, [Splice(start, end, " " * (end - start))])
        is_stuck = any(other.mends == fault.mends for other in self._last_resorts)
        is_root = start <= self._root_start
        if is_stuck or is_root or len(self._last_resorts) >= MOST_LAST_RESORTS:
            advice = "the other checks run once the XML is well-formed"
            self._faults.found.append(replace(fault, help=advice))
            self._faults.forbids_repair = True
            return False
        self._last_resorts.append(fault)
        self._read()
        return True

    def findings(self) -> Iterator[tuple[str, Finding]]:
        faults = self._faults
        first = min(faults.found, key=attrgetter("start"), default=None)
        for fault in faults.found:
            if self._last_resorts and fault.message.endswith("has no start tag"):
                continue  # it is the one that was left out
            fix = None
            if fault.certainty is not Certainty.A_GUESS and not faults.forbids_repair:
                fix = Fix(
                    fault.help or "mend it", tuple(fault.mends), fault.certainty is Certainty.ONLY
                )
            subject = fault.topic or fault.message
            place = Place(
                WHOLE_DOCUMENT,
                fault.anchor,
                subject,
                context=self._context(fault),
                stretch=(fault.start, fault.end),
            )
            related = (
                ((Place(WHOLE_DOCUMENT, stretch=fault.related[:2]), fault.related[2]),)
                if fault.related
                else ()
            )
            finding = Finding(
                place,
                fault.message,
                fault.help,
                related,
                fix,
                group=fault.group,
                topic=subject,
                what=fault.what,
                former_identities=("",) if fault is first else (),
                unsettles=True,
            )
            yield fault.rule, finding

    def _context(self, fault: Fault) -> str:
        """What stands around it, from tag to tag, unless that has an ID of its own."""
        text, reach = self._faults.text, 80
        before = text[max(0, fault.start - reach) : fault.start + 1].rpartition("<")[2]
        around = " ".join(
            (before + text[fault.start + 1 : fault.start + reach].partition("<")[0]).split()
        )
        return (
            around
            if fault.anchor and fault.anchor not in around and len(around) > SHORTEST_CONTEXT
            else ""
        )

    def unread(self) -> Unread:
        faults, text = self._faults, self._text
        found = (WRITTEN_ID.findall(text, part.start, part.stop) for part in faults.given_up)
        elements = self.mended.elements_at(faults.incomplete)
        return Unread(
            elements,
            frozenset(chain.from_iterable(found)),
            faults.is_cut_off,
            faults.has_lost_tags,
            mangled=self.mended.elements_at(faults.mangled),
            has_gaps=bool(faults.given_up or faults.incomplete),
        )


def _whole_text(source: Source, limits: Limits) -> str | None:
    chunks, size = [], 0
    for chunk in text_chunks(source, limits, 1 << 20):
        chunks.append(chunk)
        if (size := size + len(chunk)) > limits.mended:
            return None
    return "".join(chunks)


def _as_it_is(cause: Malformed | InputError, source: Source, limits: Limits) -> InputError:
    return in_its_own_words(cause, source, limits) if isinstance(cause, Malformed) else cause


def _in_order(mends: Iterable[Splice]) -> list[Splice]:
    """Insertions at one place keep their order. Of a mend inside another, only a tag stays."""
    result: list[Splice] = []
    for mend in sorted(mends, key=itemgetter(0, 1)):
        if not result or result[-1].end <= mend.start:
            result.append(mend)
        elif mend.start == mend.end and mend.text.lstrip().startswith("<"):
            result.append(Splice(result[-1].end, result[-1].end, mend.text))
    return result
