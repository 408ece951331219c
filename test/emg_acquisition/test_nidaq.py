import ctypes.util
import json
import os
import shutil
import subprocess
import time
from contextlib import closing

import numpy as np
import pytest

pytest.importorskip("nidaqmx")
pytest.importorskip("grpc")

from emg_acquisition.live.wiring import load_wiring
from emg_core.errors import MyographError
from emg_core.layout import Channel
from support.amplifiers import Tap, wiring_file
from support.graphs import myograph
from support.ni_server import OVERFLOW, UNPLUGGED, NiServer
from support.paths import ROOT

ONE_PIN = "channels: {biceps: Dev1/ai0}"
TWO_DEVICES = "channels: {a: Dev1/ai1, b: Dev2/ai0, c: Dev1/ai2}\n"
FOLLOWING = TWO_DEVICES + "nidaq: {clock_output: /Dev1/PFI4, clock_inputs: {Dev2: /Dev2/PFI0}}"


@pytest.fixture
def server():
    with closing(NiServer(wires={"/Dev2/PFI0": "/Dev1/PFI4"})) as running:
        yield running


@pytest.fixture
def tap_of(server, tmp_path):
    return lambda wiring=ONE_PIN, **more: Tap(
        source="nidaq", wiring=wiring_file(tmp_path, wiring), **{"address": server.address} | more
    )


def test_pins_are_named_scaled_and_shifted_by_their_delay(server, tap_of):
    wiring = """
    nidaq: {rate_hz: 1000, terminal: NRSE}
    channels:
      biceps: {input: Dev1/ai3, gain: 909}
      acc_x: {input: Dev1/ai2, offset: 1.5, gain: -0.5, unit: g, delay_s: 0.048, terminal: diff, range_v: 10}
    """
    with tap_of(wiring) as tap:
        tap.read()
        (task,) = server.tasks.values()
    assert tap.layout.channels == (Channel("biceps", "emg", "V"), Channel("acc_x", "acc", "g"))
    counts = np.arange(len(tap.sample_counts))
    assert np.array_equal(tap.sample_counts, counts)
    assert np.allclose(tap.column("biceps"), (3 + 1e-6 * counts) / 909, rtol=1e-12)
    assert np.allclose(tap.column("acc_x"), (2 + 1e-6 * (counts + 48) - 1.5) / -0.5, rtol=1e-12)
    assert [(c.terminal_config_raw, c.min_val, c.max_val) for c in task.channels] == [(10078, -5, 5), (10106, -10, 10)]
    assert not server.tasks


def test_the_rate_is_the_one_that_the_device_took_and_stamps_follow_it(server, tap_of):
    with tap_of(rate_hz=2048) as tap:
        tap.read(1.0)
        (task,) = server.tasks.values()
    assert tap.layout.rate_hz == 20e6 / 9765
    acquired_s = task.started_s + (tap.blocks[-1].end_sample - 1) / tap.layout.rate_hz
    assert 0 <= tap.stamps_s[-1] - acquired_s < 0.03


@pytest.mark.parametrize("shares_a_task", [False, True])
def test_two_devices_give_the_same_ticks(server, tap_of, shares_a_task):
    server.chassis = {"Dev1", "Dev2"} if shares_a_task else set()
    with tap_of(TWO_DEVICES if shares_a_task else FOLLOWING) as tap:
        tap.read()
        assert len(server.tasks) == 2 - shares_a_task
    assert tap.layout.names == ("a", "b", "c")
    for name, volts in (("a", 1), ("b", 10), ("c", 2)):
        assert np.allclose(tap.column(name), volts + 1e-6 * tap.sample_counts, rtol=0, atol=1e-9)


def test_the_shipped_wiring_runs():
    path = str(ROOT / "config/amplifiers/nidaq_trigno_analog.yaml")
    with (
        closing(NiServer(devices=("Dev4", "Dev5"), wires={"/Dev5/PFI0": "/Dev4/PFI4"})) as server,
        Tap(source="nidaq", address=server.address, wiring=path) as tap,
    ):
        assert tap.read().layout.names == tuple(load_wiring(path).channels)


@pytest.mark.parametrize(
    ("cause", "counted"),
    [
        (lambda server: server.fail(OVERFLOW), "overflows"),
        (lambda server: server.fail(UNPLUGGED), "disconnections"),
        (lambda server: setattr(server, "short_reads", 1), "short_packets"),
    ],
)
def test_a_fault_is_counted_and_leaves_a_gap(server, tap_of, cause, counted):
    with tap_of() as tap:
        tap.read()
        cause(server)
        tap.recover()
    assert tap.faults == {counted: 1}
    assert len(tap.gaps) == tap.counts["gaps"] == 1
    tap.assert_time_is_kept()


