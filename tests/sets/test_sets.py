"""Deep validation, with definitions from folders and from a server on the loopback interface."""

import shutil
import socket
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from foliavalidator.sets.downloading import addresses, fetch
from foliavalidator.sets.model import UnusableSet

from support import FIXTURES, document, faults, rules, run_json, write

SETS = FIXTURES / "sets"
TURTLE = (SETS / "tags.ttl").read_bytes()
pytestmark = pytest.mark.rdf
TRUSTING = {"deep": True, "allow_hosts": ["127.0.0.1"]}


def tagged(name, class_="N", inside=""):
    return document(
        f'<w><t>a</t><pos class="{class_}">{inside}</pos></w>', f'<pos-annotation set="{name}"/>'
    )


@pytest.fixture
def server():
    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            running.requests.append(self.path)
            tag = f'"{len(running.content)}"'
            target = {
                "/moved": "/tags",
                "/loop": "/loop",
                "/away": f"http://localhost:{running.server_port}/secret",
            }.get(self.path)
            is_same = self.headers.get("If-None-Match") == tag
            self.send_response(
                302 if target else 404 if self.path == "/gone" else 304 if is_same else 200
            )
            self.send_header(*(("Location", target) if target else ("ETag", tag)))
            self.end_headers()
            if self.path == "/slow":
                time.sleep(1)
            elif not is_same:
                self.wfile.write(running.content)

        def log_message(self, *_):
            pass

    running = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
    running.requests, running.content = [], TURTLE
    running.url = f"http://127.0.0.1:{running.server_port}"
    threading.Thread(target=running.serve_forever, args=(0.01,), daemon=True).start()
    yield running
    running.shutdown()
    running.server_close()


@pytest.mark.parametrize("name", ["tags.ttl", "tags.rdf", "tags.foliaset.xml"])
def test_all_formats_say_the_same(name):
    def found(*labels):
        return faults(
            tagged(f"https://sets.example/{name}", *labels),
            deep=True,
            offline=True,
            set_dirs=[SETS],
        )

    past = '<feat subset="tense" class="past"/>'
    assert found("V", past) == []
    assert [each.rule for each in found("N", past)] == ["broken-constraint"]
    assert 'did you mean "V"' in found("v")[0].help
    assert 'did you mean "tense"' in found("V", past.replace("tense", "tens"))[0].help
    assert 'did you mean "past"' in found("V", past.replace("past", "pasts"))[0].help


def test_constraints_nest_and_may_form_a_cycle():
    write(
        "c.xml",
        """<set xmlns="http://ilk.uvt.nl/folia">
      <class xml:id="N"><constrain id="both"/></class>
      <subset xml:id="a" type="open"/><subset xml:id="b" type="open"/>
      <constraint xml:id="both" type="all"><constrain id="a"/><constrain id="no-b"/><constrain id="both"/></constraint>
      <constraint xml:id="no-b" type="none"><constrain id="b"/></constraint></set>""",
    )
    a, b = (f'<feat subset="{name}" class="x"/>' for name in "ab")
    found = [rules(tagged("c.xml", "N", inside), deep=True) for inside in (a, "", a + b)]
    assert found == [[], ["broken-constraint"], ["broken-constraint"]]


def test_a_definition_beside_the_document_and_the_variable_of_foliapy():
    shutil.copytree(SETS, "corpus/sets")
    assert run_json("--deep", write("corpus/a.xml", tagged("sets/tags.ttl", "X")))[1] == {
        "corpus/a.xml": ["unknown-class"]
    }
    path, env = (
        write("b.xml", tagged("https://sets.example/tags.ttl")),
        {"FOLIAPY_FORCE_LOCALSETDIR": str(SETS)},
    )
    assert run_json("--deep", "--offline", path, env=env)[0] == 0
    assert run_json("--deep", "--offline", path) == (1, {"b.xml": ["unusable-set"]})


