"""Archives as they are delivered: with checksums beside them, and packed by all sorts of tools."""

import io
import json
import lzma
import os
import random
import shutil
import struct
import subprocess
import tarfile
import zipfile
import zlib
from contextlib import suppress
from pathlib import Path

import pytest

from support import BAD, GOOD, document, pack, run, run_json, write, zstd

FAULTS = ["undeclared-set", "text-mismatch", "wref-text-mismatch"]


def zip_of(packed, content, method, flags=0):
    """A zip whose member a.xml is `packed` as it is, and which claims that it is `content`."""
    with zipfile.ZipFile("c.zip", "w") as archive:
        archive.writestr("a.xml", packed)
        archive.writestr("b.xml", GOOD)
    data = bytearray(Path("c.zip").read_bytes())
    directory = struct.unpack_from("<I", data, len(data) - 6)[0]
    for at in (6, directory + 8):
        sizes = (len(packed), len(content))
        struct.pack_into("<HH4xIII", data, at, flags, method, zlib.crc32(content), *sizes)
    return write("c.zip", data)


def deflate64(content):
    deflater = pytest.importorskip("inflate64").Deflater()
    return deflater.deflate(content) + deflater.flush()


def test_what_lies_beside_an_archive_is_no_archive():
    pack("c.tar", {"a.xml": GOOD})
    for ending in ("md5", "sha256", "sha512", "asc", "sig", "txt", "gz.md5"):
        write(f"c.tar.{ending}", "d41d8cd98f00b204e9800998ecf8427e  c.tar\n")
    os.rename(pack("d.tar.gz", {"a.xml": GOOD}), "d.tar.gzip")
    assert run_json(".") == (
        0,
        {f"./{name}!/a.xml": [] for name in ("c.tar", "d.tar.gzip")},
    )


@pytest.mark.parametrize("name", ["c.zip", "c.tar"])
def test_hidden_folders_are_left_out_as_on_disk(name):
    hidden = [".git/a.xml", "x/.ipynb_checkpoints/a.xml", "./.old/y/a.xml", "x\\.svn\\a.xml"]
    members = dict.fromkeys(hidden, BAD) | {"./v1.0/a.xml": GOOD}
    assert run_json(pack(name, members)) == (0, {f"{name}!/v1.0/a.xml": []})


def test_deflate64():
    content = f"{BAD}<!--{random.Random(1).randbytes(20_000).hex() * 60}{' ' * 100_000}-->".encode()
    packed = deflate64(content)
    with suppress(zlib.error):  # plain Deflate cannot say the long run of spaces in this way
        assert zlib.decompress(packed, -15) != content
    assert run_json(zip_of(packed, content, 9)) == (1, {"c.zip!/a.xml": FAULTS, "c.zip!/b.xml": []})


@pytest.mark.parametrize("harm", ["cut", "noise", "other content", "more than it claims"])
def test_damaged_deflate64_costs_only_its_member(harm):
    packed = deflate64(GOOD.encode())
    packed = {
        "cut": packed[:300],
        "noise": b"\xff" * 300,
        "other content": deflate64(GOOD.replace("rained", "snowed").encode()),
        "more than it claims": deflate64(b" " * (40 << 20)),
    }[harm]
    assert run_json(zip_of(packed, GOOD.encode(), 9)) == (
        1,
        {"c.zip!/a.xml": ["damaged-file"], "c.zip!/b.xml": []},
    )


def test_deflate64_without_its_library_names_it():
    plugin = write("hide.py", "import sys\nsys.modules['inflate64'] = None")
    done = run("--plugin", plugin, zip_of(b"x", b"y", 9))
    assert (done.returncode, "pip install inflate64" in done.stdout) == (3, True)


