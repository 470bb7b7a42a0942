"""Who may call the server, and POST /api/validate."""

import gzip
import json
import threading
import time
from pathlib import Path

import pytest
from client import Client, Tab

from foliavalidator.web.uploads import LARGEST_UPLOAD

from serving import served
from support import BAD, GOOD, document, pack, run, write

SECRET = "a-class-from-a-local-file"
DEFINITION = f'<set xmlns="http://ilk.uvt.nl/folia" xml:id="tags" type="closed"><class xml:id="{SECRET}"/></set>'


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    made = tmp_path_factory.mktemp("served")
    write(made / "corpus/good.xml", GOOD)
    write(made / "tags.xml", DEFINITION)
    write(made / "local.xml", document("<s/>", id="local"))
    return made


@pytest.fixture(scope="module")
def client(folder):
    with served("corpus", cwd=folder) as address:
        yield Client(address)


@pytest.mark.parametrize(
    ("method", "path"),
    [("GET", "/"), ("GET", "/api/tabs"), ("POST", "/api/validate"), ("GET", "/no-such-page")],
)
def test_every_request_needs_the_token(client, method, path):
    assert client.call(method, path, headers={}).status == 401
    assert client.call(method, path, headers={}, token="wrong").status == 401
    assert client.call(method, path, headers={}, token="\u00e9").status == 401
    assert client.call(method, path, headers={"Authorization": "Bearer wrong"}).status == 401
    assert client.call(method, path, headers={}, token=client.token).status in (200, 404)


@pytest.mark.parametrize(
    ("host", "origin", "status"),
    [
        ("example.org:8642", None, 403),
        ("localhost.example.org", None, 403),
        ("127.0.0.1.example.org:80", None, 403),
        ("localhost:9000", "http://localhost:9000", 200),
        ("[::1]:9000", "http://[::1]:9000", 200),
        ("127.0.0.1", None, 200),
        ("localhost:9000", "http://example.org", 403),
        ("localhost:9000", "http://localhost:9001", 403),
        ("localhost:9000", "http://127.0.0.1:9000", 403),
        ("localhost:9000", "null", 403),
    ],
)
def test_only_a_loopback_host_with_its_own_origin_is_answered(client, host, origin, status):
    headers = {"Host": host} | ({"Origin": origin} if origin else {})
    assert client.call("GET", "/", headers=headers, token=client.token).status == status


def test_the_page_has_a_strict_policy(client):
    policy = client.call("GET", "/").headers["Content-Security-Policy"]
    assert "default-src 'none'" in policy
    assert "frame-ancestors 'none'" in policy
    assert "unsafe" not in policy


@pytest.mark.parametrize(
    "body",
    [GOOD.encode(), BAD.encode(), gzip.compress(BAD.encode()), b"", b"<html/>", b"\xff\x00"],
    ids=["valid", "faulty", "gzip", "empty", "other XML", "binary"],
)
def test_validate_answers_as_the_command_does(client, body):
    answer = client.call("POST", "/api/validate", body, name="sent.xml")
    printed = json.loads(run("--format", "json", write("sent.xml", body)).stdout)
    assert answer.status == 200
    assert answer.data == printed


def test_validate_takes_a_zip_and_says_why_it_cannot_use_one(client):
    def send(members, cut=None):
        return client.call(
            "POST", "/api/validate", Path(pack("a.zip", members)).read_bytes()[:cut], name="a.zip"
        )

    answer = send({"good.xml": GOOD, "sub/bad.xml": BAD, "notes.txt": "x", "inner.zip": "x"})
    assert answer.data == json.loads(run("--format", "json", "a.zip").stdout)
    for answer, words in [
        (send({"notes.txt": "x"}), "no FoLiA document"),
        (send({"good.xml": GOOD}, cut=100), "cannot be used"),
    ]:
        assert (answer.status, words in answer.data["error"]) == (400, True)


@pytest.mark.parametrize("name", ["drafts/a.xml", "-", "long" * 100])
def test_a_document_is_checked_whatever_it_is_called(name):
    with served("--exclude", "drafts/") as address:
        answer = Client(address).call("POST", "/api/validate", BAD.encode(), name=name)
    assert [(file["path"], file["valid"]) for file in answer.data["files"]] == [(name, False)]


def test_a_zip_is_opened_even_under_the_name_of_a_document(client):
    body = Path(pack("a.zip", {"good.xml": GOOD})).read_bytes()
    [file] = client.call("POST", "/api/validate", body, name="text.folia.xml").data["files"]
    assert (file["path"], file["valid"]) == ("upload.zip!/good.xml", True)


