"""Answers the page's questions about one tab: the corpus, or one set of dropped files."""

from collections.abc import Callable, Mapping
from http import HTTPStatus

from foliavalidator.diagnostics import Diagnostic
from foliavalidator.page.fault import as_data
from foliavalidator.report.causes import key_of_cause
from foliavalidator.settings.merging import Settings
from foliavalidator.web import stepping
from foliavalidator.web.decisions import Decisions
from foliavalidator.web.errors import Refused
from foliavalidator.web.news import Faults
from foliavalidator.web.overview import Selection
from foliavalidator.web.review import Review, UploadReview
from foliavalidator.web.stepping import Cursor, Stop
from foliavalidator.web.ways import Way, repair_of, ways_that_settle
from foliavalidator.wording import visible

Query = Mapping[str, str]  # the parameters in the address
Data = dict[str, object]  # the answer, which is sent as JSON
MAX_DIGITS = 12


class Tab:
    def __init__(self, review: Review, settings: Settings) -> None:
        self.review = review
        self._settings = settings
        self._decisions = Decisions(review)
        self._history = self._decisions.history

    # Questions.

    def overview(self, query: Query) -> Data:
        review = self.review
        if progress := review.progress or self._decisions.progress:
            return {"progress": progress._asdict()}
        return {
            **review.overview.data,
            "progress": None,
            "problem": review.problem,
            "notices": review.drop.notices if isinstance(review, UploadReview) else [],
            "not_followed": [visible(path) for path in review.finished.not_followed],
            "news": self._news(),
            "is_comparison_stale": review.is_comparison_stale,
            "is_quick": review.is_quick,
            "is_upgrading": review.setup.flags.upgrade,
            "commands": [visible(command) for _, command in self._history.commands],
            "can_undo": self._history.can_undo,
            "has_unsaved_repairs": isinstance(review, UploadReview)
            and review.drop.has_unsaved_repairs,
        }

    def documents(self, query: Query) -> Data:
        overview = self.review.overview
        first = number_in(query, "first") or 0
        numbers = range(first, first + (number_in(query, "size") or len(overview.documents)))
        search = query.get("search", "")
        return overview.document_list(
            search, query.get("lacks"), numbers, number_in(query, "skip") or 0
        )

    def sentences(self, query: Query) -> Data:
        overview = self.review.overview
        number = number_in(query, "document") or 0
        if number >= len(overview.documents):
            raise Refused("There is no such document.", HTTPStatus.NOT_FOUND)
        first = number_in(query, "first") or 0
        limits = self._settings.options.limits
        sentences, following = stepping.sentences(
            self.review, overview.documents[number], first, limits
        )
        described = [as_data(each) for each in sentences]
        return {**overview.describe(number), "sentences": described, "next": following}

    def fault(self, query: Query) -> Data:
        review = self.review
        is_checking = review.progress is not None
        stop, total = stepping.fault_at(review.overview, _cursor(query))
        answer: Data = {
            "total": total,
            "can_undo": self._history.can_undo,
            "is_checking": is_checking,
        }
        if stop is None or is_checking:
            command = dict(self._history.commands).get(query.get("cause", ""))
            return {**answer, "command": command and visible(command)}
        document = stop.document
        fault = stop.fault
        view, problem = stepping.describe(review, document, fault, self._settings.options.limits)
        return {
            **answer,
            "fault": as_data(view),
            "problem": problem,
            "path": visible(document.name),
            "document": stop.document_number,
            "faults_in_document": len(document.faults),
            "revision": document.revision,
            "index": stop.index,
            "is_skipped": stop.index in review.skipped_in(document),
            "is_strict": self._settings.strict,
            "ways": self._ways(fault),
            "why_no_repair": self._decisions.why_no_repair(document),
            "why_no_baseline": self._decisions.why_no_baseline(document),
        }

    def preview(self, query: Query) -> Data:
        stop = self._shown(query)
        way = _way(query, stop.fault)
        command = self.review.command_for(key_of_cause(stop.fault), way)
        answer: Data = {"command": command and visible(command)}
        try:
            batch = self._decisions.proposal(stop, way)
        except Refused as refusal:
            return {**answer, **refusal.more, "refusal": refusal.message}
        preview = next(each.preview for each in batch if each.preview)
        return {**answer, **as_data(preview), "other_documents": len(batch) - 1}

    def _ways(self, fault: Diagnostic) -> list[Data]:
        cause = key_of_cause(fault)
        ways: list[Data] = []
        if fault.fix:
            description = visible(fault.fix.description)
            ways.append({"name": repair_of(fault), "description": description, "is_repair": True})
        for choice in fault.choices:
            description = visible(choice.description)
            ways.append({"name": choice.name, "description": description, "values": choice.values})
        for way in ways:
            way["skipped"] = skipped = self.review.skipped_places(cause, str(way["name"]))
            way["count"] = self.review.overview.count_settled(cause, str(way["name"])) - skipped
        return ways

    def _news(self) -> Data | None:
        news = self.review.news
        numbers = self.review.overview.numbers if news else {}

        def described(faults: Faults) -> Data:
            examples = [
                as_data(each) | {"name": visible(each.name), "document": numbers.get(each.name)}
                for each in faults.examples
            ]
            return {"count": faults.count, "examples": examples}

        return {"new": described(news.new), "gone": described(news.gone)} if news else None

    # Steps.

    def check(self, query: Query) -> Data:
        """Check all again in the background, or check a document that is shown, and wait."""
        review = self.review
        with self._decisions.one_at_a_time():
            if "revision" not in query:
                if "upgrade" in query:
                    flags = review.setup.flags.changed(upgrade=query["upgrade"] == "true")
                    review.setup = review.setup._replace(flags=flags)
                review.start_checking(tells_news="news" in query)
                return {}
            before = review.overview
            stop = self._shown(query)
            review.check_and_wait(stop.document)
        cursor = stepping.next_unseen(before, review.overview, _cursor(query), stop, set())
        return {**_moved_to(cursor, ""), "news": self._news()}

    def skip(self, query: Query) -> Data:
        cursor = _cursor(query)
        is_skipped = "back" not in query
        with self._decisions.one_at_a_time():
            stop = self._shown(query)
            self.review.skip(stop.document, stop.index, is_skipped)
        return _moved_to(cursor._replace(position=cursor.position + is_skipped), "")

    def accept(self, query: Query) -> Data:
        accept = self._decisions.accept
        return self._change(
            query, lambda stop, cursor: accept(stop, _way(query, stop.fault), cursor)
        )

    def accept_all(self, query: Query) -> Data:
        def decide(stop: Stop, cursor: Cursor) -> str:
            way = _way(query, stop.fault)
            return self._decisions.accept_all(key_of_cause(stop.fault), way, cursor)

        return self._change(query, decide)

    def add_to_baseline(self, query: Query) -> Data:
        add = self._decisions.add_to_baseline
        return self._change(query, lambda stop, cursor: add(stop, cursor, "anyway" in query))

    def undo(self, query: Query) -> Data:
        with self._decisions.one_at_a_time():
            message, cursor = self._history.undo("anyway" in query)
        return _moved_to(cursor, message)

    def _change(self, query: Query, decide: Callable[[Stop, Cursor], str]) -> Data:
        review = self.review
        cursor = _cursor(query)
        with self._decisions.one_at_a_time():
            before = review.overview
            stop = self._shown(query)
            message = decide(stop, cursor)
        skipped = review.skipped_in(stop.document)
        return _moved_to(
            stepping.next_unseen(before, review.overview, cursor, stop, skipped), message
        )

    def _shown(self, query: Query) -> Stop:
        """Return the fault that a request is about, if it is still the one that the page shows."""
        stop, _ = stepping.fault_at(self.review.overview, _cursor(query))
        shown = (query.get("revision"), number_in(query, "index"))
        if stop is None or (stop.document.revision, stop.index) != shown:
            raise Refused(
                "The list of faults has changed since this one was shown. Reload the page."
            )
        return stop


def _way(query: Query, fault: Diagnostic) -> Way:
    way = Way(query.get("way", repair_of(fault)), query.get("value", ""))
    if way.name not in ways_that_settle(fault):
        raise Refused("This fault cannot be settled in that way.")
    if way.name == "set" and not way.value:
        raise Refused("Give the value to write.")
    return way


def _cursor(query: Query) -> Cursor:
    selection = Selection(query.get("cause"), number_in(query, "document"))
    return Cursor(selection, number_in(query, "position") or 0)


def _moved_to(cursor: Cursor, message: str) -> Data:
    route = {**cursor.selection._asdict(), "position": cursor.position}
    return {"message": message, "cursor": route}


def number_in(query: Query, name: str) -> int | None:
    value = query.get(name)
    if value is None:
        return None
    if not value.isdecimal() or len(value) > MAX_DIGITS:
        raise Refused(f"The parameter {name} has to be a number.", HTTPStatus.BAD_REQUEST)
    return int(value)
