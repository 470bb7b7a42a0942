"""Repairs a document, and checks what holds for every repair."""

import shutil
import subprocess
from pathlib import Path

from foliavalidator import Options
from foliavalidator.fixes.action import fix
from foliavalidator.inputs.source import Source

from support import check, write


def fixed(content, unsafe=False, **options):
    path = write("a.xml", content)
    source = Source("a.xml", str(path))
    patch = fix(source, Options(**options), unsafe=unsafe, write=False).patch
    write("patched", content)
    report = fix(source, Options(**options), unsafe=unsafe, write=True).report
    result = path.read_bytes()
    assert report.diagnostics == check(result, **options).diagnostics or "fix-refused" in repr(
        report
    )
    assert fix(source, Options(**options), unsafe=unsafe, write=False).patch == b"", "a second run"
    if (
        patch
        and shutil.which("patch")
        and not result.startswith((b"\xff\xfe", b"\x1f\x8b", b"BZ", b"\xfd7"))
    ):
        subprocess.run(
            ["patch", "--binary", "--fuzz=0", "--silent", "patched"], input=patch, check=True
        )
        assert Path("patched").read_bytes() == result
    return result.decode() if isinstance(content, str) else result
