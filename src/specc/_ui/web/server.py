"""Serves the page on loopback, and to no page but itself."""

import json
import sys
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler
from importlib.resources import files
from queue import Empty, SimpleQueue
from socketserver import ThreadingTCPServer
from threading import Thread
from urllib.parse import quote

from specc._source.decoding import MAX_BYTES
from specc._source.diagnostics import Diagnostic, InputError
from specc._ui.failures import interpret
from specc._ui.web.desk import Desk
from specc._ui.web.requests import BadRequest, Request

ADDRESS = "127.0.0.1"
# Room for the largest script, in base64.
MAX_REQUEST_BYTES = MAX_BYTES * 3 // 2

_TYPES = {"html": "text/html", "css": "text/css", "js": "text/javascript", "svg": "image/svg+xml"}
_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self';"
        " connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
    ),
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "X-Frame-Options": "DENY",
    "Cache-Control": "no-store",
}


class Server(ThreadingTCPServer):
    """Each connection has a thread, as browsers keep idle ones. All work is done in `run`."""

    daemon_threads = True
    request_queue_size = 64
    # On Windows it would let two servers share a port.
    allow_reuse_address = sys.platform != "win32"

    def __init__(self, desk: Desk, port: int) -> None:
        try:
            super().__init__((ADDRESS, port), _Handler)
        except OSError as error:
            message = f"cannot listen on port {port}: {error.strerror}"
            raise InputError(
                Diagnostic(message, hint="without --port, any free one is taken")
            ) from None
        self.desk = desk
        port = self.server_address[1]
        self.url = f"http://{ADDRESS}:{port}/"
        # A browser leaves out the default port.
        suffixes = [f":{port}", *[""] * (port == 80)]
        self.hosts = {name + suffix for name in (ADDRESS, "localhost") for suffix in suffixes}
        self.files = _static_files()
        self._jobs: SimpleQueue[tuple[Callable[[], object], Future[object]]] = SimpleQueue()

    def run(self) -> None:
        """Until interrupted. Call it in the main thread, whose stack is deep enough for models."""
        Thread(target=self.serve_forever, args=(0.1,), daemon=True).start()
        try:
            while True:
                # Not every system interrupts a wait that has no end.
                with suppress(Empty):
                    job, answer = self._jobs.get(timeout=0.5)
                    try:
                        answer.set_result(job())
                    except Exception as error:
                        answer.set_exception(error)
        finally:
            self.shutdown()

    def result_of(self, job: Callable[[], object]) -> object:
        answer: Future[object] = Future()
        self._jobs.put((job, answer))
        return answer.result()


def _static_files() -> dict[str, tuple[str, bytes]]:
    found = {
        f"/{file.name}": (kind, file.read_bytes())
        for file in files(__package__).joinpath("static").iterdir()
        if (kind := _TYPES.get(file.name.rpartition(".")[2]))
    }
    return found | {"/": found["/index.html"]}


class _Handler(BaseHTTPRequestHandler):
    server: Server
    timeout = 30

    def handle(self) -> None:
        # The page may be closed at any moment.
        with suppress(ConnectionError):
            super().handle()

    def parse_request(self) -> bool:
        """Turns strangers away, whatever their method."""
        if not super().parse_request():
            return False
        if not self._is_from_the_page():
            self._refuse(HTTPStatus.FORBIDDEN, f"only the page at {self.server.url} is served")
            return False
        return True

    def _is_from_the_page(self) -> bool:
        hosts = [each.lower() for each in self.headers.get_all("Host", [])]
        return (
            len(hosts) == 1
            and hosts[0] in self.server.hosts
            and self.path.startswith("/")
            and all(each == f"http://{hosts[0]}" for each in self.headers.get_all("Origin", []))
            and self.headers.get("Sec-Fetch-Site", "none") in ("none", "same-origin")
        )

    def do_GET(self) -> None:
        desk, path = self.server.desk, self.path.partition("?")[0]
        if path in self.server.files:
            self._send(HTTPStatus.OK, *self.server.files[path])
        elif path == "/state":
            self._answer(desk.opening)
        elif path == "/trace":
            text = str(self.server.result_of(desk.trace))
            name = quote(f"{desk.title}.trace", safe="", errors="replace")
            saving = {"Content-Disposition": f"attachment; filename*=UTF-8''{name}"}
            self._send(HTTPStatus.OK, "text/plain", text.encode(errors="replace"), saving)
        else:
            self._refuse(HTTPStatus.NOT_FOUND, "there is no such page")

    do_HEAD = do_GET

    def do_POST(self) -> None:
        length = self.headers.get("Content-Length", "")
        if self.path != "/act":
            self._refuse(HTTPStatus.NOT_FOUND, "there is no such page")
        elif self.headers.get_content_type() != "application/json":
            self._refuse(HTTPStatus.UNSUPPORTED_MEDIA_TYPE, "expected application/json")
        elif not length.isdecimal():
            self._refuse(HTTPStatus.LENGTH_REQUIRED, "expected a Content-Length")
        elif int(length) > MAX_REQUEST_BYTES:
            self._refuse(HTTPStatus.REQUEST_ENTITY_TOO_LARGE, "this request is too large")
        else:
            body = self.rfile.read(int(length))
            self._answer(lambda: self.server.desk.act(Request(body)))

    def _answer(self, job: Callable[[], object]) -> None:
        try:
            answer = self.server.result_of(job)
        except BadRequest as error:
            self._refuse(HTTPStatus.BAD_REQUEST, str(error))
        except Exception as error:
            self._refuse(HTTPStatus.INTERNAL_SERVER_ERROR, interpret(error)[1][0].message)
        else:
            self._send(HTTPStatus.OK, "application/json", json.dumps(answer).encode())

    def _refuse(self, status: HTTPStatus, reason: str) -> None:
        self._send(status, "text/plain", reason.encode(errors="replace"))

    def _send(
        self, status: HTTPStatus, kind: str, body: bytes, more: dict[str, str] | None = None
    ) -> None:
        self.send_response(status)
        described = {"Content-Type": f"{kind}; charset=utf-8", "Content-Length": str(len(body))}
        for name, value in (_HEADERS | described | (more or {})).items():
            self.send_header(name, value)
        self.end_headers()
        if self.command != "HEAD":
            self.wfile.write(body)

    def log_message(self, format: str, *args: object) -> None:
        """The terminal shows the address alone."""
