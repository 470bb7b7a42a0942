"""Where --against finds the earlier version of each document: in git, a folder or an archive."""

import gzip
import json
import os
import shutil
import subprocess
from pathlib import Path

import pytest

from foliavalidator import Project, UsageError
from foliavalidator.api.policy import rules_named

from support import FIXTURES, document, pack, run, write

needs_git = pytest.mark.skipif(not shutil.which("git"), reason="git is not on PATH")


def text(id, words="The cat sat"):
    tokens = (f'<w xml:id="{id}.{word}"><t>{word}</t></w>' for word in words.split())
    return document(f'<s xml:id="{id}.s">{"".join(tokens)}</s>', id=id)


FILES = {"a.xml": text("a"), "b.xml": text("b"), "deep/c.xml": text("c"), "pom.xml": "<project/>"}
SHORTER = text("a", "The cat")


def git(*arguments):
    identity = ["-c", "user.name=Test", "-c", "user.email=test@example.org"]
    subprocess.run(["git", *identity, *arguments], check=True, capture_output=True)


def commit():
    git("add", "--all"), git("commit", "-m", "A version")


def write_corpus(folder="corpus"):
    for name, content in FILES.items():
        write(f"{folder}/{name}", content)


@pytest.fixture
def repository():
    if not shutil.which("git"):
        pytest.skip("git is not on PATH")
    git("init"), write_corpus(), commit()


@pytest.fixture(params=["revision", "folder", "zip", "tar"])
def earlier(request):
    """Writes the corpus, and returns what --against has to be given for that version of it."""
    if request.param == "revision":
        request.getfixturevalue("repository")
        return "HEAD"
    write_corpus()
    if request.param == "folder":
        write_corpus("release")
        return "release"
    name = {"zip": "release.zip", "tar": "release.tar.gz"}[request.param]
    return pack(name, {f"corpus-1.0/{path}": content for path, content in FILES.items()})


def compare(against, paths="corpus", **flags):
    """Return the rules that are reported by path, and the fates of the documents."""
    result = json.loads(Project(against=against, **flags).check(paths).to_json())
    rules = {
        file["path"].replace(os.sep, "/"): [each["rule"] for each in file["diagnostics"]]
        for file in result["files"]
        if file["diagnostics"]
    }
    return rules, {fate: n for fate, n in result["changes"]["documents"].items() if n}


def test_a_document_that_is_gone(earlier):
    os.remove("corpus/deep/c.xml"), os.remove("corpus/pom.xml")
    assert compare(earlier) == (
        {"corpus/deep/c.xml": ["lost-document"]},
        {"removed": 1, "unchanged": 2},
    )


def test_a_document_may_be_moved_compressed_or_added(earlier):
    os.rename("corpus/a.xml", "corpus/deep/other.xml")
    write("corpus/b.xml.gz", gzip.compress(Path("corpus/b.xml").read_bytes()))
    os.remove("corpus/b.xml")
    write("corpus/d.xml", text("d"))
    rules, fates = compare(earlier)
    assert (rules, fates["moved"], fates["added"]) == ({}, 2, 1)


def test_a_moved_document_is_still_compared(earlier):
    os.remove("corpus/a.xml"), write("corpus/moved.xml", SHORTER)
    assert compare(earlier)[0] == {"corpus/moved.xml": ["changed-text"]}


def test_two_documents_may_swap_their_names(earlier):
    write("corpus/a.xml", text("b")), write("corpus/b.xml", text("a"))
    assert compare(earlier)[0] == {}


@pytest.mark.parametrize("content", ["<project/>", "", text("a")[:-60]])
def test_a_document_that_is_overwritten_does_not_pass(earlier, content):
    write("corpus/a.xml", content)
    assert list(compare(earlier, select="changes", skip_unrelated=True)[0]) == ["corpus/a.xml"]


def test_a_copy_does_not_hide_a_loss_in_the_original(earlier):
    write("corpus/a.xml", SHORTER), write("corpus/0.xml", text("a"))
    assert compare(earlier)[0] == {"corpus/a.xml": ["changed-text"]}


def test_only_the_named_paths_can_lose_a_document(earlier):
    os.remove("corpus/b.xml"), write("corpus/a.xml", SHORTER)
    assert compare(earlier, "corpus/deep")[0] == {}
    assert compare(earlier, "corpus/a.xml")[0] == {"corpus/a.xml": ["changed-text"]}
    assert list(compare(earlier, exclude="b.xml")[0]) == ["corpus/a.xml"]


def test_an_unchanged_document_is_checked_as_ever_unless_only_changes_are_asked_for(earlier):
    assert len(Project(against=earlier).check("corpus").reports) == 3
    result = Project(against=earlier, select="changes", corpus=True).check("corpus")
    assert (result.valid, result.reports) == (True, ())


