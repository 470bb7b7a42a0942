"""The wheel, a git URL, the hooks and the action, each installed for real but without a network."""

import json
import os
import re
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest
import yaml

from support import BAD, GOOD, ROOT, write

SOURCES = [
    "validator",
    "rules",
    "schemas",
    "pyproject.toml",
    "README.md",
    "LICENSE",
    ".pre-commit-hooks.yaml",
]
pytestmark = pytest.mark.posix
IDENTITY = ["-c", "user.name=Test", "-c", "user.email=test@example.org"]


def call(*command, check=False, **more):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **more)
    assert not (check and done.returncode), done.stdout + done.stderr
    return done


def git(*arguments, **more):
    return call("git", *IDENTITY, *arguments, **more)


@pytest.fixture(autouse=True)
def repository(tmp_path, monkeypatch):
    """A git copy of the project. Its dependencies come from this environment, and it does not."""
    copy = tmp_path / "project"
    libraries = tmp_path / "libraries"
    copy.mkdir(), libraries.mkdir()
    for name in SOURCES:
        (shutil.copytree if (ROOT / name).is_dir() else shutil.copy)(ROOT / name, copy / name)
    for arguments in (["init"], ["add", "."], ["commit", "-m", "Copy"]):
        git(*arguments, cwd=copy, check=True)
    for entry in Path(sysconfig.get_path("purelib")).iterdir():
        if "foliavalidator" not in entry.name and not entry.name.startswith("pip"):
            (libraries / entry.name).symlink_to(entry)
    # To pip, 0 here means: do without build isolation.
    settings = {"PYTHONPATH": libraries, "PIP_NO_INDEX": 1, "PIP_NO_BUILD_ISOLATION": 0}
    for name, value in (
        settings | {"PRE_COMMIT_HOME": tmp_path / "hooks", "VIRTUALENV_NO_PERIODIC_UPDATE": 1}
    ).items():
        monkeypatch.setenv(name, str(value))
    return copy


def test_a_wheel_built_from_a_git_url(repository):
    call(sys.executable, "-m", "venv", "env", check=True)
    call("env/bin/pip", "wheel", "--no-deps", f"git+{repository.as_uri()}", check=True)
    call("env/bin/pip", "install", *Path().glob("*.whl"), check=True)
    shutil.rmtree(repository)
    write("corpus/a.xml", BAD), write("corpus/b.xml", GOOD)
    flags = [
        "--deep",
        "--offline",
        "--corpus",
        "--cache",
        "--jobs",
        "2",
        "--report",
        "html=r.html",
        "--report",
        "sarif=r.sarif",
    ]
    for command in ("env/bin/foliavalidator", "env/bin/folia-validate"):
        assert "1 valid, 1 invalid" in call(command, *flags, "corpus").stdout
        assert call(command, "--print-schema", "xsd").stdout.startswith("<?xml")
    assert call("env/bin/foliavalidator", "-x", "corpus/b.xml").stdout.startswith("<?xml")
    assert call("env/bin/foliavalidator", "--diff", "corpus").stdout.startswith("---")


def test_the_hooks_on_real_commits(repository):
    def commit(name, content):
        write(name, content)
        git("add", ".", check=True)
        done = git("commit", "-m", name)
        result = done.returncode, done.stdout + done.stderr, Path(name).read_text("utf-8")
        git("reset", "--hard", check=True)
        return result

    def configure(hook):
        revision = git("rev-parse", "HEAD", cwd=repository).stdout.strip()
        config = {"repos": [{"repo": str(repository), "rev": revision, "hooks": [{"id": hook}]}]}
        assert commit(".pre-commit-config.yaml", yaml.dump(config))[0] == 0

    git("init", "corpus", check=True)
    os.chdir("corpus")
    call(sys.executable, "-m", "pre_commit", "install", check=True)
    configure("foliavalidator")
    for name in ("bad.folia.xml", "bad.xml"):
        status, shown, _ = commit(name, BAD)
        assert (status, f"{name}:15:39" in shown) == (1, True)
    assert commit("good.xml", GOOD)[0] == commit("pom.xml", "<project/>")[0] == 0
    configure("foliavalidator-fix")
    status, _, content = commit("stale.xml", GOOD.replace('t="closed"', 't="shut"'))
    assert (status, content) == (1, GOOD)
    configure("foliavalidator-corpus")
    status, shown, _ = commit("second.xml", GOOD)
    assert (status, "is also used in good.xml" in shown) == (1, True)

    configure("foliavalidator-changes")
    status, shown, _ = commit("good.xml", GOOD.replace("closed", "shut"))
    assert (status, '"closed" has become "shut"' in shown) == (1, True)
    git("mv", "good.xml", "moved.xml", check=True)
    write("moved.xml", GOOD.replace("closed", "shut"))  # What is not staged does not count.
    git("commit", "-m", "Move", check=True)
    git("rm", "--force", "moved.xml", check=True)
    done = git("commit", "-m", "Remove")
    assert (done.returncode, "moved.xml:1:1: error[lost-document]" in done.stderr) == (1, True)
    (skipped,) = re.findall(r"SKIP=(\S+)", done.stderr)
    git("commit", "-m", "Remove", env=os.environ | {"SKIP": skipped}, check=True)


