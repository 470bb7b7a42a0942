"""Set definitions behind login pages, proxies and private authorities, all on loopback."""

import select
import socket
import ssl
import threading
import time
from base64 import b64encode
from email.utils import formatdate
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from types import SimpleNamespace

import pytest

from foliavalidator.sets.downloading import fetch, proxies

from support import FIXTURES, document, faults, write

DEFINITION = (FIXTURES / "sets/tags.foliaset.xml").read_bytes()
LOGIN = b"<!DOCTYPE html>\n<html><body><form>Sign in<br></form></body></html>"
READ = "unknown-class"  # what shows that the definition has been read


def finding(url, **options):
    content = document('<w><t>a</t><pos class="X"/></w>', f'<pos-annotation set="{url}"/>')
    options = {"allow_hosts": ["127.0.0.1", "sets.example"], "cache_dir": "cache"} | options
    (found,) = faults(content, deep=True, **options)
    return found


class Handler(BaseHTTPRequestHandler):
    """Gives its server's replies in turn, and then the definition. It can be a proxy too."""

    def do_GET(self):
        status, headers, body = self.reply()
        if status is None:  # the connection is dropped
            return
        self.send_response(status)
        for header in {"Content-Length": str(len(body)), **headers}.items():
            self.send_header(*header)
        self.end_headers()
        self.wfile.write(body)

    def do_CONNECT(self):
        status = self.reply()[0]
        self.send_response(status)
        self.end_headers()
        if status == 200:  # whichever host was asked for, the tunnel ends at the test's server
            with socket.create_connection(self.server.behind.server_address) as far:
                other = {far: self.connection, self.connection: far}
                while data := (end := select.select(list(other), [], [])[0][0]).recv(65536):
                    other[end].sendall(data)

    def reply(self):
        self.server.requests.append((self.path, self.headers))
        return self.server.replies.pop(0) if self.server.replies else (200, {}, DEFINITION)

    def log_message(self, *_):
        pass


@pytest.fixture
def serve():
    started = []

    def start(*replies, context=None, behind=None):
        server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
        server.replies, server.requests, server.behind = list(replies), [], behind
        server.address = f"127.0.0.1:{server.server_port}"
        server.url = f"{'https' if context else 'http'}://{server.address}"
        if context:
            server.socket = context.wrap_socket(server.socket, server_side=True)
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        started.append(server)
        return server

    yield start
    for server in started:
        server.shutdown()
        server.server_close()


@pytest.fixture
def institute(monkeypatch):
    """A server's context, with a certificate from the authority in ca.pem."""
    authority = pytest.importorskip("trustme").CA()
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    authority.issue_cert("127.0.0.1", "sets.example").configure_cert(context)
    authority.cert_pem.write_to_path("ca.pem")
    monkeypatch.delenv("SSL_CERT_FILE", raising=False)
    return context


@pytest.fixture
def pauses(monkeypatch):
    asked = []
    monkeypatch.setattr(
        fetch, "time", SimpleNamespace(monotonic=time.monotonic, sleep=asked.append)
    )
    return asked


@pytest.mark.parametrize(
    "reply", [LOGIN, b"<error/>", DEFINITION[:150]], ids=["login", "xml", "cut"]
)
def test_a_reply_that_is_no_definition_leaves_the_copy(serve, reply):
    server = serve((200, {"ETag": "good"}, DEFINITION), *[(200, {"ETag": "bad"}, reply)] * 2)
    assert [finding(server.url).rule for _ in range(3)] == [READ] * 3
    assert finding(server.url, offline=True).rule == READ
    assert server.requests[2][1]["If-None-Match"] == "good"


def test_a_login_page_is_named_and_not_kept(serve):
    server = serve((200, {}, LOGIN))
    assert "a web page" in finding(server.url).message
    assert "no local copy" in finding(server.url, offline=True).message
    assert finding(server.url).rule == READ


def test_a_copy_that_is_no_definition_is_fetched_anew(serve):
    server = serve((200, {"ETag": "1"}, DEFINITION))
    finding(server.url)
    write(next(path for path in Path("cache/sets").iterdir() if not path.suffix), LOGIN)
    assert finding(server.url).rule == READ
    assert "If-None-Match" not in server.requests[1][1]


