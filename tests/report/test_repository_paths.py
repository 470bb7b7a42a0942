"""GitHub and GitLab get paths from the root of the repository, wherever the command runs."""

import io
import json
import os
import re
from dataclasses import replace
from pathlib import Path

import pytest

from foliavalidator.report import Format, reporter_for
from foliavalidator.report.base import Style
from foliavalidator.report.repository import CHECKOUT_VARIABLES, RepositoryPaths
from foliavalidator.report.summary import Summary

from support import BAD, check, run, write


@pytest.fixture(autouse=True)
def repository(monkeypatch):
    for variable in CHECKOUT_VARIABLES:
        monkeypatch.delenv(variable, raising=False)
    write("project/.git/HEAD", "")
    write("project/data/corpus/a.xml", BAD)
    return Path("project").resolve()


def printed(format, path):
    stream = io.StringIO()
    reporter = reporter_for(format, stream, Style())
    reporter.add(replace(check(BAD), path=path))
    reporter.finish(Summary())
    return stream.getvalue()


@pytest.mark.parametrize("format", [Format.GITHUB, Format.GITLAB, Format.SARIF])
def test_the_report_is_the_same_from_any_folder(format, repository):
    reports = {printed(format, "project/data/corpus/a.xml")}
    for folder, path in [
        (".", "./data/corpus/a.xml"),
        ("data", "corpus/a.xml"),
        ("data/corpus", "../corpus/a.xml"),
        ("data/corpus", "a.xml"),
        ("data", str(repository / "data/corpus/a.xml")),
    ]:
        os.chdir(repository / folder)
        reports.add(printed(format, path))
    (only,) = reports
    assert set(re.findall(r"[\w./]*a\.xml", only)) == {"data/corpus/a.xml"}


def test_the_command_in_a_subfolder(repository):
    reports = ["--report", "gitlab=gitlab.json", "--report", "sarif=a.sarif"]
    os.chdir(repository / "data")
    assert "::error file=data/corpus/a.xml," in run("--format", "github", *reports, "corpus").stdout
    assert (
        json.loads(Path("gitlab.json").read_bytes())[0]["location"]["path"] == "data/corpus/a.xml"
    )
    assert '"uri": "data/corpus/a.xml"' in Path("a.sarif").read_text("utf-8")


def test_a_member_of_an_archive_and_standard_input(repository):
    os.chdir(repository / "data")
    assert RepositoryPaths().of("b.zip!in/a.xml") == "data/b.zip!in/a.xml"
    assert RepositoryPaths().of("-") == "-"


def test_a_submodule_belongs_to_the_repository_of_the_job(repository, monkeypatch):
    write(repository / "data/.git", "gitdir: ../.git/modules/data")
    os.chdir(repository)
    assert RepositoryPaths().of("data/corpus/a.xml") == "data/corpus/a.xml"
    os.chdir("data")
    assert RepositoryPaths().of("corpus/a.xml") == "corpus/a.xml"
    monkeypatch.setenv("GITHUB_WORKSPACE", str(repository))
    assert RepositoryPaths().of("corpus/a.xml") == "data/corpus/a.xml"


def test_a_checkout_in_a_subfolder_of_the_workspace(monkeypatch):
    monkeypatch.setenv("GITHUB_WORKSPACE", os.getcwd())
    assert RepositoryPaths().of("project/data/corpus/a.xml") == "data/corpus/a.xml"


@pytest.mark.parametrize("variable", CHECKOUT_VARIABLES)
def test_a_job_that_got_its_files_without_git(variable, monkeypatch):
    write("download/corpus/a.xml", BAD)
    monkeypatch.setenv(variable, os.path.abspath("download"))
    os.chdir("download/corpus")
    assert RepositoryPaths().of("a.xml") == "corpus/a.xml"


@pytest.mark.posix
def test_a_link_to_a_folder_is_resolved_only_inside_the_repository(repository):
    write("elsewhere/a.xml", BAD)
    (repository / "inside").symlink_to("data/corpus")
    (repository / "outside").symlink_to("../elsewhere")
    os.chdir(repository)
    assert RepositoryPaths().of("inside/a.xml") == "data/corpus/a.xml"
    assert RepositoryPaths().of("outside/a.xml") == "outside/a.xml"


def test_a_file_outside_the_repository_keeps_its_path(repository):
    os.chdir(repository)
    assert json.loads(printed(Format.GITLAB, "../a.xml"))[0]["location"]["path"] == "../a.xml"
