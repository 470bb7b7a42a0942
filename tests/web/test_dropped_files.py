"""Dropped files are checked as the terminal checks them, and come back as they came."""

import gzip
import io
import json
import os
import tarfile
import zipfile
from pathlib import Path

import pytest
from client import Client

from serving import served
from support import FIXTURES, document, pack, run, sentence, write

FAULTY = document(sentence("a.", "a", "."))
MENDED = document(sentence("a.", "a+", "."))
ODD_NAME = "no\u00a0break \u0645\u06cc\u200c\u0631.xml"
FLAGS = ("--deep", "--offline", "--corpus")


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    folder = tmp_path_factory.mktemp("home")
    write(folder / "foliavalidator.toml", 'exclude = ["drafts/"]')
    return folder


@pytest.fixture(scope="module")
def client(home):
    with served(*FLAGS, cwd=home) as address:
        yield Client(address)


def packed(name, members):
    return Path(pack(name, members)).read_bytes()


def repaired(client, files, **more):
    tab = client.drop(files, **more)
    assert tab.decide("accept-all", "lacks space").status == 200
    download = tab.get("download")
    tab.post("close")
    return download


def test_a_folder_has_the_documents_and_faults_that_the_terminal_finds(client):
    tagged = document('<s><w><t>a</t><pos class="none"/></w></s>', '<pos-annotation set="t.ttl"/>')
    link = '<s><relation xlink:href="gone.xml" xlink:type="simple" format="text/folia+xml"/></s>'
    files = {
        "c/tagged.xml": tagged.encode(),
        "c/t.ttl": (FIXTURES / "sets/tags.ttl").read_bytes(),
        "c/link.xml": document(link, id="link").encode(),
        "c/drafts/a.xml": FAULTY.encode(),
        "c/.hidden.xml": FAULTY.encode(),
        "c/one.zip": packed("one.zip", {"a.xml": FAULTY, "drafts/b.xml": FAULTY, "in.zip": "x"}),
        "c/two.zip": packed("two.zip", {"a.xml": MENDED}),
    }
    for name, content in files.items():
        write(name, content)
    write("foliavalidator.toml", 'exclude = ["drafts/"]')
    printed = json.loads(run("--format", "json", *FLAGS, "c").stdout)
    tab = client.drop(files, in_folder=1)
    causes = [(each["cause"], each["places"]) for each in tab.overview()["causes"]]
    assert causes == [(each["cause"], each["places"]) for each in printed["summary"]["causes"]]
    names = {each["name"] for each in tab.get("documents").data["documents"]}
    assert names == {each["path"] for each in printed["files"]}
    assert len(names) == 5


def test_a_folder_comes_back_with_all_its_files(client):
    files = {f"c/{ODD_NAME}": FAULTY.encode(), "c/data.rds": gzip.compress(b"x"), "c/.keep": b""}
    download = repaired(client, files, in_folder=1, time=1_000_000_000)
    with zipfile.ZipFile(io.BytesIO(download.body)) as archive:
        back = {name: archive.read(name) for name in archive.namelist()}
        assert {entry.date_time[0] for entry in archive.infolist()[1:]} == {2001}
    assert back == files | {f"c/{ODD_NAME}": MENDED.encode()}


def test_a_zip_keeps_its_names_bytes_modes_links_and_dates(client):
    members = {
        ODD_NAME: FAULTY,
        "a.svgz": gzip.compress(b"x"),
        "link": "a.svgz",
        "empty/": "",
        "XX.xml": FAULTY,
    }
    with zipfile.ZipFile("texts.zip", "w") as archive:
        archive.comment = b"mine"
        for name, content in members.items():
            entry = zipfile.ZipInfo(name, (2001, 2, 3, 4, 5, 6))
            entry.external_attr = (0o120777 if name == "link" else 0o100750) << 16
            archive.writestr(entry, content)
    # As macOS writes a name: in UTF-8, without the flag that says so.
    original = Path("texts.zip").read_bytes().replace(b"XX.xml", "\u00e9.xml".encode())

    def entries(data):
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            return [archive.comment] + [
                (
                    e.filename,
                    e.flag_bits,
                    e.external_attr,
                    e.date_time,
                    archive.read(e).replace(b' space="no"', b""),
                )
                for e in archive.infolist()
            ]

    tab = client.drop({"texts.zip": original})
    tab.decide("accept-all", "lacks space")
    download = tab.get("download")
    assert "texts-reviewed.zip" in download.headers["Content-Disposition"]
    assert entries(download.body) == entries(original)
    tab.post("check")
    assert not any("lacks space" in cause["cause"] for cause in tab.overview()["causes"])
    tab.post("undo")
    assert tab.get("download").body == original


@pytest.mark.posix
def test_a_tar_comes_back_as_one_and_a_skipped_hard_link_stays(client):
    write("c/a.xml", FAULTY).chmod(0o750)
    os.link("c/a.xml", "c/b.xml")
    os.symlink("a.xml", "c/link")
    with tarfile.open("c.tar.gz", "w:gz") as archive:
        archive.add("c")
    with tarfile.open("c.tar.gz") as archive:
        before = [(each.name, each.mode, int(each.mtime), each.issym()) for each in archive]
    tab = client.drop({"c.tar.gz": Path("c.tar.gz").read_bytes()})
    tab.decide("accept", "lacks space")
    with tarfile.open(fileobj=io.BytesIO(tab.get("download").body), mode="r:gz") as archive:
        assert [(each.name, each.mode, int(each.mtime), each.issym()) for each in archive] == before
        assert [archive.extractfile(f"c/{n}.xml").read().decode() for n in "ab"] == [MENDED, FAULTY]


def test_a_name_leads_out_of_no_folder_and_the_copies_go_when_the_command_stops(monkeypatch):
    Path("temporary").mkdir()
    monkeypatch.setenv("TMPDIR", str(Path("temporary").resolve()))
    with served() as address:
        tab = Client(address).drop(dict.fromkeys(["../../up.xml", "up.xml", "-"], FAULTY.encode()))
        assert tab.overview()["documents"] == 3
        assert "cannot be stored" in tab.post("files", body=b"", name="a\0").data["error"]
        assert len([path for path in Path().rglob("*") if path.is_file()]) == 3
    assert [path.name for path in Path().rglob("*")] == ["temporary"]
