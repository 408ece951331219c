"""liblsl listens on every interface, so test_lsl.py runs these tests in a network namespace."""

import threading
import time
from contextlib import ExitStack, closing

import numpy as np
import pytest

from emg_core import topics
from emg_core.errors import MyographError
from emg_core.layout import Channel
from support.amplifiers import Tap
from support.graphs import myograph
from support.network_namespace import is_isolated

if not is_isolated():
    pytest.skip("must run in a network namespace; run test_lsl.py", allow_module_level=True)

import pylsl


class Sender:
    """A real outlet whose every channel reads the sample's own time since `start_s`."""

    def __init__(self, name, kind="EMG", rate_hz=1000, labels=("a", "b"), unit="microvolts", start_s=None, clock_s=0):
        info = pylsl.StreamInfo(name, kind, len(labels), rate_hz, pylsl.cf_double64, f"{name}-id")
        channels = info.desc().append_child("channels")
        for label in labels:
            channels.append_child("channel").append_child_value("label", label).append_child_value("unit", unit)
        self.start_s, self.samples_to_lose, self.is_silent = start_s or pylsl.local_clock(), 0, False
        self._outlet, self._is_open = pylsl.StreamOutlet(info), True
        self._thread = threading.Thread(target=self._send, args=(rate_hz, len(labels), clock_s))
        self._thread.start()

    def _send(self, rate_hz, width, clock_s):
        count = 0
        while self._is_open:
            time.sleep(0.01)
            due = int((pylsl.local_clock() - self.start_s) * rate_hz)
            if self.samples_to_lose:
                count, self.samples_to_lose = count + self.samples_to_lose, 0
            if due > count and not self.is_silent:
                times_s = np.arange(count, due) / rate_hz
                self._outlet.push_chunk(np.tile(times_s[:, None], width).tolist(), clock_s + self.start_s + times_s[-1])
            count = max(count, due)

    def close(self):
        self._is_open = False
        self._thread.join()
        self._outlet = None


@pytest.fixture
def send():
    with ExitStack() as stack:
        yield lambda *arguments, **keywords: stack.enter_context(closing(Sender(*arguments, **keywords)))


def test_stamps_are_the_senders_and_a_slower_stream_is_aligned(send):
    emg = send("arm")
    send("imu", "Accelerometer", 100, ("",), "g", emg.start_s)
    with Tap(source="lsl", lsl_streams=("arm", "imu-id")) as tap:
        tap.read(0.8)
        emg.samples_to_lose = 2
        tap.read(0.3)
    assert tap.layout.channels == (Channel("a", "emg", "uV"), Channel("b", "emg", "uV"), Channel("acc_1", "acc", "g"))
    times_s = tap.column("a")
    assert tap.gaps == [2]
    assert np.allclose(times_s - times_s[0], tap.sample_counts / 1000)
    assert tap.stamps_s[-1] == pytest.approx(emg.start_s + times_s[-1], abs=0.005)
    behind_s = times_s - tap.column("acc_1")
    assert np.nanmin(behind_s) > -0.002
    assert np.nanmedian(behind_s) == pytest.approx(0.005, abs=0.002)


def test_a_lost_and_a_silent_sender_are_found_again_but_no_other_is_taken(send):
    first = send("arm")
    with Tap(source="lsl", stall_s=0.5) as tap:
        tap.read()
        first.close()
        stranger = send("leg")
        tap.wait_for(lambda: any("found LSL leg" in error for error in tap.errors))
        stranger.close()
        second = send("arm")
        tap.recover()
        second.is_silent = True
        tap.wait_for(lambda: tap.counts["stalls"])
    assert tap.faults == {"disconnections": 1, "stalls": 1}
    assert len(tap.gaps) == 1
    tap.assert_time_is_kept()


def test_a_doubtful_choice_is_refused(send):
    send("left")
    send("right")
    markers = pylsl.StreamOutlet(pylsl.StreamInfo("cues", "Markers", 1, 0, pylsl.cf_string, "cues"))
    cases = {(): "more than one LSL stream is of type EMG", ("cues",): "regular rate", ("lft",): r"seen: .*left \(EMG"}
    with ExitStack() as stack:
        taps = [stack.enter_context(Tap(source="lsl", lsl_streams=streams)) for streams in cases]
        for tap in taps:
            tap.source.poll(0)
        for tap, words in zip(taps, cases.values(), strict=True):
            with pytest.raises(MyographError, match=words):
                tap.read()
    del markers


def test_a_graph_stamps_a_sender_that_uses_the_wrong_clock(send, observer, start):
    send("arm", labels=("a", "b\x01"), clock_s=1.7e9)
    blocks = observer.collect(topics.RAW)
    start(myograph("run", "hand", "source:=lsl", "only:=emg_acquisition"))
    ages_s = []
    observer.node.create_subscription(
        topics.RAW.message_type,
        topics.RAW.name,
        lambda block: ages_s.append(time.time() - block.header.stamp.sec - block.header.stamp.nanosec / 1e9),
        100,
    )
    observer.wait_for(lambda: blocks and len(ages_s) > 50 and min(ages_s) < 0.1)
    assert blocks[0].channel_names == ["a", "b"]
    assert min(ages_s) > 0
