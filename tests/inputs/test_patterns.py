"""--exclude and the configuration's patterns leave out what git would ignore."""

import os
import random
import subprocess
from pathlib import Path

import pytest

from foliavalidator.inputs.discovery import Discovery
from foliavalidator.inputs.patterns import Patterns
from foliavalidator.options import Limits

from support import GOOD, run_json, write

FOLDERS = ["", "test/", "a/", "a/test/", "a/b/", "b/a/b/", "keep.xml.d/"]
FILES = [folder + name for folder in FOLDERS for name in ("keep.xml", "x.xml")]
GLOBS = """* */ ** **/ *.xml keep.xml keep* /keep.xml test test/ /test/ /* /a a/ a/* a/** a/**/ a/b
a/*/ a/**/x.xml **/b **/b/** [ab]/ ?.xml /*/x.xml home/ project /b/a""".split()  # noqa: SIM905
CHOSEN = [["*", "!*/", "!keep.xml"], ["test/"], ["a/", "!a/keep.xml"], ["/*", "!/a"], ["x.xml  "]]


@pytest.fixture
def project():
    """It lies below folders that the patterns name."""
    for name in FILES:
        write(f"home/test/a/project/{name}", GOOD)
    os.chdir("home/test/a/project")


def pattern_lists():
    chance = random.Random(1)
    signed = [*GLOBS, *(f"!{glob}" for glob in GLOBS)]
    return CHOSEN + [[chance.choice(GLOBS), *chance.sample(signed, n % 4)] for n in range(200)]


def kept_by_git(lines):
    write(".gitignore", "\n".join(lines))
    command = ["git", "-c", f"core.excludesFile={os.devnull}", "check-ignore", *FILES]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode in (0, 1), done.stderr
    return set(FILES) - set(done.stdout.split())


def kept(patterns, paths):
    entries = Discovery(Limits(), [patterns]).entries(paths)
    return {Path(os.path.relpath(entry.name)).as_posix() for entry in entries}


def at_any_depth(line):
    sign, glob = ("!", line[1:]) if line.startswith("!") else ("", line)
    return line if glob.startswith("/") or "/" not in glob[:-1] else f"{sign}**/{glob}"


@pytest.mark.posix
def test_git_keeps_the_same_files(project):
    subprocess.run(["git", "init", "--quiet"], check=True)
    spellings = (["."], [os.getcwd()], ["../project"], FILES, list(map(os.path.abspath, FILES)))
    for lines in pattern_lists():
        for patterns, expected in (
            (Patterns(lines, os.getcwd()), kept_by_git(lines)),
            (Patterns(lines), kept_by_git(map(at_any_depth, lines))),
        ):
            for paths in spellings:
                assert kept(patterns, paths) == expected, (lines, paths[0])


def test_the_flag_with_an_absolute_path(project):
    assert len(run_json("--exclude", "test/", os.getcwd())[1]) == len(FILES) - 4
    flags = [word for line in CHOSEN[0] for word in ("--exclude", line)]
    found = run_json(*flags, os.getcwd())[1]
    assert list(map(os.path.basename, found)) == ["keep.xml"] * len(FOLDERS)


def test_an_absolute_pattern_and_paths_outside_the_current_folder(project):
    top = os.getcwd()
    rest = {name for name in FILES if not name.startswith("a/b/")}
    assert kept(Patterns([os.path.abspath("a/b")]), ["."]) == rest
    os.chdir("b")
    for pattern in (os.path.join(top, "a", "b"), "project/a/b"):
        assert len(kept(Patterns([pattern]), [top])) == len(rest)
    assert len(kept(Patterns(["test/"]), [top])) == len(FILES) - 4


@pytest.mark.posix
def test_the_current_folder_may_be_spelt_through_a_link(project, tmp_path, monkeypatch):
    link = tmp_path / "b/link"
    link.parent.mkdir()
    link.symlink_to(os.getcwd())
    monkeypatch.setenv("PWD", str(link))
    expected = len(kept(Patterns(["b/"]), ["."]))
    for patterns in (
        Patterns(["b/"]),
        Patterns(["b/"], os.getcwd()),
        Patterns([f"{link}/**/b"]),
    ):
        assert len(kept(patterns, [str(link)])) == expected == len(FILES) - 4