def test_workers_and_the_cache_give_the_same_report(earlier):
    write("corpus/a.xml", SHORTER), os.remove("corpus/b.xml")
    alone = run("--against", earlier, "--jobs", "1", "corpus")
    assert alone.returncode == 1
    for flags in (["--jobs", "2"], ["--cache"], ["--cache"]):
        assert run("--against", earlier, *flags, "corpus").stdout == alone.stdout


def test_the_cache_of_a_plain_run_hides_no_loss(earlier):
    write("corpus/a.xml", SHORTER)
    assert Project(cache=True).check("corpus").valid
    assert compare(earlier, cache=True)[0] == {"corpus/a.xml": ["changed-text"]}
    assert Project(cache=True).check("corpus").valid


def test_the_summary_says_what_has_changed(earlier):
    write("corpus/a.xml", text("a", "The old cat sat down")), os.remove("corpus/b.xml")
    shown = run("--against", earlier, "corpus").stdout
    assert (
        f"\nSince {earlier}: 1 document changed, 1 removed, 1 unchanged; "
        "2 words added, 3 removed; 2 annotations added, 4 removed.\n"
    ) in shown


def test_a_release_inside_the_corpus_is_no_part_of_it():
    write_corpus(), write_corpus("corpus/release"), os.remove("corpus/a.xml")
    assert compare("corpus/release")[0] == {"corpus/a.xml": ["lost-document"]}


def test_two_files_and_two_archives():
    write("old.xml", text("a")), write("new.xml", SHORTER)
    assert compare("old.xml", "new.xml")[0] == {"new.xml": ["changed-text"]}
    old = pack("1.zip", {"v1/a.xml": text("a"), "v1/b.xml": text("b")})
    assert compare(old, pack("2.zip", {"v2/a.xml": SHORTER}))[0] == {
        "2.zip!/v2/a.xml": ["changed-text"],
        "2.zip!/v2/b.xml": ["lost-document"],
    }


@pytest.mark.parametrize(
    ("against", "answer"),
    [
        ("corpus", "cannot be compared with itself"),
        ("empty", "no FoLiA document was found in empty"),
        ("damaged.zip", "no FoLiA document was found in damaged.zip: "),
        ("absent", "there is no file"),
    ],
)
def test_a_release_that_cannot_serve(against, answer):
    write_corpus(), os.mkdir("empty"), write("damaged.zip", "PK\3\4")
    with pytest.raises(UsageError, match=answer):
        compare(against)


def test_the_safe_repairs_and_upgrading_lose_nothing():
    for folder in ("old", "new"):
        for name in ("scenarios", "conformance"):
            shutil.copytree(FIXTURES / name, f"{folder}/{name}")
    fixed = run("--fix", "--upgrade", "--against", "old", "--format", "json", "new")
    report = json.loads(fixed.stdout)
    assert report["changes"]["documents"]["changed"] > 50
    reported = {each["rule"] for each in report["summary"]["rules"]}
    assert reported & {rule.id for rule in rules_named(["changes"])} <= {"broken-earlier-version"}


# What only git has.


def test_a_revision_is_compared_from_a_folder_below(repository):
    git("tag", "v1"), write("corpus/deep/c.xml", text("c", "The")), commit()
    os.remove("corpus/a.xml"), os.chdir("corpus/deep")
    assert compare("v1", ".")[0] == {"./c.xml": ["changed-text"]}
    assert compare("HEAD", ".")[0] == {}


def test_a_named_file_or_folder_that_is_gone(repository):
    shutil.rmtree("corpus/deep"), os.remove("corpus/a.xml")
    assert compare("HEAD", ["corpus/a.xml", "corpus/deep"])[0] == {
        "corpus/a.xml": ["lost-document"],
        "corpus/deep/c.xml": ["lost-document"],
    }


def test_under_tracked_a_document_is_lost_once_it_leaves_the_index(repository):
    git("rm", "--cached", "corpus/a.xml"), git("mv", "corpus/b.xml", "b.xml")
    assert compare("HEAD", [], tracked=True, skip_unrelated=True)[0] == {
        "corpus/a.xml": ["lost-document"]
    }


def test_the_last_document_is_missed_too(repository):
    git("rm", "-r", "corpus")
    assert len(compare("HEAD", [], tracked=True, select="changes")[0]) == 3


def test_an_archive_in_a_revision(repository):
    pack("corpus/more.zip", {"x.xml": text("x"), "y.xml": text("y")}), commit()
    pack("corpus/more.zip", {"x.xml": text("x")})
    assert compare("HEAD")[0] == {"corpus/more.zip!/y.xml": ["lost-document"]}


