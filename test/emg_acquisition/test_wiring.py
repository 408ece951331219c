from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from emg_acquisition.amplifier import Channel, Connection, Layout
from emg_acquisition.live.routing import Router
from emg_acquisition.live.timeline import SampleChunk
from emg_acquisition.live.wiring import NidaqWiring, WiredChannel, Wiring, load_wiring
from emg_acquisition.sources._address import host_and_port
from emg_core.errors import MyographError
from emg_core.settings import rules
from support.amplifiers import wiring_file
from support.paths import ROOT

STORED = str(ROOT / "test/stored/v1/wiring.yaml")
DEVICE = Connection("the device", Layout((Channel("Dev2/ai0", unit="V"), Channel("Dev1/ai0", unit="V")), 1000), None)


def test_the_stored_wiring_means_what_it_did():
    wiring = load_wiring(STORED)
    assert wiring.nidaq == NidaqWiring(1000, "nrse", 2.5, "/Dev1/PFI4", {"Dev2": "/Dev2/PFI0"})
    assert (wiring.channels["tilt"].terminal, wiring.channels["tilt"].range_v) == ("diff", 10)
    router = Router(DEVICE, wiring)
    assert router.layout.channels == (Channel("biceps", "emg", "V"), Channel("tilt", "acc", "g"))
    routed = router.route(SampleChunk(0, np.array([[0, 7], [0, 8], [2.5, 9]]), 1.0))
    assert (routed.first_sample, routed.samples.tolist(), routed.newest_s) == (0, [[7, 2]], 0.998)


@given(st.lists(st.tuples(st.integers(1, 6), st.sampled_from([0, 0, 1, 5])), max_size=30))
def test_a_delay_never_reaches_across_a_gap(sizes_and_gaps):
    router, start, sent, given_out = Router(DEVICE, load_wiring(STORED)), 0, set(), []
    for size, gap in sizes_and_gaps:
        counts = start + gap + np.arange(size)
        start, sent = counts[-1] + 1, sent | set(counts)
        routed = router.route(SampleChunk(counts[0], np.column_stack([1.5 + counts / 2, counts]), 0.0))
        assert routed.samples.tolist() == [[n, n + 2] for n in routed.first_sample + np.arange(len(routed.samples))]
        given_out += routed.samples[:, 0].tolist()
    assert given_out == sorted(n for n in sent if {n + 1, n + 2} <= sent)


@pytest.mark.parametrize(
    "change",
    [
        {"description": "another device"},
        {"layout": replace(DEVICE.layout, rate_hz=2000)},
        {"layout": Layout((Channel("Dev1/ai0", unit="mV"),), 1000)},
    ],
)
def test_a_reconnection_must_find_the_same_stream(change):
    with pytest.raises(MyographError, match="the graph began on the device"):
        Router(DEVICE, None).connect(replace(DEVICE, **change))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "no channels"),
        ("channels:", "channels must hold lines"),
        ("channels: [a, b]", "channels must hold lines"),
        ("channel: {a: p}", "did you mean 'channels'"),
        ("channels: {a: {gain: 2}}", "channels.a: it has no input"),
        ("channels: {a: {input: p, gain: 0}}", "gain must not be 0"),
        ("channels: {a: {input: p, gain: .inf}}", "gain must be a number"),
        ("channels: {a: {input: p, delay_s: 48}}", "delay_s must be from 0 to 0.5"),
        ("channels: {a: {input: p, kind: accel}}", "did you mean 'acc'"),
        ("channels: {a: p, b: P}", "a and b are both on P"),
        ("channels: {a: p, a: q}", "given twice"),
        ("channels: {'': p}", "cannot name a channel"),
        ("channels: {a: p}\nnidaq: {terminal: nsre}", "unknown terminal 'nsre'"),
        ("format_version: 2", "upgrade Myograph"),
    ],
)
def test_a_mistake_is_named_with_its_file(tmp_path, text, words):
    with pytest.raises(MyographError, match=rf"wiring\.yaml.*{words}"):
        load_wiring(wiring_file(tmp_path, text))


def test_the_shipped_files_load_and_every_setting_is_described():
    assert all(load_wiring(str(path)).channels for path in (ROOT / "config/amplifiers").glob("*.yaml"))
    rows = (ROOT / "docs/amplifiers.md").read_text().splitlines()
    for kind in (Wiring, WiredChannel, NidaqWiring):
        for name, rule in rules(kind).items():
            assert any(f"{name}`" in row and rule.description in row for row in rows), name


def test_addresses():
    texts = ("rig", "rig:7", "127.0.0.1", "[::1]:7")
    assert [host_and_port(text, 5) for text in texts] == [("rig", 5), ("rig", 7), ("127.0.0.1", 5), ("::1", 7)]
    for text in ("http://rig", "rig:70000", "rig:x", ":7", "::1", "me@rig", "a..b", "rig/path", "my rig"):
        with pytest.raises(MyographError, match="not an address"):
            host_and_port(text, 5)
