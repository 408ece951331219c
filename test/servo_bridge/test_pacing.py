import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from servo_bridge.pacing import Pacing


def ticks(arrivals, rate_hz=60):
    """The times of the ticks, from (time, topic, stamp in seconds)."""
    pacing, times_s, timer_s = Pacing(rate_hz), [], 0.0
    for arrival_s, topic, stamp_s in arrivals:
        while timer_s <= arrival_s:
            times_s.append(timer_s)
            timer_s += pacing.ticked(timer_s)
        if pacing.is_due(topic, round(1e9 * stamp_s), arrival_s):
            times_s.append(arrival_s)
            timer_s = arrival_s + pacing.ticked(arrival_s)
    return np.array(times_s)


@pytest.mark.parametrize(("step_s", "gap_s"), [(0.025, 0.0125), (0.01, 0.01), (0.032, 0.032 / 3), (0.05, 0.0125)])
def test_each_result_is_answered_at_once_and_the_ticks_stay_even(step_s, gap_s):
    arrivals_s = 0.003 + step_s * np.arange(1, 60)
    times_s = ticks([(time_s, "intent", time_s) for time_s in arrivals_s])
    assert set(arrivals_s[10:]) <= set(times_s)
    assert np.diff(times_s[times_s >= arrivals_s[10]]) == pytest.approx(gap_s)


def test_two_decoders_in_step_share_a_tick_until_one_falls_silent():
    stamps_s = 0.025 * np.arange(1, 41)
    both = [(stamp_s + late_s, topic, stamp_s) for stamp_s in stamps_s for topic, late_s in (("a", 0), ("b", 0.001))]
    times_s = set(ticks([arrival for arrival in both if arrival[1] == "a" or arrival[2] < 0.51]))
    assert set(stamps_s[10:20] + 0.001) <= times_s
    assert not set(stamps_s[10:20]) & times_s
    assert set(stamps_s[30:]) <= times_s


@given(st.lists(st.tuples(st.floats(0, 0.1), st.sampled_from("ab"), st.floats(0, 9)), min_size=1), st.integers(10, 200))
def test_no_input_makes_the_ticks_too_sparse_or_too_dense(inputs, rate_hz):
    waits_s, names, stamps_s = zip(*inputs, strict=True)
    gaps = np.diff(ticks(zip(np.cumsum(waits_s), names, stamps_s, strict=True), rate_hz)) * rate_hz
    assert ((gaps > 0.3999) & (gaps < 1.0001)).all()