def test_a_name_with_spaces_quotes_and_other_letters(repository):
    name = "corpus/-caf\xe9 'x' $(y).xml"
    write(name, text("x")), commit(), write(name, text("x", "The"))
    assert compare("HEAD")[0] == {name: ["changed-text"]}


def test_other_line_ends_are_no_loss(repository):
    write("corpus/a.xml", "\ufeff" + text("a").replace("\n", "\r\n"))
    assert compare("HEAD")[0] == {}


@pytest.mark.parametrize(
    ("revision", "answer"),
    [
        ("v9", 'there is no file, folder or git revision "v9"$'),
        ("HEAD~1", "HEAD is the first commit, so it has no earlier version"),
        ("--output=written", "there is no file, folder or git revision"),
        ("$(echo > written)", "there is no file, folder or git revision"),
        ("", "needs a git revision"),
    ],
)
def test_a_revision_that_does_not_exist(repository, revision, answer):
    with pytest.raises(UsageError, match=answer):
        compare(revision)
    assert not os.path.exists("written")


def test_a_name_that_is_both_a_folder_and_a_revision(repository):
    git("tag", "v1"), write_corpus("v1")
    with pytest.raises(UsageError, match=r"write \./v1 or v1~0"):
        compare("v1")
    assert compare("./v1") == compare("v1~0") == ({}, {"unchanged": 3})


def test_a_shallow_clone_says_how_to_get_the_revision(repository):
    write("corpus/a.xml", SHORTER), commit()
    git("clone", "--depth=1", Path.cwd().as_uri(), "clone"), os.chdir("clone")
    with pytest.raises(UsageError, match=r"in this shallow clone; .* git fetch --unshallow"):
        compare("HEAD^")
    git("fetch", "--unshallow")
    assert compare("HEAD^")[0] == {"corpus/a.xml": ["changed-text"]}


@needs_git
def test_the_first_commit_passes_and_says_so():
    git("init"), write_corpus()
    with pytest.warns(UserWarning, match="nothing was compared: this is the first commit"):
        assert compare("HEAD") == ({}, {"added": 3})


def test_a_file_that_git_has_lost_is_an_error(repository):
    found = subprocess.check_output(["git", "rev-parse", "HEAD:corpus/a.xml"], text=True).strip()
    stored = Path(".git/objects", found[:2], found[2:])
    stored.chmod(0o600), stored.unlink(), write("corpus/a.xml", SHORTER)
    assert compare("HEAD")[0] == {"corpus/a.xml": ["broken-earlier-version"]}
    assert not Project(against="HEAD").check("corpus").valid


def test_a_choice_that_loses_something_says_how_to_let_it_through(repository):
    write("corpus/d.xml", text("d").replace("d.cat", "a.cat")), commit()
    run("--corpus", "--fix", "--select", "duplicate-corpus-id", "--choose", "rename", "corpus")
    done = run("--against", "HEAD", "corpus")
    assert done.returncode == 1
    assert "--disable lost-id, or commit with SKIP=foliavalidator-changes" in done.stdout
    assert run("--against", "HEAD", "--disable", "lost-id", "corpus").returncode == 0


def test_a_baseline_lets_recorded_losses_through_and_keeps_its_other_entries(repository):
    write("corpus/faulty.xml", document('<s colour="red"/>')), commit()
    run("--write-baseline", "known.json", "corpus")
    write("corpus/a.xml", SHORTER), os.remove("corpus/b.xml")
    run("--against", "HEAD", "--select", "changes", "--write-baseline", "known.json", "corpus")
    assert compare("HEAD", baseline="known.json")[0] == {}
    os.remove("corpus/deep/c.xml")
    assert compare("HEAD", baseline="known.json")[0] == {"corpus/deep/c.xml": ["lost-document"]}


def test_the_configuration_sets_the_severities_for_the_hook_too(repository):
    write("corpus/a.xml", SHORTER), os.remove("corpus/b.xml")
    severities = 'lost-document = "off"\nchanged-text = "warning"\nlost-id = "note"'
    write("foliavalidator.toml", f"[severity]\n{severities}")
    result = Project(against="HEAD", tracked=True, select="changes").check([])
    found = [(each.rule, each.severity) for r in result.reports for each in r.diagnostics]
    assert (result.valid, found) == (True, [("changed-text", "warning")])


@pytest.mark.parametrize(
    "format", ["text", "concise", "json", "github", "sarif", "gitlab", "junit", "html"]
)
def test_each_format_has_the_losses(format):
    write_corpus("old"), write_corpus(), write("corpus/a.xml", SHORTER), os.remove("corpus/b.xml")
    done = run("--against", "old", "--format", format, "corpus")
    assert done.returncode == 1
    assert all(each in done.stdout for each in ("changed-text", "lost-document", "b.xml"))
