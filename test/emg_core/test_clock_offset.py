import pytest
from hypothesis import given
from hypothesis import strategies as st

from emg_core.clock_offset import EarlyStamps, RoundTrips
from emg_core.freshness import SourceClock

S = 1_000_000_000
DELAYS = st.integers(0, 2 * S)


@given(st.integers(-5 * S, 5 * S), st.lists(st.tuples(DELAYS, DELAYS), min_size=1), DELAYS)
def test_no_offset_and_no_split_of_the_delay_makes_stale_input_fresh(offset_ns, trips, true_age_ns):
    clock = RoundTrips()
    for index, (there_ns, back_ns) in enumerate(trips):
        asked_ns = index * S // 5
        clock.add(asked_ns, asked_ns + there_ns + offset_ns, asked_ns + there_ns + back_ns, index / 5)
    bounds = clock.bounds(index / 5)
    assert bounds.least_s <= offset_ns / S <= bounds.most_s
    assert bounds.certain_s <= abs(offset_ns / S)
    is_fresh = not SourceClock(max(0, bounds.most_s)).staleness((true_age_ns - offset_ns) / S, 0.2)
    assert true_age_ns <= 0.2001 * S or not is_fresh


def test_the_quickest_trip_counts_until_a_clock_is_set_or_the_answers_stop():
    clock = RoundTrips()
    clock.add(0, S // 1000, S // 500, 0.0)
    clock.add(S, S + S // 2, 2 * S, 1.0)
    assert clock.bounds(1.0).most_s == pytest.approx(0.001)
    clock.add(2 * S, 3 * S, 2 * S + S // 500, 1.2)
    assert clock.bounds(1.2).middle_s == pytest.approx(0.999)
    clock.add(3 * S, 3 * S, 2 * S, 1.4)
    assert clock.bounds(1.4).middle_s == pytest.approx(0.999)
    assert clock.bounds(3.3) is None


def test_an_early_stamp_is_remembered_through_a_delay_but_not_once_the_clock_is_set_back():
    stamps = EarlyStamps()
    stamps.add("a", 9 * S, 10 * S, 0.0)
    assert stamps.bounds(0.0) is None
    stamps.add("a", 11 * S, 10 * S, 0.0)
    stamps.add("b", 10 * S, 10 * S, 0.0)
    stamps.add("a", 12 * S, 12 * S, 2.0)
    assert stamps.bounds(2.0).least_s == 1
    assert stamps.bounds(10.1) is None
    stamps.add("a", 22 * S, 21 * S, 11.0)
    stamps.add("a", 21 * S, 21 * S, 11.0)
    assert stamps.bounds(11.0) is None


def test_input_of_unknown_age_is_not_fresh():
    assert "unknown age" in SourceClock(is_awaited=True).staleness(0.0, 0.2)
