"""Serves the page and its data, to this machine only."""

import json
import socket
import threading
from collections.abc import Callable, Mapping
from contextlib import suppress
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from typing import Any

from emg_core.errors import MyographError

_ADDRESS = "127.0.0.1"
_OWN_HOSTS = (_ADDRESS, "localhost")
_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript"}
_PAGE_FILES = {f"/{file.name}": file for file in (Path(__file__).parent / "page").iterdir() if file.suffix in _TYPES}
_PAGE_FILES["/"] = _PAGE_FILES["/index.html"]


def is_port_free(port: int) -> bool:
    try:
        socket.create_server((_ADDRESS, port)).close()
    except OSError:
        return False
    return True


class PageServer(ThreadingHTTPServer):
    def __init__(self, port: int, documents: Mapping[str, Callable[[], Any]]) -> None:
        """`documents` gives the JSON at each path. They are called on the server's threads."""
        try:
            super().__init__((_ADDRESS, port), _Handler)
        except OSError as error:
            raise MyographError(
                f"the page cannot use port {port}: {error.strerror}; choose another console_port"
            ) from None
        self.documents = documents
        self.url = f"http://{_ADDRESS}:{self.server_port}/"
        threading.Thread(target=self.serve_forever, args=(0.05,), daemon=True).start()

    def close(self) -> None:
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

    def do_GET(self) -> None:
        path = self.path.partition("?")[0]
        if not self._is_own_request():
            self.send_error(HTTPStatus.FORBIDDEN)
        elif path in _PAGE_FILES:
            self._send(_TYPES[_PAGE_FILES[path].suffix], _PAGE_FILES[path].read_bytes())
        elif path in self.server.documents:
            self._send("application/json", json.dumps(self.server.documents[path](), separators=(",", ":")).encode())
        else:
            self.send_error(HTTPStatus.NOT_FOUND)

    def log_message(self, *_: Any) -> None:
        """The page asks many times a second."""

    def _is_own_request(self) -> bool:
        """Another site must not read a person's muscle signals, also not by pointing its name at this machine."""
        host = self.headers.get("Host", "")
        # Any port will do, so that an SSH tunnel works.
        return host.partition(":")[0] in _OWN_HOSTS and self.headers.get("Origin") in (None, f"http://{host}")

    def _send(self, content_type: str, body: bytes) -> None:
        self.send_response(HTTPStatus.OK)
        self.send_header("Content-Type", f"{content_type}; charset=utf-8")
        self.send_header("Content-Length", str(len(body)))
        self.send_header("Cache-Control", "no-store")
        self.send_header("Content-Security-Policy", "default-src 'self'; img-src data:; frame-ancestors 'none'")
        self.send_header("X-Content-Type-Options", "nosniff")
        self.end_headers()
        self.wfile.write(body)
