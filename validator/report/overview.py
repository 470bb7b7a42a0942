"""The first screen of the HTML report and of the review page. `causes.js` draws it.

Both take it from the terminal's summary, so that the three have the same causes, counts and order.
"""

from foliavalidator.report.causes import Call, Cause, as_written
from foliavalidator.report.summary import Summary
from foliavalidator.wording import visible


def verdict_data(summary: Summary) -> dict[str, object]:
    return {
        "documents": summary.files,
        "with_errors": summary.invalid + summary.unchecked,
        "with_warnings": summary.with_warnings,
        "is_strict": summary.strict,
        "sentence": summary.sentence(),
    }


def cause_data(cause: Cause) -> dict[str, object]:
    return {
        "rule": cause.rule,
        "severity": cause.severity,
        "cause": visible(cause.text),
        "places": cause.places,
        "files": cause.files,
        "fixable": cause.fixable,
        "choices": list(cause.choices),
    }


def commands_data(cause: Cause, call: Call) -> list[dict[str, str]]:
    """Return the commands that the terminal offers for a cause, each with what it does."""
    is_all = cause.fixable == cause.places
    share = "it" if is_all else f"{cause.fixable:,} of its {cause.places:,} places"
    commands = {f"To repair {share}": cause.command(call)}
    for choice in cause.choices.values():
        label = f"{as_written(choice.offer)}: {choice.description}"
        commands[label] = cause.choice_command(choice, call)
    return [
        {"label": visible(label), "command": visible(command)}
        for label, command in commands.items()
        if command
    ]
