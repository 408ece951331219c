"""Serves the page, and passes its requests to the routes. The page asks for each update, so none can pile up."""

import json
import socket
import socketserver
import threading
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler
from pathlib import Path
from typing import Any
from urllib.parse import parse_qsl

from emg_console.web.gate import Gate
from emg_core.errors import USER_ERRORS, MyographError

MOST_BODY_BYTES = 8_000_000

_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}
_PAGE = Path(__file__).parents[1] / "page"
_PAGE_FILES = {f"/{file.relative_to(_PAGE).as_posix()}": file for file in _PAGE.rglob("*") if file.suffix in _TYPES}
_PAGE_FILES["/"] = _PAGE_FILES["/index.html"]
_PAGE_POLICY = "default-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
_DATA_POLICY = "default-src 'none'; frame-ancestors 'none'; sandbox"
_NO_TOKEN = "this console needs its token; open the whole address that it printed when it started"


@dataclass(frozen=True)
class Content:
    """Holds an answer that is not JSON."""

    media_type: str
    body: bytes


# It gets the query's or the JSON body's values; any other body is the value "content". It returns JSON or `Content`.
Route = Callable[[dict[str, Any]], Any]


def is_port_free(port: int) -> bool:
    """Return whether a server could listen on this port of loopback."""
    try:
        socket.create_server(("127.0.0.1", port)).close()
    except OSError:
        return False
    return True


class PageServer(socketserver.ThreadingTCPServer):
    """Listens from the moment it is made, and answers each connection on a thread."""

    allow_reuse_address = daemon_threads = True
    request_queue_size = 64

    def __init__(self, address: str, port: int, routes: Mapping[str, Route], token: str = "") -> None:
        """`routes` are named as in "GET /state", and are called on the server's threads."""
        self.address_family = socket.AF_INET6 if ":" in address else socket.AF_INET
        self.routes, self.gate = routes, Gate(address, token)
        self.is_closed = False
        try:
            super().__init__((address, port), _Handler)
        except (OSError, TypeError) as error:
            cause = getattr(error, "strerror", None) or error
            raise MyographError(
                f"the page cannot use port {port} of {address}: {cause}; choose another console_port or address"
            ) from None
        self.port = self.socket.getsockname()[1]
        host = (
            socket.gethostname() if address in ("", "0.0.0.0", "::") else f"[{address}]" if ":" in address else address
        )
        self.url = f"http://{host}:{self.port}/" + (f"?token={self.gate.token}" if self.gate.token else "")
        threading.Thread(target=self.serve_forever, args=(0.05,), daemon=True).start()

    def close(self) -> None:
        """Stop listening, and refuse further requests on open connections."""
        self.is_closed = True
        self.shutdown()
        self.server_close()


class _Handler(BaseHTTPRequestHandler):
    server: PageServer
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True
    timeout = 30

    def handle(self) -> None:
        with suppress(ConnectionError):  # a closed tab
            super().handle()

    def parse_request(self) -> bool:
        """Every method passes here, and so does the request that would open a WebSocket."""
        if not super().parse_request():
            return False
        self._path, _, query = self.path.partition("?")
        self._values: dict[str, Any] = dict(parse_qsl(query))
        # Cookies know no ports, and two consoles on one machine have two tokens.
        self._cookie = f"myograph_{self.server.port}"
        cookies = (part.strip().partition("=") for part in self.headers.get("Cookie", "").split(";"))
        offered = [value for name, _, value in cookies if name == self._cookie]
        offered += [self._values.pop("token", ""), self.headers.get("Authorization", "").removeprefix("Bearer ")]
        if not self.server.gate.is_own(self.headers, self.connection.getsockname()[0]):
            self._refuse(HTTPStatus.FORBIDDEN, "this request comes from another site, or names another host")
        elif not self.server.gate.admits(offered):
            self._refuse(HTTPStatus.FORBIDDEN, _NO_TOKEN)
        elif self.server.is_closed:
            self._refuse(HTTPStatus.SERVICE_UNAVAILABLE, "the graph has ended")
        else:
            return True
        return False

    def do_GET(self) -> None:
        if file := _PAGE_FILES.get(self._path):
            headers = {"Content-Security-Policy": _PAGE_POLICY}
            if token := self.server.gate.token:
                headers["Set-Cookie"] = f"{self._cookie}={token}; Path=/; HttpOnly; SameSite=Strict"
            self._send(HTTPStatus.OK, Content(f"{_TYPES[file.suffix]}; charset=utf-8", file.read_bytes()), headers)
        else:
            self._answer()

    def do_POST(self) -> None:
        length, media_type = self.headers.get("Content-Length", "0"), self.headers.get_content_type()
        if not (length.isascii() and length.isdigit() and len(length) < 12 and int(length) <= MOST_BODY_BYTES):
            self._refuse(HTTPStatus.REQUEST_ENTITY_TOO_LARGE, f"a request may hold {MOST_BODY_BYTES / 1e6:g} MB")
            return
        body = self.rfile.read(int(length))
        if len(body) < int(length):
            self.close_connection = True
        elif media_type == "application/octet-stream":
            self._values["content"] = body
            self._answer()
        elif media_type != "application/json":  # a form on another site can send neither type
            self._refuse(HTTPStatus.UNSUPPORTED_MEDIA_TYPE, "send application/json")
        elif (values := _json_object(body)) is None:
            self._refuse(HTTPStatus.BAD_REQUEST, "the request is not a JSON object")
        else:
            self._values |= values
            self._answer()

    def log_message(self, *_: Any) -> None:
        """The page asks many times a second."""

    def _answer(self) -> None:
        if not (route := self.server.routes.get(f"{self.command} {self._path}")):
            self._refuse(HTTPStatus.NOT_FOUND, "there is no such page")
            return
        try:
            result = route(self._values)
        except USER_ERRORS as error:
            self._send(HTTPStatus.BAD_REQUEST, _as_json({"error": str(error)}))
        else:
            self._send(HTTPStatus.OK, result if isinstance(result, Content) else _as_json(result))

    def _refuse(self, status: HTTPStatus, reason: str) -> None:
        self._send(status, _as_json({"error": reason}), {"Connection": "close"})

    def _send(self, status: HTTPStatus, content: Content, headers: Mapping[str, str] | None = None) -> None:
        self.send_response(status)
        for name, value in {
            "Content-Type": content.media_type,
            "Content-Length": str(len(content.body)),
            "Cache-Control": "no-store",
            "Content-Security-Policy": _DATA_POLICY,
            "Cross-Origin-Resource-Policy": "same-origin",
            "Referrer-Policy": "same-origin",
            "X-Content-Type-Options": "nosniff",
            **(headers or {}),
        }.items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(content.body)


def _as_json(document: Any) -> Content:
    return Content("application/json", json.dumps(document, separators=(",", ":")).encode())


def _json_object(body: bytes) -> dict[str, Any] | None:
    try:
        values = json.loads(body or b"{}")
    except (ValueError, RecursionError):
        return None
    return values if isinstance(values, dict) else None
