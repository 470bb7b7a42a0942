"""`Project` checks a corpus as the command does."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

from foliavalidator import CorpusReport, Project, UsageError

from support import BAD, GOOD, document, pack, run, write

CONFIG = """
exclude = ["drafts/"]
corpus = true

[[overrides]]
paths = ["corpus/old/**"]
severity = { text = "warning" }
"""
WITH_A_WARNING = document("<w><t>a</t><correction/></w>")


@pytest.fixture
def corpus():
    for name in ("bad", "old/bad", "drafts/bad"):
        write(f"corpus/{name}.xml", BAD)
    write("corpus/good.xml", GOOD)
    write("corpus/page.xml", "<html/>")
    pack("corpus/more.zip", {"broken.xml": GOOD[:-20]})
    write("foliavalidator.toml", CONFIG)


@pytest.mark.parametrize(
    ("keywords", "flags"),
    [
        ({}, []),
        ({"config": Path("foliavalidator.toml")}, ["--config", "foliavalidator.toml"]),
        ({"no_config": True, "jobs": 2}, ["--no-config"]),
        ({"select": "text", "exclude": [Path("old")]}, ["--select=text", "--exclude=old"]),
        ({"cache": True, "cache_dir": Path("cache")}, []),
    ],
)
def test_the_json_is_that_of_the_command(corpus, keywords, flags):
    printed = run("--format", "json", *flags, "corpus").stdout
    project = Project(**keywords)
    result = project.check(["corpus"])
    assert result.to_json() == project.check(Path("corpus")).to_json() == printed
    paths = [file["path"] for file in json.loads(printed)["files"]]
    assert [report.path for report in result.reports] == paths
    assert isinstance(result, CorpusReport)
    assert not result.valid and not result


def test_the_baseline_is_not_used_up(corpus):
    run("--write-baseline", "known.json", "corpus")
    Path("corpus/old/bad.xml").unlink()
    printed = run("--format", "json", "--baseline", "known.json", "corpus").stdout
    assert json.loads(printed)["summary"]["stale"] > 0
    project = Project(baseline="known.json")
    assert [project.check("corpus").to_json() for _ in range(2)] == [printed, printed]


@pytest.mark.parametrize("strict", [False, True])
@pytest.mark.parametrize("name", ["good.xml", "warning.xml", "missing.xml"])
def test_valid_means_that_the_command_would_pass(name, strict):
    write("good.xml", GOOD)
    write("warning.xml", WITH_A_WARNING)
    status = run(*["--strict"] * strict, name).returncode
    assert Project(strict=strict).check(name).valid == (status == 0)


def test_finding_or_checking_nothing_does_not_pass():
    with pytest.warns(UserWarning, match="no FoLiA document"):
        assert not Project().check(".").valid
    with pytest.raises(UsageError, match="need --corpus"):
        Project(select=["consistency"])


@pytest.mark.parametrize(
    ("keywords", "cause"),
    [
        ({"plugins": ["a.py"]}, 'did you mean "plugin"'),
        ({"fix": True}, "no keyword"),
        ({"jobs": 0}, "from 1 up"),
        ({"config": "missing.toml"}, "cannot read the configuration"),
        ({"corpus": True, "shard": "1/2"}, "has to see all documents"),
    ],
)
def test_a_mistake_is_a_usage_error(keywords, cause):
    with pytest.raises(UsageError, match=cause):
        Project(**keywords)


@pytest.mark.parametrize("start", ["", "threading.Thread(target=done.wait, daemon=True).start()"])
def test_a_script_runs_once_and_prints_only_what_it_wants_to(start):
    for number in range(70):
        write(f"corpus/{number}.xml", GOOD)
    script = f"""import threading, foliavalidator
done = threading.Event()
{start}
print(foliavalidator.Project().check("corpus").valid)
"""
    done = subprocess.run([sys.executable, write("a.py", script)], capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("True\n", "")
