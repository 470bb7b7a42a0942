"""Turns diagnostics into the protocol's form. Their messages are plain text."""

from lsprotocol import types

from foliavalidator.diagnostics import Diagnostic, Severity
from foliavalidator.engine.registry import RULES
from foliavalidator.lsp.text import Text
from foliavalidator.wording import visible

SOURCE = "foliavalidator"
_SEVERITIES = {
    Severity.ERROR: types.DiagnosticSeverity.Error,
    Severity.WARNING: types.DiagnosticSeverity.Warning,
    Severity.NOTE: types.DiagnosticSeverity.Information,
}


def offsets_of(diagnostic: Diagnostic, text: Text) -> tuple[int, int]:
    """Return where the diagnostic starts and ends in the text."""
    start = text.offset_at(diagnostic.line, diagnostic.column)
    return start, max(start, text.offset_at(diagnostic.end_line, diagnostic.end_column))


def presented(diagnostic: Diagnostic, text: Text, uri: str) -> types.Diagnostic:
    link = RULES[diagnostic.rule].link if diagnostic.rule in RULES else None
    related = []
    for place in diagnostic.related:
        at = text.offset_at(place.line, place.column)
        location = types.Location(uri, text.range(at, at + 1))
        related.append(types.DiagnosticRelatedInformation(location, visible(place.message)))
    return types.Diagnostic(
        range=text.range(*offsets_of(diagnostic, text)),
        message=_message(diagnostic),
        severity=_SEVERITIES[diagnostic.severity],
        code=diagnostic.rule or None,
        code_description=types.CodeDescription(link) if link else None,
        source=SOURCE,
        related_information=related or None,
    )


def _message(diagnostic: Diagnostic) -> str:
    lines = [diagnostic.message]
    if compared := diagnostic.comparison:
        lines.append(f"{compared.first_label}: {compared.first}")
        lines.append(f"{compared.second_label}: {compared.second}")
    if diagnostic.help:
        lines.append(f"help: {diagnostic.help}")
    return "\n".join(map(visible, lines))