def test_an_upload_that_is_too_large_is_refused_before_it_is_sent(client):
    with client.connect() as connection:
        connection.putrequest("POST", f"/api/validate?token={client.token}")
        connection.putheader("Content-Length", LARGEST_UPLOAD + 1)
        connection.endheaders()
        response = connection.getresponse()
        assert response.status == 413
        assert b"100 MB" in response.read()


def test_an_upload_of_unannounced_size_is_counted(client):
    chunks = (b" " * (1 << 20) for _ in range((LARGEST_UPLOAD >> 20) + 1))
    assert client.call("POST", "/api/validate", chunks).status == 413


def test_an_upload_cannot_make_the_server_read_a_local_file(folder):
    def tagged(set_name):
        word = f'<s><w><t>a</t><pos class="{SECRET}x"/></w></s>'
        return document(word, f'<pos-annotation set="{set_name}"/>')

    # The same document does get the local definition when the user names it.
    named = write(folder / "tagged.xml", tagged("tags.xml"))
    assert f'{SECRET}"' in run("--deep", "--offline", named).stdout

    entity = f'<!DOCTYPE FoLiA [<!ENTITY e SYSTEM "{(folder / "tags.xml").as_uri()}">]>'
    bodies = [tagged("tags.xml"), tagged(folder / "tags.xml"), entity + document("<s>&e;</s>")]
    link = '<s><relation xlink:href="local.xml" xlink:type="simple" format="text/folia+xml"><xref id="absent" type="s"/></relation></s>'
    with served("--deep", "--offline", "--corpus", cwd=folder) as address:
        client = Client(address)
        for body in bodies:
            answer = client.call("POST", "/api/validate", body.encode(), name=folder / "up.xml")
            assert answer.status == 200
            assert f'{SECRET}\\"' not in answer.body.decode()
        answer = client.call("POST", "/api/validate", document(link).encode())
        assert b"has no element" not in answer.body
    assert "has no element" in run("--corpus", write(folder / "link.xml", document(link))).stdout


def test_the_server_answers_while_a_document_is_being_checked():
    # This rule keeps its process busy, without sleeping, until the test lets it go.
    plugin = """
import os
from foliavalidator import rule

@rule("slow-check", on="note", severity="warning")
def slow_check(notes, document):
    "It takes long."
    open("started", "w").close()
    while not os.path.exists("go-on"):
        pass
    yield from ()
"""
    write("corpus/good.xml", GOOD)
    with served("--plugin", write("slow.py", plugin), "corpus") as address:
        client = Client(address)
        body = document("<note/>").encode()
        slow = threading.Thread(target=client.call, args=("POST", "/api/validate", body))
        slow.start()
        try:
            while slow.is_alive() and not Path("started").exists():
                time.sleep(0.05)
            assert Tab(client).overview()["documents"] == 1
            assert client.call("POST", "/api/validate", BAD.encode()).status == 200
            assert slow.is_alive()
        finally:
            write("go-on", "")
            slow.join()


@pytest.mark.posix
def test_over_ssh_the_forward_is_printed_and_no_browser_is_opened(monkeypatch, capfd):
    browser = write("browser", "#!/bin/sh\ntouch opened\n")
    browser.chmod(0o755)
    monkeypatch.setenv("BROWSER", str(browser.resolve()))
    monkeypatch.setenv("SSH_CONNECTION", "192.0.2.1 50000 192.0.2.7 2222")
    with served(opens_browser=True) as address:
        client = Client(address)
        assert client.call("GET", "/").status == 200
    printed = capfd.readouterr().err
    assert f"ssh -N -L {client.port}:localhost:{client.port} -p 2222 " in printed
    assert not Path("opened").exists()


@pytest.mark.posix
def test_the_browser_is_opened_at_the_printed_address(monkeypatch):
    browser = write("browser", '#!/bin/sh\necho "$1" > part && mv part opened\n')
    browser.chmod(0o755)
    monkeypatch.setenv("BROWSER", str(browser.resolve()))
    with served(opens_browser=True) as address:
        while not Path("opened").exists():
            time.sleep(0.05)
    assert Path("opened").read_text().strip() == address


def test_a_port_that_is_in_use_is_a_wrong_call(client):
    done = run("--serve", "--no-browser", "--port", client.port)
    assert (done.returncode, "--port 0" in done.stderr) == (2, True)