@pytest.mark.parametrize(
    ("method", "flags", "cause"), [(98, 0, "PPMd"), (77, 0, "method 77"), (8, 1, "encrypted")]
)
def test_a_member_that_is_not_read_gets_its_cause(method, flags, cause):
    done = run(zip_of(b"x", b"y", method, flags))
    assert (done.returncode, cause in done.stdout, "1 valid" in done.stdout) == (3, True, True)
    assert "download" not in done.stdout


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("c.tar.lz4", b"\x04\x22\x4d\x18", "LZ4"),
        ("c.tar.Z", b"\x1f\x9d", "compress"),
        ("c.tar.gpg", b"\x85\x02", "encrypted"),
        ("c.zip", b"Rar!\x1a\x07\x00", "RAR"),
        ("c.tar.zst", b"\x28\xb5\x2f\xfd\x00\xa0\x01\x00\x00", "--long"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_an_archive_that_is_not_read_gets_its_cause(name, content, cause):
    write(name, content)
    done = run(".")
    assert (done.returncode, cause in done.stdout, "download" in done.stdout) == (3, True, False)


def test_the_content_outweighs_the_name_of_an_archive():
    plain = Path(pack("c.tar", {"BZh.xml": BAD})).read_bytes()
    skippable_frame = b"\x50\x2a\x4d\x18\x04\0\0\0\0\0\0\0"
    write("d.tar.lzma", lzma.compress(plain, lzma.FORMAT_ALONE))
    write("e.tzst", skippable_frame + zstd.compress(plain))
    write("f.zip", plain)
    assert list(run_json(".")[1].values()) == [FAULTS] * 4


def test_a_document_in_zstd_is_found_checked_and_repaired():
    path = write("corpus/a.xml.zst", zstd.compress(GOOD.replace('t="closed"', 't="shut"').encode()))
    assert "1 fixed" in run("--fix", "corpus").stdout
    assert zstd.decompress(path.read_bytes()) == GOOD.encode()
    write(path, path.read_bytes()[:-2] + b"!!")
    assert run_json(path) == (1, {path.as_posix(): ["damaged-file"]})


def needs_tool(name):
    return pytest.mark.skipif(os.name != "posix" or not shutil.which(name), reason=f"needs {name}")


def tar_of(name, *members):
    """Each member is a name with a content, or with a type and the name that it links to."""
    with tarfile.open(name, "w:" + name.partition(".tar")[2].strip(".")) as archive:
        for member_name, *rest in members:
            header = tarfile.TarInfo(member_name)
            content = b""
            if len(rest) == 1:
                content = rest[0].encode()
            else:
                header.type, header.linkname = rest
            header.size = len(content)
            archive.addfile(header, io.BytesIO(content))
    return name


def zip_with_name(written, extra=b""):
    """A zip whose one member has exactly these bytes as its name, and no UTF-8 flag."""
    entry = zipfile.ZipInfo("#" * len(written))
    entry.extra = extra
    with zipfile.ZipFile("c.zip", "w") as archive:
        archive.writestr(entry, BAD)
    return write("c.zip", Path("c.zip").read_bytes().replace(b"#" * len(written), written))


def unicode_path(written, name):
    field = struct.pack("<BI", 1, zlib.crc32(written)) + name.encode()
    return struct.pack("<HH", 0x7075, len(field)) + field


@pytest.mark.parametrize(
    ("written", "extra", "name"),
    [
        ("café/Łódź.xml".encode(), b"", "café/Łódź.xml"),
        ("café.xml".encode("cp437"), b"", "café.xml"),
        ("мир.xml".encode("cp866"), unicode_path("мир.xml".encode("cp866"), "мир.xml"), "мир.xml"),
        (b"new.xml", unicode_path(b"old.xml", "öld.xml"), "new.xml"),
    ],
    ids=["UTF-8", "code page 437", "Unicode Path field", "outdated Unicode Path field"],
)
def test_a_zip_name_without_the_utf_8_flag(written, extra, name):
    assert run_json(zip_with_name(written, extra)) == (1, {f"c.zip!/{name}": FAULTS})


def test_exclude_finds_a_name_as_macos_writes_it():
    decomposed = "cafe\N{COMBINING ACUTE ACCENT}.xml".encode()
    paths = [zip_with_name(decomposed), write("a.xml", GOOD)]
    assert run_json("--exclude", "café*", *paths) == (0, {"a.xml": []})


@needs_tool("zip")
def test_links_and_exclude_work_in_what_info_zip_writes():
    link = '<relation xlink:href="café.xml" xlink:type="simple"><xref id="s" type="s"/></relation>'
    write("a.xml", document(f"<s>{link}</s>", id="a"))
    write("café.xml", document('<s xml:id="s"/>', id="b"))
    write("één.xml", BAD)
    subprocess.run(["zip", "-q", "c.zip", "a.xml", "café.xml", "één.xml"], check=True)
    expected = {"c.zip!/a.xml": [], "c.zip!/café.xml": []}
    assert run_json("--corpus", "--exclude", "één*", "c.zip") == (0, expected)


@needs_tool("tar")
def test_a_hard_link_and_an_appended_copy_as_tar_writes_them():
    os.link(write("draft.bak", BAD), "linked.xml")
    write("mended.xml", BAD)
    subprocess.run(["tar", "-cf", "c.tar", "draft.bak", "mended.xml", "linked.xml"], check=True)
    write("mended.xml", GOOD)
    subprocess.run(["tar", "-rf", "c.tar", "./mended.xml"], check=True)
    assert run_json("c.tar") == (1, {"c.tar!/linked.xml": FAULTS, "c.tar!/mended.xml": []})


@pytest.mark.parametrize("name", ["c.tar", "c.tar.gz"])
def test_a_tar_has_the_files_that_unpacking_would_leave(name):
    tar_of(
        name,
        ("replaced.xml", BAD),
        ("broken later.xml", GOOD),
        ("link to the old copy.xml", tarfile.LNKTYPE, "./replaced.xml"),
        ("replaced.xml", GOOD),
        ("link to a link.xml", tarfile.LNKTYPE, "link to the old copy.xml"),
        ("broken later.xml", BAD),
        ("named twice.xml", BAD),
        ("named twice.xml", tarfile.LNKTYPE, "named twice.xml"),
        ("now symbolic.xml", BAD),
        ("now symbolic.xml", tarfile.SYMTYPE, "replaced.xml"),
    )
    report = json.loads(run("--format", "json", name).stdout)["files"]
    assert [(each["path"].partition("!/")[2], each["valid"]) for each in report] == [
        ("link to the old copy.xml", False),
        ("link to a link.xml", False),
        ("replaced.xml", True),
        ("broken later.xml", False),
        ("named twice.xml", False),
    ]


def test_a_hard_link_never_leads_out_of_the_archive():
    outside = str(write("outside.xml", GOOD).resolve())
    tar_of("c.tar", ("a.xml", tarfile.LNKTYPE, outside), ("b.xml", GOOD))
    assert run_json("c.tar") == (1, {"c.tar!/a.xml": ["damaged-file"], "c.tar!/b.xml": []})


def test_hard_links_count_towards_the_expansion_limit():
    links = [(f"{n}.txt", tarfile.LNKTYPE, "a.txt") for n in range(400)]
    tar_of("c.tar", ("a.txt", "x" * (1 << 20)), *links)
    assert run_json("c.tar") == (1, {"c.tar": ["limit-exceeded"]})
