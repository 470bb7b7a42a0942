"""Runs the two other validators as black boxes, cut off from the network where that is possible."""

import shutil
import subprocess
from collections.abc import Sequence
from functools import cache
from pathlib import Path

SUCCESS = "Validated successfully"
PEER_HELP = "FoLiA-tools' foliavalidator, installed in an environment of its own"


@cache
def offline() -> tuple[str, ...]:
    """Return the prefix that runs a command without a network."""
    for prefix in (("unshare", "-n"), ("unshare", "-rn")):
        if shutil.which("unshare") and not subprocess.call(
            [*prefix, "true"], stderr=subprocess.DEVNULL
        ):
            return prefix
    return ()


def _run(*command: str | Path) -> subprocess.CompletedProcess[str]:
    return subprocess.run([*offline(), *command], capture_output=True, errors="replace")


def folia_tools_complaints(command: str, files: Sequence[Path]) -> dict[Path, str | None]:
    """Return the complaint about each file, or None. It starts slowly, so it gets many at once."""
    complaints: dict[Path, str | None] = {}
    pending = list(files)
    while pending:
        lines = _run(command, "-W", *pending).stderr.splitlines()
        verdicts = [n for n, line in enumerate(lines) if line.endswith(tuple(map(str, pending)))]
        for number in verdicts:
            file = next((each for each in pending if lines[number].endswith(str(each))), None)
            if file and lines[number].startswith((SUCCESS, "VALIDATION ERROR", "SERIALISATION")):
                following = " ".join(lines[number + 1 : number + 2])
                complaints[file] = None if lines[number].startswith(SUCCESS) else following
        left = [file for file in pending if file not in complaints]
        if left:  # it crashed on the first of these
            complaints[left[0]] = f"crash: {' '.join(lines[-1:])}"
        pending = left[1:]
    return complaints


def folialint_complaint(file: Path) -> str | None:
    done = _run("folialint", "--nooutput", file)
    if not done.returncode:
        return None
    return " ".join(done.stderr.replace(str(file), "").split()) or f"crash: {done.returncode}"
