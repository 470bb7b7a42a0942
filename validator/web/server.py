"""Listens on loopback, says where, and stops the workers when the user stops the command."""

import gc
import getpass
import os
import secrets
import signal
import socket
import sys
import threading
import webbrowser
from contextlib import closing, suppress

import uvicorn

from foliavalidator.options import UsageError
from foliavalidator.settings.merging import Settings
from foliavalidator.web.access import AccessControl
from foliavalidator.web.routes import Site
from foliavalidator.web.workers import Workers

HOST = "127.0.0.1"
USUAL_PORT = 8642


class ReviewServer(uvicorn.Server):
    def __init__(self, settings: Settings) -> None:
        self._workers = Workers()
        self._site = Site(settings, self._workers)
        self._socket = _listen(settings.flags.port)
        self.port = port = self._socket.getsockname()[1]
        token = secrets.token_urlsafe(32)
        self.url = f"http://{HOST}:{port}/?token={token}"
        application = AccessControl(self._site.application, token)
        super().__init__(
            uvicorn.Config(
                application,
                lifespan="off",
                ws="none",
                proxy_headers=False,
                server_header=False,
                access_log=False,  # It would show the token.
                log_config=None,
                timeout_graceful_shutdown=5,
            )
        )

    def run_until_stopped(self) -> None:
        with closing(self._socket), closing(self._site), closing(self._workers):
            self._site.start_checking()
            self.run(sockets=[self._socket])

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        self._workers.close()  # This ends the requests that are waiting for a worker.
        await super().shutdown(sockets)
        self._site.close()  # After most signals, nothing runs any more once this has returned.


def run(settings: Settings) -> int:
    gc.enable()  # The command turns it off, which suits only a short run.
    server = ReviewServer(settings)
    with suppress(KeyboardInterrupt):
        print(server.url, flush=True)
        print("The review page is at the address above. Ctrl+C stops it.", file=sys.stderr)
        if advice := _forwarding_advice(server.port):
            print(advice, file=sys.stderr)
        elif not settings.flags.no_browser and _has_own_browser():
            threading.Thread(target=webbrowser.open, args=[server.url], daemon=True).start()
        if sys.platform != "win32" and signal.getsignal(signal.SIGHUP) is signal.SIG_DFL:
            signal.signal(signal.SIGHUP, server.handle_exit)  # The connection has been lost.
        server.run_until_stopped()
    return 0


def _forwarding_advice(port: int) -> str | None:
    """Return how to reach the page from the user's own computer, if this is another one."""
    if not (os.environ.get("SSH_CONNECTION") or os.environ.get("SSH_TTY")):
        return None
    connection = os.environ.get("SSH_CONNECTION", "").split()
    host, ssh_port = connection[2:] if len(connection) == 4 else (socket.gethostname(), "22")
    with suppress(KeyError, OSError):  # The user may have no name.
        host = f"{getpass.getuser()}@{host}"
    option = "" if ssh_port == "22" else f" -p {ssh_port}"
    return (
        "You are logged in over SSH. Run this on your own computer, and open the address there:\n"
        f"    ssh -N -L {port}:localhost:{port}{option} {host}"
    )


def _has_own_browser() -> bool:
    """Without a screen, Python would start a text browser, which cannot show the page."""
    names = ("BROWSER", "DISPLAY", "WAYLAND_DISPLAY")
    return sys.platform in ("win32", "darwin") or any(map(os.environ.get, names))


def _listen(port: int | None) -> socket.socket:
    """Without a given port, take the usual one, or else any that is free."""
    if port is None:
        with suppress(UsageError):
            return _listen(USUAL_PORT)
        port = 0
    listener = socket.socket(socket.AF_INET, socket.SOCK_STREAM, socket.IPPROTO_TCP)
    try:
        if sys.platform != "win32":  # There it would let two servers share the port.
            listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        listener.bind((HOST, port))
        listener.listen()
    except OSError as error:
        listener.close()
        advice = "--port 0 picks a free one"
        raise UsageError(f"cannot use port {port}: {error.strerror}; {advice}") from None
    return listener