@pytest.mark.parametrize(
    ("page", "raw"),
    [
        ("github.com/o/r/blob/main/s/t.xml#L1", "raw.githubusercontent.com/o/r/main/s/t.xml"),
        ("sets.example/o/r/-/blob/main/t.xml", "sets.example/o/r/-/raw/main/t.xml"),
    ],
)
def test_for_a_code_hosts_page_the_raw_address_is_named(monkeypatch, page, raw):
    monkeypatch.setattr(fetch, "fetch", lambda *_: fetch.Download(LOGIN, {}))
    assert finding(f"https://{page}").help.endswith(f" https://{raw}")


@pytest.mark.parametrize("variable", ["HTTP_PROXY", "all_proxy"])
@pytest.mark.parametrize("scheme", ["http://", ""])
def test_a_proxy_with_credentials(serve, monkeypatch, variable, scheme):
    proxy = serve()
    monkeypatch.setenv(variable, f"{scheme}ann%40uni:p%C3%A9:w%2F@{proxy.address}")
    assert finding("http://sets.example/tags").rule == READ
    ((path, headers),) = proxy.requests
    expected = "Basic " + b64encode("ann@uni:pé:w/".encode()).decode()
    assert (path, headers["Proxy-Authorization"]) == ("http://sets.example/tags", expected)


@pytest.mark.parametrize("is_secure", [False, True])
@pytest.mark.parametrize("scheme", ["http", "https"])
def test_certificates_count_through_a_proxy(serve, institute, monkeypatch, is_secure, scheme):
    server = serve(context=institute)
    proxy = serve(behind=server, context=institute if is_secure else None)
    monkeypatch.setenv("ALL_PROXY", proxy.url.replace("//", "//ann:pw@"))
    if is_secure or scheme == "https":
        assert "SSL_CERT_FILE" in finding(f"{scheme}://sets.example/tags").help
    monkeypatch.setenv("SSL_CERT_FILE", "ca.pem")
    assert finding(f"{scheme}://sets.example/tags").rule == READ
    assert proxy.requests[-1][1]["Proxy-Authorization"] == "Basic YW5uOnB3"
    assert not any("Proxy-Authorization" in headers for _, headers in server.requests)


@pytest.mark.parametrize(
    ("url", "address", "cause"),
    [
        ("http://sets.example", "ann:SECRET@{}", "407"),
        ("https://sets.example", "ann:SECRET@{}", "407"),
        ("http://sets.example", "http://ann:SECRET/1@{}", "malformed"),
        ("http://sets.example", "http://127.0.0.1:#SECRET@{}", "malformed"),
        ("http://sets.example", "socks5://ann:SECRET@{}", "only HTTP"),
    ],
)
def test_a_failing_proxy_is_named_without_its_password(serve, monkeypatch, url, address, cause):
    monkeypatch.setenv("ALL_PROXY", address.format(serve((407, {}, b"")).address))
    found = finding(url)
    assert cause in found.message and "prox" in found.message and "_PROXY" in found.help
    assert "SECRET" not in repr(found)


def test_only_no_proxy_bypasses_the_proxy(serve, monkeypatch):
    server = serve()
    proxy = serve()
    monkeypatch.setenv("HTTP_PROXY", proxy.url)
    assert "refused" in finding(server.url, allow_hosts=[]).message
    assert (finding(server.url).rule, len(proxy.requests), len(server.requests)) == (READ, 1, 0)
    monkeypatch.setenv("NO_PROXY", f"other.example, {server.address}")
    assert (finding(server.url).rule, len(proxy.requests), len(server.requests)) == (READ, 1, 1)


def test_a_host_that_only_the_proxy_knows_has_to_be_allowed(serve, monkeypatch):
    def not_found(*_, **__):
        raise socket.gaierror

    monkeypatch.setenv("HTTP_PROXY", serve().url)
    monkeypatch.setattr(socket, "getaddrinfo", not_found)
    assert "--allow-host sets.example" in finding("http://sets.example", allow_hosts=[]).help


