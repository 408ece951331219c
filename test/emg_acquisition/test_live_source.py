"""What every amplifier gets, tried with drivers that misbehave on purpose."""

import threading
import time
from contextlib import contextmanager

import numpy as np
import pytest

from emg_acquisition.amplifier import Channel, Connection, Layout, Packet
from emg_acquisition.parameters import AcquisitionSettings
from emg_acquisition.silent_channels import SilentChannels
from emg_core.errors import MyographError
from support.amplifiers import Tap
from support.recordings import block_of, recut

ROWS = np.ones((10, 1))


@pytest.fixture
def tap_of(monkeypatch):
    """A source whose reads give the packets of an iterator."""

    def make(packets, **settings):
        @contextmanager
        def connect(_):
            yield Connection("the device", Layout((Channel("a"),), 1000), lambda: next(packets, Packet(ROWS[:0])))

        monkeypatch.setattr("emg_acquisition.sources.connect_function", lambda _: connect)
        return Tap(source="trigno", **settings)

    return make


def test_a_driver_that_hangs_blocks_nothing_and_is_reported(tap_of):
    release = threading.Event()

    def packets():
        yield Packet(ROWS)
        release.wait()

    with tap_of(packets(), stall_s=0.1) as tap:
        tap.wait_for(lambda: tap.errors)
        assert tap.errors == {"the driver does not return from reading"}
        release.set()
        tap.wait_for(lambda: tap.source.last_fault)
        assert tap.faults == {"stalls": 1}


def test_a_node_that_does_not_poll_loses_the_oldest_samples_as_one_overflow(tap_of):
    may_send, all_sent = threading.Event(), threading.Event()

    def packets():
        yield Packet(ROWS)
        may_send.wait()
        yield from (Packet(np.ones((1000, 1))) for _ in range(12))
        all_sent.set()

    with tap_of(packets(), stall_s=60) as tap:
        tap.read(0.01)
        may_send.set()
        assert all_sent.wait(30)
        tap.read(9.99)
    assert (tap.faults, tap.gaps, tap.blocks[-1].end_sample) == ({"overflows": 1}, [2000], 12010)
    assert max(map(len, tap.blocks)) <= 400


def test_a_packet_of_the_wrong_width_is_never_published(tap_of):
    with tap_of(iter([Packet(ROWS), Packet(np.zeros((10, 2))), Packet(ROWS)])) as tap:
        tap.read(0.02)
    assert (tap.faults, tap.counts["reconnections"], tap.column("a").tolist()) == ({"short_packets": 1}, 1, [1] * 20)


def test_a_drivers_bug_ends_the_source(tap_of):
    with tap_of(1 / n for n in [0]) as tap, pytest.raises(ZeroDivisionError):
        tap.read()


def test_a_wrong_rate_is_measured_and_reported(tap_of):
    start_s = time.monotonic() - 100
    with tap_of((Packet(np.ones((100, 1)), acquired_s=start_s + n / 10.1) for n in range(110)), stall_s=60) as tap:
        tap.wait_for(lambda: "faster than the rate" in tap.source.warning)
    assert tap.counts["clock_drift_ppm"] == 10_000


@pytest.mark.parametrize("size", [1, 7, 1000])
def test_a_second_of_zeros_or_nan_is_reported_until_it_ends(size):
    samples = np.zeros((150, 5))
    samples[49, 0], samples[50, 1], samples[:, 2] = 1, 1, np.nan
    names, silent = ["a", "b", "c", "acc_x", "aux_trigger"], SilentChannels()
    for block in recut([block_of(samples, 100, names)], [size]):
        silent.add(block)
    assert silent.warning == "only zeros on a, acc_x; no values on c"
    silent.add(block_of(np.ones((1, 5)), 100, names))
    assert not silent.warning


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"source": "nidaq"}, "add emg_acquisition.wiring:="),
        ({"source": "brainflow"}, "add emg_acquisition.brainflow_board:="),
        ({"address": "rig"}, "address means nothing to source:=simulator"),
        ({"source": "trigno", "rate_hz": 1000}, "rate_hz means nothing to source:=trigno"),
        ({"source": "lsl", "address": "rig"}, "use nidaq or trigno"),
        ({"source": "brainflow", "brainflow_board": "cyton", "source_options": ("/dev/tty",)}, "write name=value"),
    ],
)
def test_settings_that_cannot_work_are_refused(settings, words):
    with pytest.raises(MyographError, match=words):
        AcquisitionSettings(**settings)
