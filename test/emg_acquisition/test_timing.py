"""Stamps, gaps and alignment, on made-up arrival times."""

import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from emg_acquisition.amplifier import Channel, DeviceFault, Layout, Packet
from emg_acquisition.live.alignment import Aligner
from emg_acquisition.live.timeline import Timeline

RATE_HZ, ROWS = 1000, 10


def feed(timeline, packets, arrivals_s):
    """Each row holds its true number. Returns the stretches."""
    return [
        stretch
        for number, arrived_s in zip(packets, np.maximum.accumulate(arrivals_s), strict=True)
        for stretch in timeline.add(Packet(ROWS * number + np.arange(ROWS, dtype=float)[:, None]), arrived_s)
    ]


def acquired_s(packets, drift=0.0):
    return 5000 + (ROWS * (np.asarray(packets) + 1) - 1) / RATE_HZ / (1 + drift)


def miscounts(stretches):
    return np.array([stretch.first_sample - stretch.samples[0, 0] for stretch in stretches])


@pytest.mark.parametrize("drift", [-0.01, -1e-4, 0, 1e-4, 0.01])
def test_stamps_follow_a_drifting_clock_through_jitter_and_stalls(drift):
    packets = np.arange(9000)
    true_s = acquired_s(packets, drift)
    delays_s = np.random.default_rng(1).exponential(0.004, len(packets))
    delays_s[::701] += 0.3
    timeline = Timeline(RATE_HZ)
    stretches = feed(timeline, packets, true_s + delays_s)
    errors_s = [stretch.newest_s for stretch in stretches] - true_s
    assert not miscounts(stretches).any()
    assert np.abs(errors_s[500:]).max() < 0.001
    assert timeline.clock.drift == pytest.approx(drift, abs=5e-6)


@given(st.integers(8, 300), st.integers(1, 400), st.integers(0, 99))
def test_an_unreported_loss_becomes_a_gap_where_it_happened(lost, at, seed):
    packets = np.r_[0:at, at + lost : at + lost + 100]
    delays_s = np.random.default_rng(seed).uniform(0, 0.003, len(packets))
    stretches = feed(Timeline(RATE_HZ), packets, acquired_s(packets) + delays_s)
    assert len(stretches) == len(packets)
    assert not miscounts(stretches)[:at].any()
    assert np.abs(miscounts(stretches)[at:]).max() <= 4


def test_a_backlog_that_drains_slowly_is_no_gap_and_keeps_its_old_stamps():
    packets = np.arange(900)
    delays_s = np.r_[np.zeros(100), np.linspace(1, 0, 400), np.zeros(400)]
    stretches = feed(Timeline(RATE_HZ), packets, acquired_s(packets) + delays_s)
    assert not miscounts(stretches).any()
    assert np.allclose([stretch.newest_s for stretch in stretches], acquired_s(packets), rtol=0, atol=0.02)


def test_a_device_that_reports_its_losses_is_only_late_and_then_stalled():
    timeline, packets = Timeline(RATE_HZ, reports_losses=True), np.arange(1000)
    arrivals_s = acquired_s(packets) + 0.4 * (packets >= 100)
    stretches = feed(timeline, packets[:500], arrivals_s[:500])
    assert np.allclose([stretch.newest_s for stretch in stretches], acquired_s(packets[:500]), rtol=0, atol=1e-6)
    with pytest.raises(DeviceFault, match=r"0\.40 s late"):
        feed(timeline, packets[500:], arrivals_s[500:])


@pytest.mark.parametrize(("outage", "first_sample"), [(250, 2600), (0, 101)])
def test_the_time_of_a_reconnection_is_counted(outage, first_sample):
    timeline = Timeline(RATE_HZ)
    feed(timeline, range(10), acquired_s(range(10)))
    timeline.reconnect()
    assert feed(timeline, [0], acquired_s([10 + outage]))[0].first_sample == first_sample


def test_a_devices_own_count_splits_a_packet_and_must_rise():
    timeline = Timeline(RATE_HZ)
    stretches = timeline.add(Packet(np.zeros((4, 1)), np.array([70, 71, 75, 76])), 9.0)
    assert [(s.first_sample, len(s.samples), round(s.newest_s, 6)) for s in stretches] == [(0, 2, 8.995), (5, 2, 9.0)]
    with pytest.raises(DeviceFault, match="went back"):
        timeline.add(Packet(np.zeros((1, 1)), np.array([76])), 9.1)


SLOW = Layout((Channel("acc_x", "acc"),), 100)


def add_both(aligner, emg_counts, slow_counts):
    emg_counts, slow_counts = np.array(emg_counts, float), np.array(slow_counts, float)
    aligner.add_other(0, slow_counts / 100, slow_counts[:, None])
    return aligner.add_emg(emg_counts / 1000, emg_counts[:, None])[1]


@given(st.lists(st.tuples(st.integers(0, 40), st.integers(0, 4)), min_size=1, max_size=30))
def test_alignment_does_not_depend_on_how_the_streams_arrive(sizes):
    aligner = Aligner([SLOW], stall_s=10, most_wait_s=10)
    edges = np.cumsum([(0, 0), *sizes, (1, 200)], axis=0)
    rows = np.vstack([add_both(aligner, range(a[0], b[0]), range(a[1], b[1])) for a, b in itertools.pairwise(edges)])
    assert rows.tolist() == [[count, count // 10] for count in range(edges[-1][0])]


def test_a_silent_stream_is_awaited_then_held_then_nan_then_a_fault():
    aligner = Aligner([SLOW], stall_s=1)
    assert len(add_both(aligner, range(40), [0])) == 10
    rows = add_both(aligner, range(40, 500), [])
    assert len(rows) == pytest.approx(440, abs=1)
    assert (rows[:190, 1] == 0).all()
    assert np.isnan(rows[191:, 1]).all()
    with pytest.raises(DeviceFault, match="no samples of acc_x"):
        add_both(aligner, range(500, 1100), [])
