"""Turns a file that the parser refuses into its faults and a well-formed text to validate."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

from foliavalidator.edits import Fix, Recode, Splice
from foliavalidator.findings import WHOLE_DOCUMENT, Finding, Place
from foliavalidator.inputs.encoding import HEAD_SIZE, encoding_of, text_chunks
from foliavalidator.inputs.errors import InputError
from foliavalidator.inputs.source import Source
from foliavalidator.options import Limits
from foliavalidator.parsing.parser import Malformed
from foliavalidator.parsing.recovery import refusals, whole_file
from foliavalidator.parsing.recovery.faults import (
    CERTAIN,
    GUESS,
    Fault,
    FaultLog,
    Rewrite,
    insertion,
)
from foliavalidator.parsing.recovery.gaps import RecoveryGaps
from foliavalidator.parsing.recovery.mended import Mended
from foliavalidator.parsing.recovery.tag_in_tag import find_tag_in_tag
from foliavalidator.parsing.recovery.tags import StartTag
from foliavalidator.parsing.recovery.tokeniser import Tokeniser
from foliavalidator.parsing.recovery.vocabulary import FOLIA_VOCABULARY, XmlVocabulary
from foliavalidator.parsing.recovery.wrappings import find_wrapping
from foliavalidator.splices import apply

MAX_SKIPPED_TAGS = 3
CONTEXT_RADIUS = 80
MIN_CONTEXT_LENGTH = 25  # A shorter context, such as a bare tag, occurs in too many places.


class _Tokenised(NamedTuple):
    log: FaultLog
    root: StartTag | None
    conflicts: list[Splice]  # These blank out merge conflicts.


class Recovery:
    """Finds the faults of a file whose parse has failed with `error`.

    Parse `mended.source` next, and call `skip_refused_tag` if that fails too. An `InputError` is
    raised if nothing can be validated, for instance because the file is not XML.
    """

    def __init__(
        self,
        source: Source,
        limits: Limits,
        error: Malformed | InputError,
        vocabulary: XmlVocabulary = FOLIA_VOCABULARY,
    ) -> None:
        self._source = source
        self._limits = limits
        self._error = error
        self._vocabulary = vocabulary
        self._encoding = encoding_of(source, limits)
        self._not_xml: InputError | None = None  # the error, unless XML is wrapped inside the file
        if isinstance(error, Malformed):
            self._not_xml = refusals.not_xml_error(source, limits, vocabulary)
            if self._not_xml and not refusals.names_a_root(source, limits, vocabulary):
                raise self._not_xml
            if refusal := refusals.parser_limit_error(error, source, limits):
                raise refusal
        text = self._read_whole_text()
        self._file_text, self._bad_bytes = whole_file.replace_bad_bytes(text, self._encoding)
        self._rewrite = self._find_rewrite()
        self._rewrite_splices = self._rewrite.splices if self._rewrite else []
        self._text = apply(self._file_text, self._rewrite_splices)  # Faults have offsets in this.
        if self._rewrite:  # Escapes may have hidden the declared encoding.
            self._encoding = encoding_of(Source.from_text("", self._text[:HEAD_SIZE]), limits)
        self._skipped_tags: list[Fault] = []
        self._mend()

    def _find_rewrite(self) -> Rewrite | None:
        """Return the one fault, if any, that has to be mended before the tokeniser can start."""
        text = self._file_text
        wrapping = find_wrapping(text, self._encoding, self._vocabulary)
        if wrapping and not self._bad_bytes:
            return wrapping
        if self._not_xml:
            raise self._not_xml
        return find_tag_in_tag(text, self._tokenised_file.log, self._vocabulary, self._log_of)

    @cached_property
    def _tokenised_file(self) -> _Tokenised:
        return self._tokenise(self._file_text)

    def _log_of(self, text: str) -> FaultLog:
        return self._tokenise(text).log

    def _tokenise(self, text: str, blanks: Sequence[Splice] = ()) -> _Tokenised:
        """Find the faults of a text, except in the parts that `blanks` cover."""
        log = FaultLog(text, self._limits.mends)
        for blank in blanks:
            log.skip(blank.start, blank.end)
        log.text = apply(log.text, blanks)
        conflicts = whole_file.find_conflicts(log)
        log.text = apply(log.text, conflicts)
        tokeniser = Tokeniser(log, self._vocabulary)
        tokeniser.read(whole_file.read_declaration(log, self._encoding, self._vocabulary))
        return _Tokenised(log, tokeniser.root, conflicts)

    def _read_whole_text(self) -> str:
        chunks = []
        length = 0
        for chunk in text_chunks(self._source, self._limits, 1 << 20):
            chunks.append(chunk)
            length += len(chunk)
            if length > self._limits.mended:
                raise self._not_xml or self._original_error()
        return "".join(chunks)

    def _original_error(self) -> InputError:
        if isinstance(self._error, Malformed):
            return refusals.libxml2_error(self._error, self._source, self._limits)
        return self._error

    def _mend(self) -> None:
        blanks = sorted(mend for fault in self._skipped_tags for mend in fault.mends)
        if self._rewrite or blanks:
            log, root, conflicts = self._tokenise(self._text, blanks)
        else:
            log, root, conflicts = self._tokenised_file
        self._log = log
        if self._bad_bytes:
            log.faults.append(self._bad_bytes)
            log.forbids_fixes = True
        if self._skipped_tags:
            log.faults += self._skipped_tags
            log.forbids_fixes = log.has_lost_tags = True
        if self._rewrite:
            log.forbids_fixes = True  # The mends do not fit the file as it is.
            if self._rewrite.guessed_tag is not None:
                log.guessed_tags.append(self._rewrite.guessed_tag)

        if root is None or not self._vocabulary.accepts_root(root.name):
            raise self._error_for_other_xml()
        self._root_start = root.start
        mends = [mend for fault in log.faults for mend in fault.mends]
        mends = _without_overlaps(mends + conflicts)
        self.mended = Mended(self._source, self._file_text, self._rewrite_splices, mends)

    def _first_fault(self) -> Fault | None:
        return min(self._log.faults, key=lambda fault: fault.start, default=None)

    def _error_for_other_xml(self) -> InputError:
        first = self._first_fault()
        if first is None or first.rule != InputError.rule:
            return self._original_error()
        return InputError(first.message, first.help, offset=first.start)

    def skip_refused_tag(self, error: Malformed) -> bool:
        """Mend again without the tag at which libxml2 has refused the mended text.

        Return False if that does not help. The faults so far are then all that can be reported.
        """
        if refusal := refusals.parser_limit_error(error, self.mended.source, self._limits):
            refusal.offset = self.mended.origin(refusal.offset or 0)
            raise refusal
        refusal = refusals.libxml2_error(error, self.mended.source, self._limits)
        at = self.mended.offset_in_xml(refusal.offset or 0)
        start = max(0, self._text.rfind("<", 0, at))
        end = self._text.find(">", start) + 1 or len(self._text)
        fault = Fault(at, at + 1, refusal.message, None, [whole_file.blanked(start, end)])
        was_tried = any(other.mends == fault.mends for other in self._skipped_tags)
        if was_tried or start <= self._root_start or len(self._skipped_tags) >= MAX_SKIPPED_TAGS:
            advice = "the other checks run once the XML is well-formed"
            self._log.faults.append(replace(fault, help=advice))
            self._log.forbids_fixes = True
            return False
        self._skipped_tags.append(fault)
        self._mend()
        return True

    def gaps(self) -> RecoveryGaps:
        log = self._log
        return RecoveryGaps(
            elements=self.mended.elements_at(log.incomplete_elements),
            ids=frozenset(log.skipped_ids),
            is_cut_off=log.is_cut_off,
            has_lost_tags=log.has_lost_tags,
            has_gaps=log.has_skipped_text or bool(log.incomplete_elements),
            mangled=self.mended.elements_at(log.guessed_tags),
        )

    def findings(self) -> Iterator[tuple[str, Finding]]:
        """Yield the rule and the finding for each fault."""
        if self._rewrite:
            yield InputError.rule, self._finding_for(self._rewrite)
        for fault in self._log.faults:
            if self._skipped_tags and fault.message.endswith("has no start tag"):
                continue  # Its start tag is the one that was skipped.
            yield fault.rule, self._finding(fault)

    def _finding_for(self, rewrite: Rewrite) -> Finding:
        fix = None
        if rewrite.certainty is not GUESS:
            fix = Fix(
                "write the XML that it holds", tuple(Recode(*each) for each in rewrite.splices)
            )
        topic = rewrite.topic or rewrite.message
        return Finding(
            Place(WHOLE_DOCUMENT, subject=topic, stretch=rewrite.span),
            rewrite.message,
            rewrite.help,
            fix=fix,
            topic=topic,
            blocks_other_fixes=True,
        )

    def _in_file(self, start: int, end: int) -> tuple[int, int]:
        return self.mended.offset_in_file(start), self.mended.offset_in_file(end)

    def _finding(self, fault: Fault) -> Finding:
        fix = None
        if fault.certainty is not GUESS and not self._log.forbids_fixes:
            fix = Fix(fault.help or "", tuple(fault.mends), safe=fault.certainty is CERTAIN)
        related = []
        if fault.related:
            start, end, message = fault.related
            related.append((Place(WHOLE_DOCUMENT, stretch=self._in_file(start, end)), message))
        topic = fault.topic or fault.message
        place = Place(
            WHOLE_DOCUMENT,
            fault.anchor,
            topic,
            context=self._context(fault),
            stretch=self._in_file(fault.start, fault.end),
        )
        return Finding(
            place,
            fault.message,
            fault.help,
            tuple(related),
            fix,
            group=fault.group,
            topic=topic,
            what=fault.what,
            blocks_other_fixes=True,
        )

    def _context(self, fault: Fault) -> str:
        """Return the text from tag to tag by which a baseline knows a fault that has moved."""
        text = self._log.text
        start = fault.start
        before = text[max(0, start - CONTEXT_RADIUS) : start + 1].rpartition("<")[2]
        after = text[start + 1 : start + CONTEXT_RADIUS].partition("<")[0]
        context = " ".join((before + after).split())
        if fault.anchor and fault.anchor not in context and len(context) > MIN_CONTEXT_LENGTH:
            return context
        return ""


def _without_overlaps(mends: Iterable[Splice]) -> list[Splice]:
    """Sort the mends, and drop those inside another. An inserted tag is moved behind it instead."""
    result: list[Splice] = []
    for mend in sorted(mends, key=lambda mend: (mend.start, mend.end)):
        if not result or result[-1].end <= mend.start:
            result.append(mend)
        elif mend.start == mend.end and mend.text.lstrip().startswith("<"):
            result.append(insertion(result[-1].end, mend.text))
    return result