@pytest.mark.parametrize(
    "secret",
    ["SECRET=1", "<SECRET>", "<SECRET/>", '<set xmlns="http://ilk.uvt.nl/folia"><SECRET/></set>'],
)
def test_a_set_name_shows_nothing_of_another_file(secret):
    write("private.txt", secret)
    (found,) = faults(tagged("private.txt"), deep=True)
    assert (found.rule, found.line) == ("unusable-set", 3)
    assert "SECRET" not in repr(found)


def test_a_set_name_does_not_reach_outside():
    (found,) = faults(tagged(SETS / "tags.ttl", "X"), deep=True)
    assert "outside" in found.message


def test_nothing_is_fetched_unless_deep_online_and_allowed(server):
    content = tagged(f"{server.url}/tags")
    assert rules(content, allow_hosts=["127.0.0.1"]) == []
    assert "--offline" in faults(content, offline=True, **TRUSTING)[0].message
    assert "--allow-host" in faults(content, deep=True)[0].help
    assert server.requests == []


def test_a_run_asks_once_and_a_later_one_sees_a_change(server):
    for n in range(6):
        write(f"corpus/{n}.xml", tagged(f"{server.url}/tags"))
    arguments = ("--deep", "--allow-host", "127.0.0.1", "--jobs", "3", "--cache", "corpus")
    assert run_json(*arguments)[0] == 0
    assert server.requests == ["/tags"]
    assert run_json(*arguments)[0] == run_json("--offline", *arguments)[0] == 0
    assert len(server.requests) == 2
    server.content = TURTLE.replace(b'"N"', b'"NOUN"')
    assert run_json(*arguments)[0] == 1


def test_the_copy_serves_while_the_server_is_down(server):
    assert rules(tagged(f"{server.url}/moved"), **TRUSTING) == []
    server.shutdown()
    server.server_close()
    assert rules(tagged(f"{server.url}/moved", "X"), **TRUSTING) == ["unknown-class"]
    assert rules(tagged(f"{server.url}/other"), **TRUSTING) == ["unusable-set"]


@pytest.mark.parametrize(
    ("path", "cause"),
    [
        ("gone", "404"),
        ("loop", "redirects"),
        ("away", "loopback or private"),
        ("slow", "seconds"),
        ("big", "larger"),
    ],
)
def test_a_failed_download_is_one_diagnostic_at_the_declaration(server, monkeypatch, path, cause):
    monkeypatch.setattr(fetch, "MAX_SECONDS", 0.5 if path == "slow" else 20)
    monkeypatch.setattr(fetch, "MAX_DEFINITION_SIZE", 100)
    (found,) = faults(tagged(f"{server.url}/{path}"), **TRUSTING)
    assert (found.rule, found.line) == ("unusable-set", 3)
    assert cause in found.message
    assert "/secret" not in server.requests


@pytest.mark.parametrize(
    "address",
    [
        "127.0.0.2",
        "10.0.0.1",
        "172.16.0.1",
        "192.168.0.1",
        "169.254.0.1",
        "100.64.0.1",
        "0.0.0.0",
        "224.0.0.1",
        "::1",
        "fe80::1%eth0",
        "fd00::1",
        "::ffff:10.0.0.1",
        "64:ff9b::a00:1",
        "2002:a00:1::",
    ],
)
def test_the_check_refuses_an_address_that_is_not_public(address, monkeypatch):
    """No name is looked up and no connection made."""
    answers = [(0, 0, 0, "", (each, 80)) for each in ("93.184.215.14", address)]
    monkeypatch.setattr(socket, "getaddrinfo", lambda *_, **__: answers)
    with pytest.raises(UnusableSet, match="refused"):
        addresses.vetted_addresses("sets.example", 80, ["other.example"])
    assert address in addresses.vetted_addresses("sets.example", 80, ["SETS.example:80"])
    del answers[1]
    assert addresses.vetted_addresses("sets.example", 80, []) == ["93.184.215.14"]
