"""Builds documents, and runs the validator on them."""

import io
import json
import os
import re
import subprocess
import sys
import tarfile
import zipfile
from pathlib import Path

import pytest

from foliavalidator import Options, Severity, validate
from foliavalidator.inputs.source import packer_module
from foliavalidator.schemas.table import ELEMENTS, NEEDS_SET, OLD_NAMES

ROOT = Path(__file__).resolve().parent.parent
FIXTURES = ROOT / "tests/fixtures"
SHARED = ROOT.parent / "shared"
VALID = FIXTURES / "valid/annotated.folia.xml"
FAULTY = FIXTURES / "invalid/faulty.folia.xml"
GOOD = VALID.read_text("utf-8")
BAD = FAULTY.read_text("utf-8")
NAMESPACES = 'xmlns="http://ilk.uvt.nl/folia" xmlns:xlink="http://www.w3.org/1999/xlink"'
COMMAND = [sys.executable, "-m", "foliavalidator"]
zstd = packer_module("zstd")
needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="../shared is not there")


def document(body="", declarations="", metadata="", version="2.5.3", id="doc"):
    """The body is on line 5. The types that it uses are declared, unless `declarations` does."""
    used = (ELEMENTS.get(OLD_NAMES.get(name, name)) for name in re.findall(r"<([\w-]+)", body))
    for name in sorted({element.annotation for element in used if element and element.annotation}):
        if f"<{name}-annotation" not in declarations:
            set_ = ' set="_any"' if name in NEEDS_SET else ""
            declarations += f"<{name}-annotation{set_}/>"
    return (
        f'<FoLiA {NAMESPACES} xml:id="{id}" version="{version}">\n<metadata>\n'
        f"<annotations>{declarations}</annotations>{metadata}\n</metadata><text>\n{body}\n"
        "</text></FoLiA>\n"
    )


def sentence(text, *words):
    """A word that ends in + has no space after it. Each is on a line of its own, from line 6."""
    glue = {True: ' space="no"', False: ""}
    tokens = "".join(f"\n<w{glue[w.endswith('+')]}><t>{w.rstrip('+')}</t></w>" for w in words)
    return f"<s><t>{text}</t>{tokens}</s>"


def check(content, **options):
    return validate(content.encode() if isinstance(content, str) else content, Options(**options))


def faults(content, **options):
    """The errors and warnings."""
    return [d for d in check(content, **options).diagnostics if d.severity is not Severity.NOTE]


def rules(content, **options):
    return [diagnostic.rule for diagnostic in faults(content, **options)]


def places(report):
    return [(d.rule, d.line, d.column, d.message) for d in report.diagnostics]


def write(path, content):
    path = Path(path)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def pack(name, members):
    if name.endswith(".zip"):
        with zipfile.ZipFile(name, "w", zipfile.ZIP_DEFLATED) as archive:
            for member, text in members.items():
                archive.writestr(member, text)
        return name
    if name.endswith(".zst"):
        plain = Path(pack(name.removesuffix(".zst"), members))
        write(name, zstd.compress(plain.read_bytes()))
        plain.unlink()
        return name
    with tarfile.open(name, "w:" + name.partition(".tar")[2].strip(".")) as archive:
        for member, text in members.items():
            entry = tarfile.TarInfo(member)
            entry.size = len(text.encode())
            archive.addfile(entry, io.BytesIO(text.encode()))
    return name


def run(*arguments, env=None, binary=False, **more):
    if os.environ.get("QUICK"):  # See .ci/run.
        pytest.skip("starting the command takes long")
    return subprocess.run(
        [*COMMAND, *map(str, arguments)],
        capture_output=True,
        env=os.environ | (env or {}),
        encoding=None if binary else "utf-8",
        timeout=120,
        **more,
    )


def run_json(*arguments, **more):
    """The exit status, and for each path, with slashes, the rules of its errors and warnings."""
    done = run("--format", "json", *arguments, **more)
    files = json.loads(done.stdout)["files"]
    return done.returncode, {
        file["path"].replace(os.sep, "/"): [
            d["rule"] for d in file["diagnostics"] if d["severity"] != "note"
        ]
        for file in files
    }


def caps(megabytes=600, seconds=20, file_bytes=None):
    """A `preexec_fn` under which a process that wants more is ended."""
    resource = pytest.importorskip("resource")

    def apply():
        resource.setrlimit(resource.RLIMIT_AS, (megabytes << 20,) * 2)
        resource.setrlimit(resource.RLIMIT_CPU, (seconds,) * 2)
        if file_bytes is not None:
            resource.setrlimit(resource.RLIMIT_FSIZE, (file_bytes,) * 2)

    return apply
