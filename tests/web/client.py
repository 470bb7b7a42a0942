"""Calls the server as the page does."""

import http.client
import json
import time
from contextlib import closing
from typing import NamedTuple
from urllib.parse import urlencode, urlsplit


class Answer(NamedTuple):
    status: int
    headers: http.client.HTTPMessage
    body: bytes

    @property
    def data(self):
        return json.loads(self.body)


class Client:
    def __init__(self, address):
        parts = urlsplit(address)
        self.address = address
        self.port = parts.port
        self.token = parts.query.removeprefix("token=")

    def connect(self):
        return closing(http.client.HTTPConnection("127.0.0.1", self.port, timeout=120))

    def call(self, method, path, body=None, headers=None, **parameters):
        """Given headers take the place of the one with the token."""
        if headers is None:
            headers = {"Authorization": f"Bearer {self.token}"}
        with self.connect() as connection:
            connection.request(method, f"{path}?{urlencode(parameters)}", body, headers)
            response = connection.getresponse()
            return Answer(response.status, response.headers, response.read())

    def drop(self, files, **more):
        """Return a new tab with these files, which are given by name."""
        tab = Tab(self, self.call("POST", "/api/tabs").data["id"])
        for name, content in files.items():
            assert tab.post("files", body=content, name=name, **more).status == 200
        tab.post("check")
        return tab


class Tab:
    def __init__(self, client, id_="corpus"):
        self._client = client
        self._path = f"/api/tabs/{id_}"

    def get(self, action, **parameters):
        return self._client.call("GET", f"{self._path}/{action}", **parameters)

    def post(self, action, **parameters):
        return self._client.call("POST", f"{self._path}/{action}", **parameters)

    def overview(self):
        """Wait until the check is done."""
        deadline = time.monotonic() + 120
        while (overview := self.get("overview").data)["progress"]:
            assert time.monotonic() < deadline
            time.sleep(0.05)
        assert overview["problem"] is None
        return overview

    def fault(self, words, position=0):
        """Return a fault of the cause that has these words, and the parameters that name it."""
        cause = next(each for each in self.overview()["causes"] if words in each["cause"])
        cursor = {"cause": cause["id"], "position": position}
        answer = self.get("fault", **cursor).data
        return answer, {**cursor, "revision": answer["revision"], "index": answer["index"]}

    def decide(self, decision, words, position=0, **more):
        return self.post(decision, **self.fault(words, position)[1], **more)
