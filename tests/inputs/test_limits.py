"""Hostile input is refused quickly and by name, under a cap on memory and CPU time."""

import gzip
import tarfile
import zipfile

import pytest

from support import GOOD, caps, document, pack, run, write

LAUGHS = '<!ENTITY e0 "ha">' + "".join(
    f'<!ENTITY e{n} "{f"&e{n - 1};" * 10}">' for n in range(1, 12)
)
HEAD = document("|").partition("|")[0].encode()


def refusal(*arguments):
    done = run(*arguments, preexec_fn=caps())
    assert done.returncode == 1, done.stderr
    assert "error[limit-exceeded]" in done.stdout
    return done.stdout


@pytest.mark.parametrize(
    "content",
    [
        f"<!DOCTYPE FoLiA [{LAUGHS}]>" + document("<s><t>&e11;</t></s>"),
        f"<!DOCTYPE FoLiA [{LAUGHS}]>" + document('<s n="&e11;"/>'),
        f'<!DOCTYPE FoLiA [<!ENTITY e "{"a" * 100_000}">]>'
        + document(f"<s><t>{'&e;' * 100_000}</t></s>"),
    ],
    ids=["text", "attribute", "quadratic"],
)
def test_entity_expansion(content):
    assert "entity expansion" in refusal(write("a.xml", content))


@pytest.mark.parametrize("filling", [b" ", b"<s/>", b"<w><t>a</t></w>"])
def test_a_gzip_bomb(filling):
    piece = gzip.compress(filling * ((4 << 20) // len(filling)))
    assert "expansion limit" in refusal(write("a.xml.gz", gzip.compress(HEAD) + piece * 2_000))


@pytest.mark.parametrize("name", ["a.zip", "a.tar.gz", "a.tar.zst"])
def test_a_bomb_in_an_archive(name):
    assert "expansion limit" in refusal(pack(name, {"a.xml": " " * (40 << 20)}))


@pytest.mark.parametrize("kind", [tarfile.GNUTYPE_LONGNAME, tarfile.XHDTYPE, tarfile.XGLTYPE])
@pytest.mark.parametrize("is_first", [True, False])
def test_a_huge_tar_header(kind, is_first):
    header = tarfile.TarInfo("header")
    header.type, header.size = kind, 2 << 30
    before = b"" if is_first else tarfile.TarInfo("empty.txt").tobuf()
    content = gzip.compress(before + header.tobuf()) + gzip.compress(bytes(4 << 20)) * 512
    assert "header has too many bytes" in refusal(write("a.tar.gz", content))


def test_a_chain_of_tar_headers_counts_as_one():
    header = tarfile.TarInfo("header")
    header.type, header.size = tarfile.GNUTYPE_LONGNAME, 512 << 10
    path = write("a.tar", (header.tobuf() + b"n" * header.size) * 4)
    assert "header has too many bytes" in refusal("--limit", "text=1M", path)


def test_too_many_members():
    with zipfile.ZipFile("a.zip", "w") as archive:
        for n in range(20):
            archive.writestr(f"{n}.txt", "")
    assert "members limit is 10" in refusal("--limit", "members=10", "a.zip")


@pytest.mark.parametrize(
    ("levels", "flags"), [(100_000, []), (2_010, []), (30, ["--limit", "depth=20"])]
)
def test_nesting(levels, flags):
    assert "depth limit" in refusal(
        *flags, write("a.xml", document("<div>" * levels + "</div>" * levels))
    )


@pytest.mark.parametrize("tag", ["part", "quote", "correction><new"])
def test_the_deepest_allowed_document_is_checked(tag):
    levels = 1_990 // len(tag.split("><"))
    end = "></".join(reversed(tag.split("><")))
    body = f"<s><t>a</t>{f'<{tag}>' * levels}<w><t>b</t></w>{f'</{end}>' * levels}</s>"
    assert "error[text-mismatch]" in run(write("a.xml", document(body)), preexec_fn=caps()).stdout


@pytest.mark.parametrize("body", ["<s><t>{}</t></s>", '<s n="{}"/>', "<!--{}-->"])
def test_a_long_text_attribute_or_comment(body):
    path = write("a.xml", document(body.format("a" * 3_000_000)))
    assert "--limit text=" in refusal("--limit", "text=1M", path)
    assert run("--limit", "text=4M", path).returncode == 0


def test_a_text_of_20_megabytes_is_within_the_limits():
    assert (
        run(
            write("a.xml", document(f"<p><t>{'word ' * 4_200_000}</t></p>")), preexec_fn=caps()
        ).returncode
        == 0
    )


def test_size():
    assert "size limit is 1,024" in refusal("--limit", "size=1K", write("a.xml", GOOD))


def test_thousands_of_text_classes_over_thousands_of_words():
    texts = "".join(f'<t class="c{n}">a</t>' for n in range(5_000))
    path = write("a.xml", document(f"<s>{texts}{'<w><t>a</t></w>' * 5_000}</s>"))
    assert "comparisons limit" in refusal(path)


REPETITIVE = {
    "one ID": '<w xml:id="a"><t offset="0" ref="a">a</t></w>' * 20_000,
    "attributes": "<s " + " ".join(f'a{n}="1"' for n in range(20_000)) + "/>",
    "classes": "<w>"
    + "".join(f'<correction><new><t class="c{n}">a</t></new></correction>' for n in range(10_000))
    + "</w>",
    "valid line breaks": "<p><t>a</t>" + "<br/>" * 100_000 + "</p>",
    "valid combining marks": "<s><t>a" + "\u0316\u0301" * 200_000 + "</t></s>",
}


@pytest.mark.parametrize("name", REPETITIVE)
def test_repetition_does_not_exhaust_the_cap(name):
    done = run(write("a.xml", document(REPETITIVE[name])), preexec_fn=caps())
    assert done.returncode == (0 if name.startswith("valid") else 1)


def test_a_long_chain_of_constraints():
    chain = "".join(
        f'<constraint xml:id="c{n}"><constrain id="c{n + 1}"/></constraint>' for n in range(30_000)
    )
    classes = '<class xml:id="N"><constrain id="c0"/></class><class xml:id="c30000"/>'
    write("set.xml", f'<set xmlns="http://ilk.uvt.nl/folia">{classes}{chain}</set>')
    path = write("a.xml", document('<w><pos class="N"/></w>', '<pos-annotation set="set.xml"/>'))
    assert "error[broken-constraint]" in run("--deep", path, preexec_fn=caps()).stdout
