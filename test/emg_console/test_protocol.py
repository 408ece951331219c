from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from emg_console.training.kinds import KINDS, make_plan
from emg_console.training.protocol import Protocol
from emg_console.training.reaches import PoseHistory
from emg_core.errors import MyographError
from support.recordings import block_of, column, recut, sample_counts

# Each sample's value is its own count. A step is 100 samples of countdown, 50 without a label and 500 with one.
STREAM = block_of(np.arange(5000.0)[:, None], stamp_ns=1_700_000_004_999_000_000)
TIMES = {"prepare_s": 0.1, "settle_s": 0.05, "sample_s": 0.5, "order": "fixed", "repetitions": 2}


def protocol_of(kind="intent", classes="rest,grip", track=None):
    plan = make_plan(kind, TIMES | {"classes": classes})
    return Protocol(plan, KINDS[plan.kind].steps(plan), STREAM.layout, track)


def values_of(repetition):
    return column(repetition.recording, "samples")[:, 0].tolist()


@given(st.lists(st.integers(1, 2000), min_size=1, max_size=5).filter(lambda sizes: sum(sizes) > 20))
def test_labels_fall_on_the_same_samples_however_the_stream_is_cut(sizes):
    protocol = protocol_of()
    done = [its for block in recut([STREAM], sizes) for its in protocol.push(block)]
    assert [its.step for its in done] == [0, 1, 2, 3]
    for its, name in zip(done, ["rest", "grip"] * 2, strict=True):
        assert values_of(its) == list(range(650 * its.step + 100, 650 * its.step + 650))
        assert column(its.recording, "labels").tolist() == [""] * 50 + [name] * 500
    assert protocol.finished


def test_the_wearer_rests_during_the_countdown():
    protocol, seen = protocol_of(classes="grip"), []
    for block in recut([STREAM.cut(0, 180)], [60]):
        protocol.push(block)
        seen.append(((prompt := protocol.prompt()).phase, prompt.label, prompt.name, prompt.left_s))
    assert seen == [
        ("preparing", "rest", "grip", 0.04),
        ("settling", "grip", "grip", 0.53),
        ("sampling", "grip", "grip", 0.47),
    ]


def test_a_pause_drops_the_present_repetition_and_going_back_records_one_again():
    protocol = protocol_of()
    protocol.push(STREAM.cut(0, 1000))
    protocol.pause()
    assert not protocol.push(STREAM.cut(1000, 2000))
    assert protocol.prompt().label == "rest"
    protocol.resume()
    (second,) = protocol.push(STREAM.cut(2000, 2700))
    protocol.go_to(protocol.step - 1)
    (again,) = protocol.push(STREAM.cut(2700, 3400))
    assert [(its.step, values_of(its)[0]) for its in (second, again)] == [(1, 2100), (1, 2800)]


def test_a_short_gap_stays_a_gap():
    protocol = protocol_of()
    (done,) = protocol.push(STREAM.cut(0, 300)) + protocol.push(STREAM.cut(320, 700))
    assert values_of(done) == [100 + count for count in sample_counts(done.recording)]
    assert len(values_of(done)) == 530


@pytest.mark.parametrize("after", [STREAM.cut(500, 1200), replace(STREAM.cut(300, 1000), segment=1)])
def test_a_long_gap_or_a_new_trial_starts_the_repetition_again(after):
    protocol = protocol_of()
    protocol.push(STREAM.cut(0, 300))
    assert not protocol.push(after.cut(0, 10))
    assert "broke off" in protocol.note
    (done,) = protocol.push(after.cut(10, 700))
    assert (done.step, values_of(done)[0]) == (0, after.first_sample + 100)


def test_other_channels_pause_the_take():
    protocol = protocol_of()
    assert not protocol.push(block_of(np.zeros((5000, 2))))
    assert protocol.paused


def test_a_cued_reach_goes_out_holds_and_returns():
    (done,) = protocol_of("trajectory", "right").push(STREAM.cut(0, 650))
    positions = column(done.recording, "positions")
    assert positions[[0, 50, 125, 200, 300, 375, 549], 1] == pytest.approx([0, 0, -0.075, -0.15, -0.15, -0.075, 0])
    assert not positions[:, [0, 2]].any()


def test_a_trackers_poses_are_aligned_by_their_stamps_and_its_silence_is_not_bridged():
    track = PoseHistory()
    for row in [*range(0, 301, 10), *range(450, 700, 10)]:
        track.add(STREAM.stamp_of(row), (row / 1000, 0, 0))
    protocol = protocol_of("trajectory", "up", track)
    (done,) = protocol.push(STREAM.cut(0, 1400))
    expected = [np.nan if 300 < row <= 450 else row / 1000 for row in range(100, 650)]
    assert column(done.recording, "positions")[:, 0] == pytest.approx(expected, nan_ok=True)
    assert (protocol.step, protocol.paused) == (1, True)
    assert "tracker" in protocol.note


def test_a_random_order_has_each_class_once_in_each_round():
    plan = make_plan("intent", {"repetitions": 5})
    rounds = np.reshape(KINDS[plan.kind].steps(plan, seed=1), (5, -1)).tolist()
    assert all(sorted(its) == sorted(plan.classes) for its in rounds)
    assert len(set(map(tuple, rounds))) > 1


def test_muscles_are_calibrated_in_turn():
    plan = make_plan("amplitude", {"effort_percent": 30, "muscles": {"flexor": ["a"], "extensor": ["b"]}})
    assert KINDS[plan.kind].steps(plan) == ("rest", "mvc_30_flexor", "mvc_30_extensor")


@pytest.mark.parametrize(
    ("kind", "given", "cause"),
    [
        ("intent", {"classes": []}, "nothing to record"),
        ("intent", {"classes": ["a", "a"]}, "listed twice"),
        ("intent", {"classes": ["Rest", "rest"]}, "differ only"),
        ("intent", {"classes": ["a\nb"]}, "cannot be a name"),
        ("intent", {"classes": ["\ud800"]}, "cannot be a name"),
        ("intent", {"classes": ["é" * 41]}, "too long"),
        ("intent", {"repetitions": "1.5"}, "whole number"),
        ("intent", {"sample_s": float("nan")}, "a number"),
        ("intent", {"muscles": {"a": ["b"]}}, "amplitude"),
        ("trajectory", {"classes": ["lft"]}, "did you mean 'left'"),
        ("amplitude", {"classes": ["rest"]}, "leave the classes out"),
        ("intnet", {}, "did you mean 'intent'"),
    ],
)
def test_a_bad_plan_is_refused_before_any_work(kind, given, cause):
    with pytest.raises(MyographError, match=cause):
        make_plan(kind, given)
