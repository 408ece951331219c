import json
import os
import re
import socket
import subprocess
import sys
import threading
import time
from contextlib import closing, suppress

import numpy as np
import pytest

from emg_core.errors import MyographError
from myograph.graph.description import describe_graph
from support.amplifiers import wiring_file
from support.graphs import myograph
from support.paths import ROOT
from support.plugins import install_plugin
from support.trigno_server import Sensor, TrignoServer


def run_with(folder, *words):
    environment = os.environ | {"PYTHONPATH": os.pathsep.join([str(folder), os.environ.get("PYTHONPATH", "")])}
    return subprocess.run(myograph(*words), env=environment, capture_output=True, text=True, timeout=60, check=False)


def test_the_list_says_why_a_source_cannot_be_used(tmp_path):
    (tmp_path / "pylsl.py").write_text("raise RuntimeError('LSL binary library file was not found.\\nMore advice')")
    (tmp_path / "nidaqmx.py").write_text("raise ModuleNotFoundError(\"No module named 'nidaqmx'\")")
    install_plugin(tmp_path, "broken", "import absent", "[myograph.sources]\nmine = broken:connect\n")
    sources = {s["name"]: s for s in json.loads(run_with(tmp_path, "devices", "--json").stdout)["sources"]}
    assert [sources[name]["usable"] for name in ("simulator", "file", "trigno")] == [True] * 3
    for name, words in {
        "nidaq": "run: pip install 'nidaqmx[grpc]'",
        "lsl": "(LSL binary library file was not found); run: pip install --force-reinstall 'pylsl'",
        "mine": "No module named 'absent'",
    }.items():
        assert not sources[name]["usable"]
        assert words in sources[name]["note"]


def test_listing_opens_no_socket_and_no_device():
    script = """
import os, pathlib, sys
from myograph.cli import main
def refuse(event, arguments):
    assert event not in ("socket.connect", "socket.sendto", "socket.bind", "socket.getaddrinfo"), event
sys.addaudithook(refuse)
before = set(os.listdir("/proc/self/fd"))
assert main(["devices"]) == 0
assert set(os.listdir("/proc/self/fd")) == before
"""
    result = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=False)
    assert (result.returncode, result.stderr) == (0, "")
    assert re.search(r"^trigno +yes", result.stdout, re.MULTILINE)


def test_trying_a_device_shows_its_channels_and_the_silent_ones(cli):
    with closing(TrignoServer({1: Sensor(1, aux_units=()), 2: Sensor(2, aux_units=(), is_legacy=True)})) as server:
        printed = cli("devices", "trigno", f"emg_acquisition.address:={server.address}")
    assert "at 2000 Hz" in printed
    assert re.search(r"^emg1 +emg +V +1\.0", printed, re.MULTILINE)
    assert printed.endswith("warning: only zeros on emg2\n")


@pytest.mark.parametrize(
    ("words", "line"),
    [(["trigo"], "did you mean 'trigno'"), (["file"], "not a device"), (["lsl", "stream:=a"], "'lsl_streams'")],
)
def test_a_mistake_is_one_line(cli_error, words, line):
    assert line in cli_error("devices", *words)


def test_the_manuals_own_source_runs(tmp_path):
    page = (ROOT / "docs/own_source.md").read_text()
    (code,) = re.findall(r"```python\n(.*?)```", page, re.DOTALL)
    group, name, target = re.search(r'entry-points\."(.*)"\]\n(\w+) = "(.*)"', page).groups()
    install_plugin(tmp_path, target.partition(":")[0], code, f"[{group}]\n{name} = {target}\n")

    def serve(listener):
        with listener.accept()[0] as link, suppress(ConnectionError):
            for _ in range(6000):
                time.sleep(0.01)
                link.sendall(np.tile([100, -200], 10).astype("<i2").tobytes())

    with socket.create_server(("127.0.0.1", 0)) as listener:
        listener.settimeout(60)
        (thread := threading.Thread(target=serve, args=(listener,))).start()
        words = "address:=127.0.0.1", f"source_options:=port={listener.getsockname()[1]}", "--json"
        result = run_with(tmp_path, "devices", name, *words)
        thread.join()
    assert result.returncode == 0, result.stderr
    channels = json.loads(result.stdout)["channels"]
    assert [(c["name"], c["unit"], c["mean"]) for c in channels] == [("flexors", "uV", 50), ("extensors", "uV", -100)]


def test_wiring_that_lacks_a_models_channel_is_refused_before_any_node_starts(models, tmp_path):
    wiring = wiring_file(tmp_path, "channels: {biceps: Dev1/ai0}")
    with pytest.raises(MyographError, match=r"needs the channels sim_.*wiring\.yaml has biceps"):
        describe_graph(
            "hand", {"source": "nidaq", "emg_acquisition.wiring": wiring, "intent_model": str(models["hand"])}
        )
