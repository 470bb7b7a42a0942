"""The output formats. A reporter works with `Report` objects, and not with FoLiA's elements."""

from enum import StrEnum
from importlib import import_module
from typing import TextIO

from foliavalidator.report.base import Reporter, Style


class Format(StrEnum):
    """Each format has a module here. The module `json` holds the class `JsonReporter`."""

    TEXT = "text"
    CONCISE = "concise"
    JSON = "json"
    SARIF = "sarif"
    GITHUB = "github"
    GITLAB = "gitlab"
    JUNIT = "junit"
    HTML = "html"


def reporter_for(format: Format, stream: TextIO, style: Style) -> Reporter:
    module = import_module(f"{__name__}.{format}")
    reporter: Reporter = getattr(module, f"{format.title()}Reporter")(stream, style)
    return reporter