def test_a_pulled_clock_wire_is_one_stall_however_long(server, tap_of):
    with tap_of(FOLLOWING, stall_s=0.3) as tap:
        tap.read()
        wires, server.wires = server.wires, {}
        first = server.tasks["myograph_ai_dev1"]
        tap.wait_for(lambda: server.tasks.get("myograph_ai_dev1", first) is not first)
        assert "wire of its sample clock" in tap.source.error
        server.wires = wires
        tap.recover()
        assert not tap.source.error
    assert tap.faults == {"stalls": 1}
    assert tap.gaps[0] > 0.3 * 2000
    tap.assert_time_is_kept()


def test_after_a_pulled_network_cable_the_task_left_on_the_server_is_cleared(server, tap_of):
    with tap_of(stall_s=0.2) as tap:
        tap.read()
        server.link.clear()
        tap.wait_for(lambda: tap.faults)
        end_s = time.monotonic() + 1.2  # until the call that clears the task is lost too
        tap.wait_for(lambda: time.monotonic() > end_s)
        assert server.tasks
        server.link.set()
        tap.recover()
    assert tap.faults == {"disconnections": 1}
    tap.assert_time_is_kept()


def test_a_second_graph_does_not_take_the_device(tap_of):
    with tap_of() as first, tap_of() as second:
        first.read()
        with pytest.raises(MyographError, match="another graph is reading"):
            second.read()
        assert not first.read().faults


@pytest.mark.parametrize(
    ("wiring", "words"),
    [
        ("channels: {a: Dev7/ai0}", r"Device Specified: Dev7 \(DAQmx error -200220\); check its cable"),
        ("channels: {a: Dev1/ai99}", "Physical Channel Name: ai99.*check the wiring file"),
        ("channels: {a: 'Dev1/ai0:3'}", "not one pin"),
        (TWO_DEVICES, "-201426.*nidaq.clock_inputs"),
        (ONE_PIN + "\nnidaq: {clock_inputs: {Dev1: /Dev1/PFI0}}", "leave out the one that makes the clock"),
        (ONE_PIN + "\nnidaq: {clock_inputs: {Dev3: /Dev3/PFI0}}", "Dev3 under clock_inputs needs a channel"),
    ],
)
def test_wrong_wiring_is_one_line_and_leaves_no_task(server, tap_of, wiring, words):
    with tap_of(wiring) as tap, pytest.raises(MyographError, match=words) as raised:
        tap.read()
    assert "\n" not in str(raised.value)
    assert not server.tasks


def test_a_server_that_has_gone_is_named(server, tap_of):
    server.close()
    with tap_of() as tap, pytest.raises(MyographError, match=f"server for NI Dev1 at {server.address} fails"):
        tap.read()


@pytest.mark.skipif(ctypes.util.find_library("nidaqmx") is not None, reason="the NI-DAQmx driver is installed")
def test_a_missing_driver_gets_its_hint(tap_of):
    with tap_of(address="") as tap, pytest.raises(MyographError, match=r"nidaqmx installdriver.*address:=HOST"):
        tap.read()


@pytest.mark.skipif(ctypes.util.find_library("nidaqmx") is not None, reason="the NI-DAQmx driver is installed")
@pytest.mark.skipif(not shutil.which("cc"), reason="needs a C compiler")
def test_the_local_driver_is_read_through_its_c_interface(tmp_path):
    library, code = tmp_path / "libnidaqmx.so", ROOT / "test/support/nidaqmx_library.c"
    subprocess.run(["cc", "-shared", "-fPIC", f"-Wl,-soname,{library.name}", "-o", library, code], check=True)
    paths = os.pathsep.join([str(tmp_path), os.environ.get("LD_LIBRARY_PATH", "")]).rstrip(os.pathsep)
    wiring = wiring_file(tmp_path, "channels: {a: Dev1/ai5, b: {input: Dev1/ai0, gain: 4}}")
    printed = subprocess.check_output(
        myograph("devices", "nidaq", f"wiring:={wiring}", "--json"), env=os.environ | {"LD_LIBRARY_PATH": paths}
    )
    assert [(c["name"], c["mean"], c["deviation"]) for c in json.loads(printed)["channels"]] == [
        ("a", 1, 0),
        ("b", 0.5, 0),
    ]
