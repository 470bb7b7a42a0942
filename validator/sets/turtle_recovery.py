"""Reads on past the syntax errors of a Turtle file.

At each error, a few small changes are tried. The one that gets the parser furthest, and gives a
statement that makes sense, says what was wrong. If none helps, the statement is left out.
"""

import re
from itertools import islice
from typing import NamedTuple

from foliavalidator.edits import Fix, Splice
from foliavalidator.findings import WHOLE_DOCUMENT, Finding, Place
from foliavalidator.parsing.recovery.faults import FaultLog
from foliavalidator.parsing.recovery.whole_file import find_conflicts
from foliavalidator.parsing.syntax import LINE_END
from foliavalidator.sets.odd_triples import count_odd
from foliavalidator.sets.outline import Span
from foliavalidator.sets.recognition import Format
from foliavalidator.sets.skos import PREFIXES, RdfSyntaxError, Triple, parse_triples
from foliavalidator.sets.turtle import Token, iter_tokens
from foliavalidator.sets.turtle_slips import (
    Change,
    addresses_in_comments,
    slips_at,
    token_changes,
)
from foliavalidator.splices import Origins, apply, trimmed
from foliavalidator.wording import Vocabulary, quote, shorten

MAX_FAULTS = 100
LOOKAHEAD_TOKENS = 300  # how far past an error a change is tried
MIN_PROGRESS_TOKENS = 2  # A change that leads to the next error sooner is a wrong guess.
_UNDECODABLE = re.compile("[\ud800-\udfff]")
_UNDECLARED_PREFIX = re.compile(r"The prefix (.*): has not been declared")
_DECLARATION = re.compile(r"(?i)\bprefix\s+([\w.-]*):")
_PART_OF_A_DECLARATION = re.compile(r"(?im)^\s*@|\bprefix\b")


class _Attempt(NamedTuple):
    """How far the parser gets in a text."""

    offset: int  # of the first error; past the end of the text if there is none
    message: str | None
    triples: list[Triple]  # those before the error


