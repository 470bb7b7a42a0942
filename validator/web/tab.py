"""Answers the page's questions about one tab: the corpus, or one set of dropped files."""

from collections.abc import Callable, Mapping
from http import HTTPStatus

from foliavalidator.page.fault import as_data
from foliavalidator.report.causes import key_of_cause
from foliavalidator.settings.merging import Settings
from foliavalidator.web import checking, stepping
from foliavalidator.web.decisions import Decisions
from foliavalidator.web.documents import CheckedFile
from foliavalidator.web.errors import Refused
from foliavalidator.web.overview import Selection, id_of_cause
from foliavalidator.web.review import Review
from foliavalidator.web.stepping import Cursor, Stop
from foliavalidator.wording import visible

Query = Mapping[str, str]  # the parameters in the address
Data = dict[str, object]  # the answer, which is sent as JSON
MAX_DIGITS = 12


class Tab:
    def __init__(self, review: Review, settings: Settings) -> None:
        self.review = review
        self._settings = settings
        self._decisions = Decisions(review)

    def overview(self, query: Query) -> Data:
        review = self.review
        # Read the progress first. If there is none, the results that follow are complete.
        progress = review.progress or self._decisions.progress
        return {
            **review.overview.summary,
            "progress": progress._asdict() if progress else None,
            "problem": review.problem,
            "not_followed": [visible(path) for path in review.not_followed],
            "can_undo": self._decisions.can_undo,
            "has_unsaved_repairs": review.has_unsaved_repairs,
        }

    def documents(self, query: Query) -> Data:
        overview = self.review.overview
        first = _number(query, "first") or 0
        numbers = range(first, first + (_number(query, "size") or len(overview.documents)))
        return overview.document_list(query.get("search", ""), numbers, _number(query, "skip") or 0)

    def fault(self, query: Query) -> Data:
        decisions = self._decisions
        is_checking = self.review.progress is not None
        overview = self.review.overview
        stop, total = stepping.fault_at(overview, _cursor(query))
        answer: Data = {"total": total, "can_undo": decisions.can_undo, "is_checking": is_checking}
        if stop is None:
            return answer
        document = stop.document
        fault = document.faults[stop.index]
        limits = self._settings.options.limits
        view, problem = stepping.describe(self.review, document, fault, limits)
        cause = overview.causes[id_of_cause(key_of_cause(fault))]
        return {
            **answer,
            "fault": as_data(view),
            "problem": problem,
            "path": visible(document.name),
            "document": stop.document_number,
            "faults_in_document": len(document.faults),
            "revision": document.revision,
            "index": stop.index,
            "is_skipped": decisions.is_skipped(document, fault),
            "fixes_of_cause": cause.safe_fixes if view.is_fix_safe else cause.fixes,
            "has_skipped": decisions.has_skipped(cause.key),
            "why_no_repair": decisions.why_no_repair(document),
            "why_no_baseline": decisions.why_no_baseline(document),
        }

    def preview(self, query: Query) -> Data:
        stop = self._shown(query)
        try:
            return as_data(self._decisions.preview(stop.document, stop.index))
        except Refused as refusal:
            return {"refusal": refusal.message}

    def check(self, query: Query) -> Data:
        """Check the shown document again, if there is one and that is enough, or else all."""
        review = self.review
        if "revision" in query and not self._settings.corpus:
            content = self._shown(query).document.content
            review.put(review.workers.result(checking.check_again, review.setup, content))
        else:
            review.start_checking()
        return {}

    def skip(self, query: Query) -> Data:
        stop = self._shown(query)
        self._decisions.skip(stop.document, stop.index)
        cursor = _cursor(query)
        return _moved_to(cursor._replace(position=cursor.position + 1), "")

    def accept(self, query: Query) -> Data:
        return self._change(query, self._decisions.accept)

    def accept_all(self, query: Query) -> Data:
        return self._change(query, self._decisions.accept_all)

    def add_to_baseline(self, query: Query) -> Data:
        return self._change(query, self._decisions.add_to_baseline)

    def undo(self, query: Query) -> Data:
        message, cursor = self._decisions.undo()
        return _moved_to(cursor, message)

    def _change(self, query: Query, decide: Callable[[CheckedFile, int, Cursor], str]) -> Data:
        before = self.review.overview
        cursor = _cursor(query)
        stop = self._shown(query)
        message = decide(stop.document, stop.index, cursor)
        return _moved_to(stepping.next_unseen(before, self.review.overview, cursor, stop), message)

    def _shown(self, query: Query) -> Stop:
        """Return the fault that a request is about, if it is still the one that the page shows."""
        stop, _ = stepping.fault_at(self.review.overview, _cursor(query))
        shown = (query.get("revision"), _number(query, "index"))
        if stop is None or (stop.document.revision, stop.index) != shown:
            raise Refused(
                "The list of faults has changed since this one was shown. Reload the page."
            )
        return stop


def _cursor(query: Query) -> Cursor:
    selection = Selection(query.get("cause"), _number(query, "document"))
    return Cursor(selection, _number(query, "position") or 0)


def _moved_to(cursor: Cursor, message: str) -> Data:
    route = {**cursor.selection._asdict(), "position": cursor.position}
    return {"message": message, "cursor": route}


def _number(query: Query, name: str) -> int | None:
    value = query.get(name)
    if value is None:
        return None
    if not value.isdecimal() or len(value) > MAX_DIGITS:
        raise Refused(f"The parameter {name} has to be a number.", HTTPStatus.BAD_REQUEST)
    return int(value)
