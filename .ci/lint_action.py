"""Runs actionlint on the action. It reads only workflows, so two are written for it.

One uses the action, which checks its metadata, inputs and outputs. The other has the action's
steps as its own, which checks their expressions and, through shellcheck, their scripts.
"""

import shutil
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import yaml

ACTION = Path(__file__).resolve().parent.parent / "action.yml"
USING_STEPS = [
    {
        "uses": "./",
        "id": "folia",
        "with": {"paths": "corpus", "args": "--strict", "against": "HEAD^", "python": ""},
    },
    {
        "if": "always() && steps.folia.outputs.sarif != ''",
        "run": 'echo "$STATUS"',
        "env": {"STATUS": "${{ steps.folia.outputs.status }}"},
    },
]


def workflows(action: dict[str, Any]) -> dict[str, object]:
    inputs = {name: each | {"type": "string"} for name, each in action["inputs"].items()}
    outputs = {name: each["value"] for name, each in action["outputs"].items()}
    runner = {"runs-on": "ubuntu-latest"}
    inlined = runner | {"steps": action["runs"]["steps"], "outputs": outputs}
    return {
        "using.yml": {"on": "push", "jobs": {"check": runner | {"steps": USING_STEPS}}},
        "inlined.yml": {"on": {"workflow_call": {"inputs": inputs}}, "jobs": {"check": inlined}},
    }


def main() -> int:
    with TemporaryDirectory() as project:
        folder = Path(project, ".github/workflows")
        folder.mkdir(parents=True)
        Path(project, ".git").mkdir()  # by this actionlint finds the root, and so the action
        shutil.copy(ACTION, project)
        for name, workflow in workflows(yaml.safe_load(ACTION.read_text("utf-8"))).items():
            (folder / name).write_text(yaml.safe_dump(workflow), "utf-8")
        return subprocess.run(["actionlint"], cwd=project).returncode


if __name__ == "__main__":
    sys.exit(main())
