"""Draws docs/output.svg from the command's real output.

python tools/picture.py
"""

import io
import re
import subprocess
import sys
from pathlib import Path

from rich.console import Console
from rich.text import Text

ROOT = Path(__file__).resolve().parent.parent
SAMPLE = ROOT / "tests/fixtures/invalid/faulty.folia.xml"

if __name__ == "__main__":
    command = [sys.executable, "-m", "foliavalidator", "--color", "always", SAMPLE.name]
    shown = subprocess.run(command, cwd=SAMPLE.parent, capture_output=True, text=True).stdout
    console = Console(file=io.StringIO(), record=True, width=112)
    console.print(Text.from_ansi(shown.rstrip()))
    picture = console.export_svg(title=f"foliavalidator {SAMPLE.name}")
    without_web_fonts = re.sub(r"@font-face \{.*?\}", "", picture, flags=re.DOTALL)
    (ROOT / "docs/output.svg").write_text(without_web_fonts, encoding="utf-8")
