"""Assembles a page from its HTML, style sheets and scripts, so that it loads nothing else.

The scripts of a page share one scope, and each may use what the earlier ones define.
"""

from base64 import b64encode
from collections.abc import Sequence
from hashlib import sha256
from importlib.resources import files
from typing import NamedTuple

SHARED_STYLES = ("page.css", "sentence.css")
SHARED_SCRIPTS = ("dom.js", "sentence.js", "fault.js", "causes.js")


class Page(NamedTuple):
    html: str
    policy: str  # the content security policy, which allows these styles and scripts alone


def assemble(
    package: str, template: str, styles: Sequence[str], scripts: Sequence[str], allow: str = ""
) -> Page:
    """Fill in a template with the shared files and those of `package`.

    `allow` has further directives for the content security policy, each ending in a semicolon.
    """
    all_styles = _read(__package__, SHARED_STYLES) + _read(package, styles)
    all_scripts = _read(__package__, SHARED_SCRIPTS) + _read(package, scripts)
    policy = (
        "default-src 'none'; base-uri 'none'; form-action 'none'; img-src data:; "
        f"style-src {_hashes(all_styles)}; script-src {_hashes(all_scripts)}; "
        f"require-trusted-types-for 'script'; {allow}"
    )
    [html] = _read(package, [template])
    html = html.replace("$POLICY", policy)
    html = html.replace("$STYLES", "\n".join(f"<style>{each}</style>" for each in all_styles))
    html = html.replace("$SCRIPTS", "\n".join(f"<script>{each}</script>" for each in all_scripts))
    return Page(html, policy)


def _read(package: str, names: Sequence[str]) -> list[str]:
    return [files(package).joinpath(name).read_text("utf-8") for name in names]


def _hashes(contents: list[str]) -> str:
    digests = (b64encode(sha256(content.encode()).digest()).decode() for content in contents)
    return " ".join(f"'sha256-{digest}'" for digest in digests)