@pytest.fixture
def step(repository, tmp_path):
    """Runs a step of the action on a runner whose own Pythons are too old."""
    for name in ("python", "python3", *(f"python3.{minor}" for minor in range(11, 21))):
        write(f"old/{name}", "#!/bin/sh\nexit 1\n").chmod(0o755)
    action = yaml.safe_load((ROOT / "action.yml").read_text())
    runner = {
        "PATH": f"{tmp_path}/old:{os.environ['PATH']}",
        "RUNNER_TEMP": str(tmp_path),
        "RUNNER_TOOL_CACHE": str(tmp_path / "tools"),
        "GITHUB_ACTION_PATH": str(repository),
        "GITHUB_OUTPUT": "outputs",
    }

    def run_step(number, **inputs):
        definition = action["runs"]["steps"][number]
        values = {name: each["default"] for name, each in action["inputs"].items()} | inputs
        env = {
            name: values[text.strip("${} ").split(".")[1]]
            for name, text in definition["env"].items()
        }
        write("outputs", "")
        return call(
            "bash", "-eo", "pipefail", "-c", definition["run"], env=os.environ | runner | env
        )

    return run_step


def test_the_steps_of_the_action(step, tmp_path):
    write("my corpus/$(touch ran).xml", BAD)
    cached = write(
        "tools/Python/3.12.0/x64/bin/python3", f'#!/bin/sh\nexec "{sys.executable}" "$@"'
    )
    cached.chmod(0o755)
    assert step(0).returncode == 0
    done = step(1, paths="my corpus/$(touch ran).xml\n", args="--select text\n--strict")
    assert (done.returncode, done.stdout.count("::error file=my corpus/")) == (1, 1)
    first = outputs()
    assert first["status"] == "1"

    write("my corpus/good.xml", GOOD)
    for quoted in ('"$(touch ran).xml"', "'*ran*' \\\n --exclude '`touch ran`'", r"*touch\ ran*"):
        assert step(1, paths="my corpus", args=f"--exclude {quoted}").returncode == 0
    second = outputs()
    assert [len(results(each["sarif"])) for each in (first, second)] == [1, 0]
    assert not os.path.exists("ran")

    for wrong in ("--no-such-flag", "--schema none.xsd", '--exclude "a'):
        assert step(1, paths="my corpus", args=wrong).returncode == 2
        assert outputs() == {"status": "2", "sarif": ""}

    git("init", check=True), git("add", "my corpus", check=True), git("commit", "-m", "Base")
    git("rm", "my corpus/*ran*", check=True), git("commit", "-m", "Pull request", check=True)
    assert step(1, paths="my corpus").returncode == 0
    assert step(1, paths="my corpus", against="HEAD^").returncode == 1
    assert [each["ruleId"] for each in results(outputs()["sarif"])] == ["lost-document"]
    assert step(1, paths="my corpus", against="--ignore").returncode == 2


def outputs():
    return dict(line.split("=", 1) for line in Path("outputs").read_text().splitlines())


def results(sarif):
    return json.loads(Path(sarif).read_text())["runs"][0]["results"]


@pytest.mark.parametrize("inputs", [{}, {"python": "python3"}])
def test_the_action_says_so_if_python_is_too_old(step, inputs):
    done = step(0, **inputs)
    assert (done.returncode, "needs Python 3.11 or later" in done.stdout) == (2, True)
