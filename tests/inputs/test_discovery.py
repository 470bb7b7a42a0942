"""Folders, archives, lists and standard input."""

import gzip
import os
import tarfile

import pytest

from support import BAD, GOOD, pack, run, run_json, write

FAULTS = ["undeclared-set", "text-mismatch", "wref-text-mismatch"]
MEMBERS = {
    "a.xml": GOOD,
    "sub/b.folia.xml": BAD,
    "meta.xml": "<CMD/>",
    "cut.xml": "<CMD>",
    "notes.txt": "hello",
    "._a.xml": "\0",
}
EXPECTED = {"a.xml": [], "sub/b.folia.xml": FAULTS, "cut.xml": ["malformed-xml"]}


@pytest.fixture
def corpus():
    for name, text in MEMBERS.items():
        write(f"corpus/{name}", text)


def test_a_folder_skips_other_xml_but_not_a_broken_file(corpus):
    assert run_json("corpus") == (1, {f"corpus/{name}": found for name, found in EXPECTED.items()})
    assert "1 skipped as not FoLiA" in run("corpus").stdout


def test_other_xml_that_is_named_is_an_error(corpus):
    assert run_json("corpus/meta.xml") == (1, {"corpus/meta.xml": ["not-folia"]})
    assert run("--skip-unrelated", "corpus/meta.xml").returncode == 0


@pytest.mark.parametrize(
    "pattern", ["sub", "sub/", "sub/*", "*.folia.xml", "**/sub/**", "corpus/sub/b*", "*/sub/*"]
)
def test_exclude(corpus, pattern):
    for path in (
        "corpus",
        os.path.abspath("corpus"),
        pack("corpus.zip", {f"corpus/{k}": v for k, v in MEMBERS.items()}),
    ):
        assert len(run_json("--exclude", pattern, path)[1]) == 2


def test_finding_no_document_fails():
    write("corpus/meta.xml", "<CMD/>")
    done = run("corpus")
    assert done.returncode == 3
    assert "no FoLiA document" in done.stderr


@pytest.mark.parametrize(
    "name", ["c.zip", "c.tar", "c.tar.gz", "c.tar.bz2", "c.tar.xz", "c.tar.zst"]
)
def test_archives(name):
    assert run_json(pack(name, MEMBERS)) == (
        1,
        {f"{name}!/{member}": found for member, found in EXPECTED.items()},
    )
    os.rename(name, "download")
    assert len(run_json("download")[1]) == 3
    assert os.listdir() == ["download"]


@pytest.mark.parametrize("name", ["c.zip", "c.tar", "c.tar.gz", "c.tar.xz", "c.tar.zst"])
@pytest.mark.parametrize("kept", [0.1, 0.5])
def test_a_truncated_archive_is_reported_and_the_run_goes_on(name, kept):
    pack(name, {f"{n}.xml": GOOD for n in range(8)})
    os.truncate(name, int(os.path.getsize(name) * kept))
    status, found = run_json(name, write("last.xml", GOOD))
    assert status == 1
    assert [rules for rules in found.values() if rules] == [["damaged-file"]]
    assert "last.xml" in found


def test_a_tar_that_ends_between_members_is_truncated_too():
    with tarfile.open(pack("c.tar", {"a.xml": GOOD, "b.xml": BAD})) as archive:
        os.truncate("c.tar", archive.getmember("b.xml").offset)
    assert run_json("c.tar") == (1, {"c.tar!/a.xml": [], "c.tar": ["damaged-file"]})


def test_a_corrupt_zip_member_costs_only_itself():
    with open(pack("c.zip", {"a.xml": GOOD, "b.xml": GOOD}), "r+b") as file:
        file.seek(100)
        file.write(b"\xff" * 20)
    assert run_json("c.zip") == (1, {"c.zip!/a.xml": ["damaged-file"], "c.zip!/b.xml": []})


@pytest.mark.parametrize("name", ["c.zip", "c.tar"])
def test_odd_member_names_are_only_names(name):
    odd = ["../up.xml", "/root.xml", "\x1b[2J\n::error::x.xml", "n" * 5_000 + ".xml"]
    assert list(run_json("--corpus", "--cache", pack(name, dict.fromkeys(odd, GOOD)))[1]) == [
        f"{name}!/{each}" for each in odd
    ]
    assert os.listdir() == [name]


def test_standard_input():
    assert run_json("-", input=BAD) == (1, {"-": FAULTS})
    assert run("-", input=gzip.compress(GOOD.encode()), binary=True).returncode == 0


@pytest.mark.parametrize(
    ("separator", "codec"),
    [("\n", "utf-8"), ("\r\n", "utf-8-sig"), ("\r\n", "utf-16"), ("\0", "utf-8")],
)
def test_files_from(separator, codec):
    names = [str(write(name, GOOD)) for name in ("a b.xml", "é.xml")]
    listed = write("list", separator.join([*names, ""]).encode(codec))
    assert list(run_json("--files-from", listed)[1]) == names
    assert run("--files-from", "-", input=listed.read_bytes(), binary=True).returncode == 0


@pytest.mark.posix
def test_link_loops_and_pipes_do_not_hang():
    write("corpus/a.xml", GOOD)
    os.symlink("..", "corpus/up")
    os.symlink("self.xml", "corpus/self.xml")
    os.mkfifo("corpus/pipe.xml")
    unreadable = ["unreadable-file"]
    assert run_json("corpus") == (
        3,
        {"corpus/a.xml": [], "corpus/pipe.xml": unreadable, "corpus/self.xml": unreadable},
    )
    assert run_json("corpus/pipe.xml")[0] == 3
