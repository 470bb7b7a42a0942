"""Reports all syntax errors of a Turtle file, and leaves a text that the parser can read.

First the slips that have one reading are mended. A statement that the parser still refuses is
reported in the parser's words, and left out.
"""

import re
from bisect import bisect_right
from collections.abc import Iterable, Iterator
from itertools import islice

from foliavalidator.edits import Fix, Splice
from foliavalidator.findings import WHOLE_DOCUMENT, Finding, Place
from foliavalidator.parsing.recovery.faults import FaultLog
from foliavalidator.parsing.recovery.whole_file import blanked, find_conflicts
from foliavalidator.parsing.syntax import LINE_END
from foliavalidator.sets.outline import Span
from foliavalidator.sets.reading.skos import syntax_errors
from foliavalidator.sets.reading.turtle import Token, iter_tokens
from foliavalidator.sets.reading.turtle_separators import separator_slips
from foliavalidator.sets.reading.turtle_slips import (
    Slip,
    prefix_slips,
    slips_in_lines,
    special_spaces,
)
from foliavalidator.sets.recognition import Format
from foliavalidator.splices import Origins, apply
from foliavalidator.wording import quote, shorten

MAX_ERRORS = 200  # in one round; the parser counts through the whole line for each
MAX_ROUNDS = 10  # Leaving out one statement, such as a declaration, can make others wrong.
_UNDECODABLE = re.compile("[\ud800-\udfff]")
_UNDECLARED_PREFIX = re.compile(r"The prefix .*: has not been declared")
_EXAMPLE = 'a statement is written like this: :N a skos:Concept ; skos:notation "N" .'


