"""JSON for programs. docs/reports.md describes the keys."""

from functools import lru_cache
from json import dumps
from json.encoder import encode_basestring_ascii as _string

from foliavalidator.diagnostics import ChoiceOffer, Diagnostic, FixOffer, Related, Report, Status
from foliavalidator.report.base import JsonItems, Reporter, escape_log_commands, to_json
from foliavalidator.report.coverage import about_the_run
from foliavalidator.report.inventory import Inventory
from foliavalidator.report.summary import Summary

BATCH_SIZE = 1_000  # diagnostics that are encoded at a time


class JsonReporter(Reporter):
    def start(self) -> None:
        self.stream.write('{"version": 1, "files": [')
        self._files = JsonItems(self.stream)
        self._inventory = Inventory()

    def add(self, report: Report) -> None:
        if report.status is Status.SKIPPED:
            return
        head = {
            "path": report.path,
            "valid": report.valid,
            "status": report.status,
            "omitted": sum(count for _, _, count in report.omitted),
            "baselined": report.baselined,
            "fixed": report.fixed,
            **self._inventory.add(report),
        }
        self._files.write(to_json(head).removesuffix("}") + ', "diagnostics": [')
        items = JsonItems(self.stream)
        for start in range(0, len(report.diagnostics), BATCH_SIZE):
            batch = report.diagnostics[start : start + BATCH_SIZE]
            items.write(escape_log_commands(",\n".join(map(_diagnostic, batch))))
        self.stream.write("]}")

    def finish(self, summary: Summary) -> None:
        rest = {"summary": summary.as_dict(), **about_the_run(summary), **self._inventory.totals()}
        self.stream.write(f"\n], {to_json(rest).removeprefix('{')}\n")


def _diagnostic(each: Diagnostic) -> str:
    """Return the JSON of a diagnostic. Building and encoding a dict takes three times as long."""
    comparison = f', "comparison": {dumps(each.comparison._asdict())}' if each.comparison else ""
    return (
        f'{{"rule": "{each.rule}", "severity": "{each.severity}", '
        f'"message": {_string(each.message)}, "line": {each.line}, "column": {each.column}, '
        f'"end_line": {each.end_line}, "end_column": {each.end_column}, '
        f'"help": {_string(each.help) if each.help else "null"}, '
        f'"element_id": {_string(each.element_id) if each.element_id else "null"}, '
        f'"cause": {_string(each.cause or each.message)}, "places": {each.places}, '
        f"{_related_and_fix(each.related, each.fix)}, {_choices(each.choices)}{comparison}}}"
    )


@lru_cache(maxsize=64)
def _related_and_fix(related: tuple[Related, ...], fix: FixOffer | None) -> str:
    """Return these two keys with their values, which many diagnostics have in common."""
    places = []
    for each in related:
        place = {"line": each.line, "column": each.column, "message": each.message}
        places.append(place | {"path": each.path} if each.path else place)
    return f'"related": {dumps(places)}, "fix": {dumps(fix._asdict() if fix else None)}'


@lru_cache(maxsize=64)
def _choices(choices: tuple[ChoiceOffer, ...]) -> str:
    offers = [{"name": each.name, "description": each.description} for each in choices]
    return f'"choices": {dumps(offers)}'