@pytest.mark.parametrize(
    ("no_proxy", "host", "is_exempt"),
    [
        ("*", "sets.example", True),
        (".uni.example", "sets.uni.example", True),
        ("uni.example:8080", "sets.uni.example", True),
        ("uni.example:80", "sets.uni.example", False),
        ("uni.example", "otheruni.example", False),
        ("a.example, 192.0.2.0/24", "192.0.2.7", True),
        ("192.0.2.0/30", "192.0.2.7", False),
        ("::1", "::1", True),
        ("[::1]:8080", "::1", True),
    ],
)
def test_the_forms_of_no_proxy(monkeypatch, no_proxy, host, is_exempt):
    """No name is looked up and no connection made."""
    monkeypatch.setenv("HTTP_PROXY", "proxy.example:3128")
    monkeypatch.setenv("NO_PROXY", no_proxy)
    assert (proxies.proxy_for("http", host, 8080) is None) == is_exempt


def test_a_private_authority_is_trusted_once_it_is_named(serve, institute, monkeypatch):
    url = serve(context=institute).url
    found = finding(url)
    assert "certificate failed" in found.message and "SSL_CERT_FILE" in found.help
    for path, cause in (("none.pem", "No such file"), (write("empty.pem", "x"), "no certificate")):
        monkeypatch.setenv("SSL_CERT_FILE", str(path))
        assert cause in finding(url).message
    monkeypatch.setenv("SSL_CERT_FILE", "ca.pem")
    assert finding(url).rule == READ


def test_a_certificate_for_another_host_is_refused(serve, institute, monkeypatch):
    monkeypatch.setenv("SSL_CERT_FILE", "ca.pem")
    url = serve(context=institute).url.replace("127.0.0.1", "localhost")
    assert "certificate failed" in finding(url, allow_hosts=["localhost"]).message


@pytest.mark.parametrize("status", [408, 429, 500, 503])
def test_a_passing_fault_is_tried_again_a_few_times(serve, pauses, status):
    assert finding(serve(*[(status, {}, b"")] * 3).url).rule == READ
    assert pauses == [0.5, 1, 2]
    assert str(status) in finding(serve(*[(status, {}, b"")] * 4).url).message


def test_a_lasting_fault_is_not_tried_again(serve, pauses):
    assert ("403" in finding(serve((403, {}, b"")).url).message, pauses) == (True, [])


@pytest.mark.parametrize(
    "drop", [(None, {}, b""), (200, {"Content-Length": "999"}, b"<set")], ids=["at once", "halfway"]
)
def test_a_dropped_connection_is_tried_again(serve, pauses, drop):
    assert finding(serve(drop, drop).url).rule == READ
    assert pauses == [0.5, 1]
    assert "download failed" in finding(serve(*[drop] * 4).url).message


@pytest.mark.parametrize(("status", "rule"), [(401, READ), (403, READ), (404, "unusable-set")])
def test_the_copy_stands_in_during_a_refusal_but_not_for_a_dead_link(serve, status, rule):
    url = serve((200, {}, DEFINITION), (status, {}, b"")).url
    assert [finding(url).rule for _ in range(2)] == [READ, rule]


def test_a_download_asks_for_a_definition_also_after_a_redirect(serve):
    server = serve((303, {"Location": "/tags"}, b""))
    assert finding(server.url).rule == READ
    accepted = [headers["Accept"] for _, headers in server.requests]
    assert len(accepted) == 2
    assert all("text/turtle" in each and "html" not in each for each in accepted)


def test_retry_after_is_honoured_within_the_time_limit(serve, pauses):
    def busy(wish):
        return serve((429, {"Retry-After": wish}, b"")).url

    assert [finding(busy(wish)).rule for wish in ("7", "soon")] == [READ] * 2
    assert "asks to wait 600 seconds" in finding(busy("600")).message
    assert "asks to wait" in finding(busy(formatdate(time.time() + 3600, usegmt=True))).message
    assert pauses == [7, 0.5]