class TurtleRecovery:
    """Afterwards `text` has no syntax errors, and `findings` has those of the text as written."""

    def __init__(self, written_text: str, format: Format) -> None:
        self.text = _UNDECODABLE.sub("\ufffd", written_text)
        self.findings: list[Finding] = []
        self.has_gaps = False  # whether a part had to be left out or guessed
        self._format = format
        self._slips: list[tuple[int, Finding]] = []  # each with its offset in the written text
        self._rounds: list[Origins] = []
        if byte := _UNDECODABLE.search(written_text):
            message = f"the file is not in UTF-8: it has the byte {shorten(byte[0])}"
            self._report(Span(*byte.span()), message, "save it as UTF-8")
        self._tokens = list(iter_tokens(self.text))
        if self._unclosed_tokens() or any(self._parser_errors()):
            self._recover()
        self.findings += (finding for _, finding in self._slips)

    def as_written(self, span: Span) -> Span:
        """Return where a stretch of the mended text is in the text as written."""
        start, end = span
        for origins in reversed(self._rounds):
            start = origins.of(start)
            end = origins.of(end)
        return Span(start, end)

    def _recover(self) -> None:
        self._leave_out_conflicts()
        self._mend(special_spaces(self._tokens))
        self._mend(slips_in_lines(self.text, self._tokens))
        self._mend(prefix_slips(self.text, self._tokens))
        self._leave_out_statements(self._unclosed_tokens())
        self._mend(separator_slips(self._tokens))
        for _ in range(MAX_ROUNDS):
            errors = list(islice(self._parser_errors(), MAX_ERRORS))
            if not errors:
                return
            self._leave_out_statements(errors)
        self._apply([blanked(0, len(self.text))])  # The rest shows once these are repaired.

    def _unclosed_tokens(self) -> list[tuple[int, str]]:
        """The lenient parser lets a text or an address that is not closed run on into the next."""
        unclosed = (token for token in self._tokens if token.lastgroup == "unclosed")
        return [(token.start(), f"this {token[0][0]} is not closed") for token in unclosed]

    def _parser_errors(self) -> Iterator[tuple[int, str]]:
        """Yield the offset and the message of each error."""
        line_starts = [0, *(match.end() for match in LINE_END.finditer(self.text))]
        for error in syntax_errors(self.text.encode(), self._format):
            if error.line and error.column:
                yield line_starts[error.line - 1] + error.column - 1, error.message
            else:
                yield len(self.text), error.message

    def _leave_out_conflicts(self) -> None:
        log = FaultLog(self.text, MAX_ERRORS)
        blanks = find_conflicts(log)
        for fault in log.faults:
            self._report(Span(fault.start, fault.end), fault.message, fault.help)
        self.has_gaps |= bool(blanks)
        self._apply(blanks)

    def _mend(self, slips: Iterable[Slip]) -> None:
        mends = []
        for slip in slips:
            finding = self._finding(slip.at, slip.message, slip.help, self._fix_for(slip))
            self._slips.append((self.as_written(slip.at).start, finding))
            self.has_gaps |= not slip.is_repair
            mends.append(slip.mend)
        self._apply(sorted(mends))

    def _fix_for(self, slip: Slip) -> Fix | None:
        if not slip.is_repair:
            return None
        start, end, new = slip.mend
        description = "declare the prefix" if slip.is_safe else _describe(self.text[start:end], new)
        return Fix(description, (Splice(*self.as_written(Span(start, end)), new),), slip.is_safe)

    def _leave_out_statements(self, errors: list[tuple[int, str]]) -> None:
        """Report the first error of each statement, and blank the statement."""
        token_ends = [token.end() for token in self._tokens]
        dots = [token.end() for token in self._tokens if token[0] == "."]
        edges = [0, *dots, len(self.text)]
        statements: dict[Span, tuple[Token, str]] = {}
        end = 0
        for offset, message in errors:
            token = self._tokens[min(bisect_right(token_ends, offset), len(token_ends) - 1)]
            if token.start() >= end:
                start = edges[bisect_right(dots, token.start())]
                # If the parser refuses a dot, that dot is not where the statement ends.
                end = edges[bisect_right(dots, token.end()) + 1]
                statements[Span(start, end)] = (token, message)
        self._withdraw_slips_in([self.as_written(each) for each in statements])
        for token, message in statements.values():
            self._report_refusal(token, message)
        self._apply([blanked(*each) for each in statements])

    def _report_refusal(self, token: Token, message: str) -> None:
        at = Span(*token.span())
        if token is self._tokens[-1] and not token[0].rstrip().endswith("."):
            advice = "check that the file was written and copied whole"
            self._report(at, "the file ends in the middle of a statement", advice)
        # A prefix can only be undeclared by now if its declaration was reported and left out.
        elif not (self.findings and _UNDECLARED_PREFIX.fullmatch(message)):
            self._report(at, f"this is not valid {self._format}: {shorten(message)}", _EXAMPLE)
        self.has_gaps = True

    def _withdraw_slips_in(self, statements: list[Span]) -> None:
        """A slip whose mend has not made its statement right may have been misjudged."""
        edges = [edge for statement in statements for edge in statement]
        self._slips = [each for each in self._slips if bisect_right(edges, each[0]) % 2 == 0]

    def _apply(self, splices: list[Splice]) -> None:
        if splices:
            self.text = apply(self.text, splices)
            self._tokens = list(iter_tokens(self.text))
            self._rounds.append(Origins(splices))

    def _report(self, at: Span, message: str, help: str | None) -> None:
        self.findings.append(self._finding(at, message, help))

    def _finding(self, at: Span, message: str, help: str | None, fix: Fix | None = None) -> Finding:
        # A baseline knows the fault by the text that leads up to it on its line.
        leading_text = self.text[max(0, at.start - 80) : at.end].rpartition("\n")[2]
        subject = " ".join(leading_text.split())
        place = Place(WHOLE_DOCUMENT, subject=subject, stretch=self.as_written(at))
        return Finding(place, message, help, fix=fix, topic=message, blocks_other_fixes=True)


def _describe(old: str, new: str) -> str:
    if not new:
        return f"remove the {quote(old)}"
    return f"{'write' if old else 'add'} {shorten(new.strip()) or 'an ordinary space'}"
