"""The console of a running graph, through its requests or in headless Chromium."""

import json
import re
import shutil
import urllib.error
import urllib.request
from contextlib import contextmanager

import pytest
from playwright.sync_api import expect, sync_playwright

from support.graphs import PATIENCE_S

# The page is on loopback, whatever proxy the environment names.
_fetch = urllib.request.build_opener(urllib.request.ProxyHandler({})).open


class Client:
    def __init__(self, program, observer):
        self.address = observer.wait_for(lambda: re.search(r"http://127\.0\.0\.1:\d+/", program.output))[0]
        self._observer = observer

    def get(self, path):
        with _fetch(self.address + path) as response:
            return json.load(response)

    def post(self, path, **values):
        """Why it was refused, or nothing."""
        body, headers = json.dumps(values).encode(), {"Content-Type": "application/json"}
        try:
            _fetch(urllib.request.Request(self.address + path, body, headers)).close()
        except urllib.error.HTTPError as error:
            with error:
                return json.load(error)["error"]
        return ""

    def state_when(self, condition):
        since = 0

        def met():
            nonlocal since
            state = self.get(f"state?since={since}")
            since = state["signals"]["end"] if state["signals"] else 0
            return condition(state) and state

        return self._observer.wait_for(met)


@contextmanager
def open_page(address, script=""):
    """It fails on an error in the page's scripts, and on a request to anywhere else."""
    if not (program := shutil.which("chromium") or shutil.which("google-chrome")):
        pytest.skip("needs a browser: sudo apt install chromium")
    expect.set_options(timeout=1000 * PATIENCE_S)
    errors, requests = [], set()
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program, args=["--no-proxy-server"])
        page = browser.new_page(viewport={"width": 1280, "height": 720})
        page.set_default_timeout(1000 * PATIENCE_S)
        page.on("pageerror", lambda error: errors.append(error.stack))
        page.on("request", lambda request: requests.add(request.url))
        page.add_init_script(script)
        page.goto(address)
        yield page
        browser.close()
    assert not errors
    assert all(url.startswith(address.partition("?")[0]) for url in requests)