class TurtleRecovery:
    """Afterwards `text` has no syntax errors, and `findings` has those of the text as written."""

    def __init__(self, written_text: str, format: Format) -> None:
        self.text = _UNDECODABLE.sub("\ufffd", written_text)
        self.findings: list[Finding] = []
        self.has_gaps = False  # whether a part had to be left out or guessed
        self._format = format
        self._rounds: list[Origins] = []
        self._may_have_lost_a_prefix = False
        self._has_given_up = False
        # So that a long file is not parsed again for each error, the parser starts at the last
        # statement that is known to be right, with the prefixes that were declared before it.
        self._start = 0
        self._prefixes: dict[str, str] = {}
        if byte := _UNDECODABLE.search(written_text):
            message = f"the file is not in UTF-8: it has the byte {shorten(byte[0])}"
            self._add_fault(Span(*byte.span()), message, "save it as UTF-8")
        if self._parse(self.text).message is not None:
            self._leave_out_conflicts()
            while (attempt := self._parse_on()).message is not None:
                self._mend(attempt)

    def as_written(self, span: Span) -> Span:
        """Return where a stretch of the mended text is in the text as written."""
        start, end = span
        for origins in reversed(self._rounds):
            start = origins.of(start)
            end = origins.of(end)
        return Span(start, end)

    def _parse_on(self) -> _Attempt:
        """Parse up to the next error. At the end, make sure that the mends fit together."""
        attempt = self._parse(self.text)
        if attempt.message is None and self._start:
            self._go_back_to_the_start()
            return self._parse(self.text)
        return attempt

    def _go_back_to_the_start(self) -> None:
        self._start = 0
        self._prefixes.clear()

    def _parse(self, text: str) -> _Attempt:
        declarations = "".join(f"@prefix {name} {iri} .\n" for name, iri in self._prefixes.items())
        parsed = declarations + text[self._start :]
        triples: list[Triple] = []
        attempt = _Attempt(len(text) + 1, None, triples)
        try:
            for triple in parse_triples(parsed.encode(), self._format):
                triples.append(triple)
        except RdfSyntaxError as error:
            offset = _offset_of(error, parsed) - len(declarations) + self._start
            attempt = _Attempt(offset, error.message, triples)
        # The lenient parser lets a text or an address that is not closed run on into the next one.
        if token := _first_unclosed(text, self._start, attempt.offset):
            what = "an address" if token[0].startswith("<") else "a text in quotes"
            return _Attempt(token.start(), f"{what} is not closed", triples)
        return attempt

    def _leave_out_conflicts(self) -> None:
        log = FaultLog(self.text, MAX_FAULTS)
        blanks = find_conflicts(log)
        for fault in log.faults:
            self._add_fault(Span(fault.start, fault.end), fault.message, fault.help)
        for blank in blanks:
            self._leave_out(blank.start, blank.end)

    def _mend(self, error: _Attempt) -> None:
        tokens, index = self._tokens_around(error.offset)
        token = tokens[index]
        prefix = _UNDECLARED_PREFIX.fullmatch(error.message or "")
        if self._has_given_up:  # What was read so far turns out to have an error too.
            self._go_back_to_the_start()
            self._leave_out(0, len(self.text))
        elif len(self.findings) >= MAX_FAULTS:
            self._has_given_up = True
            advice = f"repair the first {MAX_FAULTS} syntax errors, and run again"
            self._add_fault(Span(*token.span()), "the file was not read past this error", advice)
            self._leave_out(self._start, len(self.text))
        elif _is_cut_off(tokens, index):  # A repair would hide that the rest is lost.
            self._give_up_statement(tokens, index, error)
        elif self._mend_slip(tokens, index) or self._mend_token(tokens, index):
            return
        elif prefix and token[0].startswith(f"{prefix[1]}:"):
            self._mend_prefix(prefix[1], token)
        else:
            self._give_up_statement(tokens, index, error)

    def _tokens_around(self, offset: int) -> tuple[list[Token], int]:
        """Return the tokens from the statement before the error on, and the faulty one's index."""
        tokens = []
        remaining = iter_tokens(self.text, self._start)
        for token in remaining:
            tokens.append(token)
            if token.end() > offset or token.lastgroup == "special_space":
                index = len(tokens) - 1
                break
        else:
            index = len(tokens)
        tokens += islice(remaining, LOOKAHEAD_TOKENS)
        # An empty token comes last, for an error at the very end of the text.
        tokens.append(next(re.compile("").finditer(self.text, tokens[-1].end() if tokens else 0)))
        skipped = self._skip_statements(tokens[: max(0, index - 3)])
        return tokens[skipped:], index - skipped

    def _skip_statements(self, tokens: list[Token]) -> int:
        """Let the parser start after the last of these statements. Return how many tokens go."""
        dots = [number for number, token in enumerate(tokens) if token[0] == "."]
        if not dots or self._format is Format.N3:  # there a statement can stand inside another
            return 0
        for number, token in enumerate(tokens[: dots[-1]]):
            if token[0].lower() in ("@prefix", "prefix"):
                name, address = tokens[number + 1 : number + 3]
                if name[0].endswith(":") and address.lastgroup == "iri":
                    self._prefixes[name[0]] = address[0]
        self._start = tokens[dots[-1]].end()
        return dots[-1] + 1

    def _try(self, change: Change, tokens: list[Token]) -> _Attempt:
        """Parse the tokens with the change. The offset is given as it is without the change."""
        text = self.text[: max(tokens[-1].end(), change.splice.end)]
        changed = apply(text, [change.splice])
        attempt = self._parse(changed)
        return attempt._replace(offset=attempt.offset - (len(changed) - len(text)))

    def _new_odd_triples(self, change: Change, tokens: list[Token], index: int) -> int:
        """Return how many more odd triples the statement has with the change than without."""
        dots = (number for number in range(index + 1, len(tokens)) if tokens[number][0] == ".")
        statement = tokens[: next(dots, len(tokens)) + 1]
        unchanged = self._parse(self.text[: statement[-1].end()])
        return count_odd(self._try(change, statement).triples) - count_odd(unchanged.triples)

    def _mend_slip(self, tokens: list[Token], index: int) -> bool:
        """Mend the first known slip that gets the parser past the error, if there is one."""
        recent_tokens = tokens[max(0, index - 3) : index + 1]
        for change in (*addresses_in_comments(recent_tokens), *slips_at(tokens[index])):
            goal = max(change.at.end, tokens[index].start() + 1)
            helps = self._try(change, tokens).offset >= goal
            if helps and self._new_odd_triples(change, tokens, index) <= 0:
                splice = trimmed(self.text, change.splice)
                self._add_fault(change.at, change.message, change.help, splice)
                self._apply(splice)
                return True
        return False

    def _mend_token(self, tokens: list[Token], index: int) -> bool:
        """Make the change that gets the parser furthest. Return False if none gets it anywhere."""
        noticed_at = Span(*tokens[index].span())
        goal = tokens[min(index + MIN_PROGRESS_TOKENS, len(tokens) - 1)].start()
        scores: dict[Change, tuple[int, int]] = {}
        for change in token_changes(tokens, index):
            offset = self._try(change, tokens).offset
            if offset <= noticed_at.end or offset < goal:
                continue
            odd_triples = self._new_odd_triples(change, tokens, index)
            if odd_triples <= 0:
                scores[change] = (-odd_triples, offset)
        if not scores:
            return False
        best, *equals = [change for change in scores if scores[change] == max(scores.values())]
        self.has_gaps |= bool(equals)
        repair = None if equals else best.splice
        self._add_fault(best.at, best.message, best.help, repair, noticed_at=noticed_at)
        self._apply(best.splice)
        return True

    def _mend_prefix(self, prefix: str, use: Token) -> None:
        """Mend a prefix that is not declared. It may be misspelt here, or in its declaration."""
        declarations = {match[1]: match for match in _DECLARATION.finditer(self.text)}
        similar = Vocabulary(declarations).closest(prefix)
        if similar is None or similar == prefix:
            self._declare_prefix(prefix, use, is_declared_later=similar == prefix)
        elif similar not in PREFIXES and _is_only_declared(similar, self.text):
            at = Span(*declarations[similar].span(1))
            message = f"the prefix {quote(f'{similar}:')} is declared, but a similar one is used"
            self._respell_prefix(at, prefix, message)
            self._go_back_to_the_start()
        elif prefix in PREFIXES:
            self._declare_prefix(prefix, use, is_declared_later=False)
        else:
            at = Span(use.start(), use.start() + len(prefix))
            self._respell_prefix(at, similar, _not_declared(prefix))

    def _respell_prefix(self, at: Span, meant: str, message: str) -> None:
        splice = Splice(*at, meant)
        self._add_fault(at, message, f"did you mean {quote(f'{meant}:')}?", splice)
        self._apply(splice)

    def _declare_prefix(self, prefix: str, use: Token, *, is_declared_later: bool) -> None:
        at = Span(*use.span())
        message = _not_declared(prefix)
        iri = PREFIXES.get(prefix, "https://example.org/my-set#")
        declaration = f"@prefix {prefix}: <{iri}> ."
        splice = Splice(0, 0, declaration + ("\r\n" if "\r\n" in self.text else "\n"))
        advice = f"add this line at the top: {shorten(declaration)}"
        if self._may_have_lost_a_prefix:
            pass  # The broken declaration has been reported.
        elif prefix in PREFIXES:
            self._add_fault(at, message, advice, splice, is_safe=not is_declared_later)
        else:
            self._add_fault(at, message, f"{advice} (with an address of your own)")
            self.has_gaps = True
        self._apply(splice)
        if self._start:
            self._start += len(splice.text)
            self._prefixes[f"{prefix}:"] = f"<{iri}>"

    def _give_up_statement(self, tokens: list[Token], index: int, error: _Attempt) -> None:
        at = tokens[index]
        message = f"this is not valid {self._format}: {shorten(error.message or '')}"
        advice = 'a statement is written like this: :N a skos:Concept ; skos:notation "N" .'
        is_last = index == len(tokens) - 2
        if not at[0] or (is_last and "Unexpected end" in message) or _is_cut_off(tokens, index):
            at = tokens[max(0, len(tokens) - 2)]
            message = "the file ends in the middle of a statement"
            advice = "check that the file was written and copied whole"
        self._add_fault(Span(*at.span()), message, advice)
        start = max((each.end() for each in tokens[:index] if each[0] == "."), default=self._start)
        ends = (each.end() for each in iter_tokens(self.text, at.start()) if each[0] == ".")
        end = next(ends, len(self.text)) if tokens[index][0] else len(self.text)
        self._leave_out(start if self.text[start:end].strip() else self._start, end)

    def _leave_out(self, start: int, end: int) -> None:
        if _PART_OF_A_DECLARATION.search(self.text, start, end):
            self._may_have_lost_a_prefix = True
        self.text = self.text[:start] + " " * (end - start) + self.text[end:]
        self.has_gaps = True

    def _apply(self, splice: Splice) -> None:
        self.text = apply(self.text, [splice])
        self._rounds.append(Origins([splice]))

    def _add_fault(
        self,
        at: Span,
        message: str,
        help: str | None,
        repair: Splice | None = None,
        *,
        is_safe: bool = False,
        noticed_at: Span | None = None,
    ) -> None:
        fix = None
        if repair is not None:
            description = "declare the prefix" if is_safe else _describe(repair, self.text)
            written = self.as_written(Span(repair.start, repair.end))
            fix = Fix(description, (Splice(*written, repair.text),), is_safe)
        related = []
        if noticed_at and "\n" in self.text[at.start : noticed_at.start]:
            related.append((self._place(noticed_at), "a parser stops here"))
        place = self._place(at)
        self.findings.append(
            Finding(
                place, message, help, tuple(related), fix, topic=message, blocks_other_fixes=True
            )
        )

    def _place(self, span: Span) -> Place:
        """A baseline knows the fault by the text that leads up to it on its line."""
        leading_text = self.text[max(0, span.start - 80) : span.end].rpartition("\n")[2]
        subject = " ".join(leading_text.split())
        return Place(WHOLE_DOCUMENT, subject=subject, stretch=self.as_written(span))


