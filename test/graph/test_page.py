import json
import os
import re
import shutil
import subprocess
import urllib.request
from dataclasses import replace

import pytest

from myograph.api import load_model
from support.graphs import myograph

# The page is on loopback, whatever proxy the environment names.
fetch = urllib.request.build_opener(urllib.request.ProxyHandler({})).open


def page_address(program, observer):
    return observer.wait_for(lambda: re.search(r"http://127\.0\.0\.1:\d+/", program.output))[0]


def state_at(address):
    with fetch(f"{address}state") as response:
        return json.load(response)


def test_without_rviz_the_demo_serves_a_moving_arm(observer, start):
    address = page_address(start(myograph("demo", "console_port:=0")), observer)
    first = observer.wait_for(lambda: (state := state_at(address))["target"] and state["poses"] and state)
    observer.wait_for(
        lambda: (
            (state := state_at(address))["poses"] not in (None, first["poses"]) and state["path"] and state["intent"]
        )
    )


def test_a_browser_shows_the_graph_and_keeps_names_as_text(models, observer, start, tmp_path):
    if not (browser := shutil.which("chromium") or shutil.which("google-chrome")):
        pytest.skip("needs a browser: sudo apt install chromium")
    replace(load_model(models["intent"]), outputs=("<b>open</b>", "power_grip", "rest")).save(tmp_path / "model")
    graph = start(myograph("run", "arm", "intent_model:=model", "console:=true", "console_port:=0"))
    address = page_address(graph, observer)
    observer.wait_for(lambda: state_at(address)["intent"])
    quiet = [
        "--disable-gpu",
        "--no-first-run",
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
        "--disable-quic",
    ]
    command = [
        browser,
        "--headless",
        *quiet,
        f"--user-data-dir={tmp_path / 'browser'}",
        "--virtual-time-budget=500",
        "--dump-dom",
        address,
    ]
    command += ["--no-sandbox"] if os.geteuid() == 0 else []

    def shown_page():
        page = subprocess.run(command, capture_output=True, text=True, timeout=60, check=True).stdout
        return page if 'data-state="moving"' in page and "14 channels at 1000 Hz" in page else None

    page = observer.wait_for(shown_page)
    assert "&lt;b&gt;open&lt;/b&gt;" in page
    assert '<span id="simulated" class="badge">' in page
