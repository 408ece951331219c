import http.client
import json
import re
from contextlib import closing
from email.message import Message

import pytest

from emg_console.parameters import ConsoleSettings
from emg_console.web.gate import Gate
from emg_console.web.server import MOST_BODY_BYTES, Content, PageServer
from emg_core.errors import MyographError
from support.paths import ROOT

TOKEN = "a-token-of-some-length"
JSON = {"Content-Type": "application/json"}
WEBSOCKET = {"Connection": "Upgrade", "Upgrade": "websocket", "Sec-WebSocket-Version": "13"}


def serve(token=""):
    def refuse(_):
        raise MyographError("not now")

    calls = []
    routes = {
        "GET /state": lambda values: values,
        "GET /picture": lambda _: Content("image/png", b"dots"),
        "POST /enable": calls.append,
        "POST /refuse": refuse,
    }
    server = PageServer("127.0.0.1", 0, routes, token)
    server.calls = calls
    return closing(server)


@pytest.fixture(scope="module")
def server():
    with serve() as running:
        yield running


def ask(server, method, path, headers=None, body=None):
    with closing(http.client.HTTPConnection(*server.server_address)) as connection:
        connection.request(method, path, body, headers or {})
        with connection.getresponse() as response:
            return response.status, response.headers, response.read()


@pytest.mark.parametrize("method", ["GET", "POST", "PUT", "OPTIONS", "HEAD"])
@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "site.invalid"},
        {"Host": "localhost.site.invalid"},
        {"Host": "localhost:80@site.invalid"},
        {"Host": "site.invalid", "Origin": "http://site.invalid"},
        {"Origin": "http://site.invalid"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
        {"Origin": "http://site.invalid", **WEBSOCKET},
        {"Host": "site.invalid", **WEBSOCKET},
        {"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "image"},
    ],
)
def test_a_foreign_request_gets_403(method, headers, server):
    server.calls.clear()
    assert [ask(server, method, path, JSON | headers)[0] for path in ("/", "/enable", "/nothing")] == [403] * 3
    assert not server.calls


@pytest.mark.parametrize(
    ("path", "headers", "status"),
    [
        ("/", {}, 200),
        ("/", {"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "document"}, 200),
        ("/state", {"Host": "localhost:9000", "Origin": "http://localhost:9000"}, 200),
        ("/state", {"Host": "[::1]:9000"}, 200),
        ("/../parameters.py", {}, 404),
        ("/enable", {}, 404),
    ],
)
def test_only_the_page_itself_is_served(path, headers, status, server):
    assert ask(server, "GET", path, headers)[0] == status


@pytest.mark.parametrize(
    ("headers", "body", "status"),
    [
        (JSON, b'{"a": 1}', 200),
        ({"Content-Type": "text/plain"}, b"{}", 415),
        (JSON, b"[1]", 400),
        (JSON, b"\xff{", 400),
        (JSON, b"[" * 100_000, 400),
        (JSON | {"Content-Length": str(MOST_BODY_BYTES + 1)}, None, 413),
        (JSON | {"Content-Length": "-1"}, None, 413),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_command_is_a_json_object(headers, body, status, server):
    server.calls.clear()
    assert ask(server, "POST", "/enable", headers, body)[0] == status
    assert server.calls == [{"a": 1}] * (status == 200)


def test_a_refusal_gives_its_reason(server):
    status, _, body = ask(server, "POST", "/refuse", JSON)
    assert (status, json.loads(body)) == (400, {"error": "not now"})


def test_stored_content_can_run_no_script(server):
    headers = ask(server, "GET", "/picture")[1]
    assert "sandbox" in headers["Content-Security-Policy"]
    assert headers["X-Content-Type-Options"] == "nosniff"


def test_the_page_loads_nothing_from_elsewhere_and_never_parses_a_name(server):
    assert ask(server, "GET", "/")[1]["Content-Security-Policy"].startswith("default-src 'self';")
    files = [path for path in (ROOT / "src/emg_console/emg_console/page").rglob("*") if path.is_file()]
    assert len(files) > 10
    for path in files:
        assert not re.search(r"https?:(?!//www\.w3\.org/2000/svg)|innerHTML|outerHTML|AdjacentHTML", path.read_text())


@pytest.mark.parametrize("address", ["0.0.0.0", "::", "", "192.0.2.1", "robot.invalid"])
def test_any_address_but_loopback_needs_a_token(address):
    gate = Gate(address)
    assert len(gate.token) >= 32
    assert gate.token != Gate(address).token
    assert [gate.admits(offered) for offered in ([], [""], ["é"], ["", gate.token])] == [False, False, False, True]


def test_off_loopback_the_host_is_the_address_that_was_reached():
    headers = Message()
    headers["Host"] = "192.0.2.1:8765"
    assert [Gate("0.0.0.0").is_own(headers, local) for local in ("192.0.2.1", "192.0.2.2")] == [True, False]


def test_the_default_is_loopback_without_a_token(server):
    assert (ConsoleSettings().address, server.url) == ("127.0.0.1", f"http://127.0.0.1:{server.port}/")
    with pytest.raises(MyographError, match="16 or more"):
        ConsoleSettings(token="short")


def test_the_token_guards_every_path_and_becomes_a_cookie():
    with serve(TOKEN) as server:
        assert server.url.endswith(f"/?token={TOKEN}")
        for method, path in (("GET", "/"), ("GET", "/main.js"), ("GET", "/state?token=wrong"), ("POST", "/enable")):
            assert ask(server, method, path, JSON)[0] == 403
        cookie = ask(server, "GET", f"/?token={TOKEN}")[1]["Set-Cookie"]
        assert "HttpOnly; SameSite=Strict" in cookie
        own = {"Cookie": f"other=1; {cookie.partition(';')[0]}"}
        assert ask(server, "GET", "/state", own)[0] == 200
        assert ask(server, "GET", "/state", own | {"Origin": "http://site.invalid"})[0] == 403


def test_a_taken_port_is_named(server):
    with pytest.raises(MyographError, match=f"port {server.port}"):
        PageServer("127.0.0.1", server.port, {})