def _is_cut_off(tokens: list[Token], index: int) -> bool:
    """Return whether the text ends inside the faulty token, with no "." to end the statement."""
    token = tokens[index]
    if index != len(tokens) - 2:  # The very last token is the empty one.
        return False
    if token.lastgroup == "unclosed":  # Without its quote, a text takes in the rest of the line.
        return token[0].startswith("<") or "." not in token[0]
    return token.lastgroup == "name" and ":" not in token[0]


def _is_only_declared(prefix: str, text: str) -> bool:
    mentions = (token for token in iter_tokens(text) if token[0].startswith(f"{prefix}:"))
    return len(list(islice(mentions, 2))) == 1


def _not_declared(prefix: str) -> str:
    return f"the prefix {quote(f'{prefix}:')} is not declared"


def _first_unclosed(text: str, start: int, end: int) -> Token | None:
    for token in iter_tokens(text, start):
        if token.start() > end:
            break
        if token.lastgroup == "unclosed":
            return token
    return None


def _describe(repair: Splice, text: str) -> str:
    if not repair.text:
        return f"remove the {quote(text[repair.start : repair.end])}"
    verb = "add" if repair.start == repair.end else "write"
    new = repair.text.strip()
    return f"{verb} {shorten(new)}" if new else f"{verb} an ordinary space"


def _offset_of(error: RdfSyntaxError, text: str) -> int:
    if error.line is None or error.column is None:
        return len(text)
    line_ends = list(islice(LINE_END.finditer(text), error.line - 1))
    line_start = line_ends[-1].end() if line_ends else 0
    return min(line_start + error.column - 1, len(text))
