"""The wake gesture is found once each time it is made, and nothing else is taken for it."""

import functools
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from emg_core.decoder import HealthStatus
from emg_core.hold import BAND_OFF, Hold
from emg_core.model import has_wake_gesture
from emg_features.stream import FeatureStream
from intent_decoder.wake.detector import WakeDetector
from myograph.api import (
    MyographError,
    MyographWarning,
    decode_columns,
    load_model,
    open_recording,
    train,
    write_recording,
)
from support.gestures import changed, config_file, gestures
from support.recordings import recording_of, recut
from support.snaps import DOUBLE_GRIP, end_to_end, snaps

ignoring_holds = pytest.mark.filterwarnings("ignore:.*would hold:emg_core.errors.MyographWarning")


@functools.cache
def wake_model(preset="hudgins", ring=False):
    return train("intent", [gestures(), snaps()], preset=preset, ring=ring)


def wakes(model, recording):
    """Return the trial and the time of each row that reports the gesture."""
    rows = decode_columns(model, recording)
    return [(rows["trial"][row], rows["time"][row]) for row in np.flatnonzero(rows["wake"])]


def assert_found_once_each(model, recording, latest_s=1.6):
    found = wakes(model, recording)
    assert [trial for trial, _ in found] == [block.trial for block in recording]
    assert all(1 < time_s < latest_s for _, time_s in found)


@pytest.mark.parametrize("preset", ["covariance", "hudgins"])
def test_each_gesture_is_found_once_and_soon_also_from_a_file(preset, tmp_path):
    wake_model(preset).save(tmp_path / "model")
    model = load_model(tmp_path / "model")
    assert has_wake_gesture(model)
    assert model.measured["wake"] == {"examples": 10, "found": 10, "false": 0, "other_s": pytest.approx(10.2)}
    assert_found_once_each(model, snaps(seed=200))


def test_a_model_without_examples_has_no_wake_gesture(gesture_model):
    assert not has_wake_gesture(gesture_model)
    assert "wake" not in gesture_model.measured
    assert not wakes(gesture_model, snaps(2))


@ignoring_holds
def test_other_gestures_and_noise_are_not_taken_for_it():
    def hum(samples, trial):
        samples[700:1000] += 5 * np.sin(2 * np.pi * 50 * np.arange(300) / 1000)[:, None]

    def noise(samples, trial):
        samples[700:1000] += np.random.default_rng(trial).normal(0, 2 + 2 * trial, (300, 8))

    held = end_to_end(gestures((0, 1, 0, 2, 0, 3, 1, 3, 2, 0), seed=5, length=900))
    twitches = [snaps(4, parts=((index, 0, 0.08),), seed=300) for index in (1, 2, 3)]
    for recording in (held, *twitches, changed(gestures([0] * 2), hum), changed(gestures([0] * 4), noise)):
        assert not wakes(wake_model(), recording)


@pytest.mark.parametrize("labelled_s", [0.02, 2.0])
def test_the_label_may_cover_a_moment_of_the_gesture_or_a_whole_cue(labelled_s):
    model = train("intent", [gestures(), end_to_end(snaps(labelled_s=labelled_s, label="Wake"))], preset="hudgins")
    assert np.allclose(model.arrays["wake_examples"], wake_model().arrays["wake_examples"], atol=0.02)
    assert_found_once_each(model, snaps(seed=200))


def test_a_gesture_of_two_bursts_counts_once_and_needs_both():
    model = train("intent", [gestures(), snaps(parts=DOUBLE_GRIP, labelled_s=0.8)], preset="hudgins")
    assert_found_once_each(model, snaps(parts=DOUBLE_GRIP, seed=200), latest_s=2.2)
    assert not wakes(model, snaps(parts=DOUBLE_GRIP[:1], seed=300))


def test_a_repetition_counts_only_after_a_pause():
    quick, slow = (end_to_end(snaps(4, seed=200, peak_s=length / 2000, length=length)) for length in (750, 1400))
    assert (len(wakes(wake_model(), quick)), len(wakes(wake_model(), slow))) == (1, 4)


@pytest.mark.parametrize("features", ["window_s: 0.1, step_s: 0.01", "window_s: 0.2, step_s: 0.1"])
def test_other_windows_serve_too(features, tmp_path):
    model = train("intent", [gestures(), snaps()], preset="hudgins", config=config_file(tmp_path, features))
    assert_found_once_each(model, snaps(5, seed=200), latest_s=1.7)


@ignoring_holds
@settings(max_examples=10)
@given(sizes=st.lists(st.integers(10, 3000), min_size=1, max_size=3), dead_from=st.integers(0, 7000))
def test_how_the_samples_are_cut_changes_nothing(sizes, dead_from):
    (whole,) = end_to_end(snaps(3, seed=200))
    whole.samples[dead_from : dead_from + 400, 2] = np.nan
    found = wakes(wake_model(), recording_of(whole))
    assert found
    assert wakes(wake_model(), recording_of(*recut([whole], sizes))) == found


@pytest.mark.parametrize("channel", [0, 4, 6])
def test_it_is_found_without_an_electrode(channel):
    def lose(samples, trial):
        samples[:, channel] = np.nan

    assert_found_once_each(wake_model(), changed(snaps(5, seed=200), lose))
    assert not wakes(wake_model(), changed(snaps(4, parts=((2, 0, 0.08),), seed=300), lose))


def test_a_hold_at_any_moment_of_the_gesture_discards_it():
    (block,) = snaps(1, seed=200)
    stream = FeatureStream(wake_model())
    batches = [batch for part in recut([block], [25]) for batch in stream.push(part)]

    def marks(held):
        detector, hold = WakeDetector(wake_model()), HealthStatus((), (), (), 0, Hold(BAND_OFF, "the band is off"))
        return [
            detector.step(replace(its, health=hold) if index == held else its, [0.0])[0]
            for index, its in enumerate(batches)
        ]

    row = marks(None).index(1)
    assert [sum(marks(row - earlier)) for earlier in (0, 5, 12, 20, 25)] == [0, 0, 0, 0, 1]


@pytest.mark.parametrize("turn", [1, -1.5])
def test_it_follows_a_turned_ring(turn):
    worn = end_to_end(gestures((0, 1, 2, 3, 0), seed=3, turn=turn), snaps(5, seed=200, turn=turn))
    assert len(wakes(wake_model("covariance", ring=True), worn)) == 5


def test_too_few_examples_are_refused_or_warned_of():
    with pytest.raises(MyographError, match="has 4 usable examples, and needs 5; record ten"):
        train("intent", [gestures(), snaps(4)], preset="hudgins")
    with pytest.raises(MyographError, match=r"has 1 usable example, and needs 5; .* each labelled wake on its own"):
        train("intent", [gestures(), end_to_end(snaps(labelled_s=9))], preset="hudgins")
    with pytest.warns(MyographWarning, match="has 6 usable examples, so it may often be missed"):
        train("intent", [gestures(), snaps(6)], preset="hudgins")


@pytest.mark.filterwarnings("ignore:only . of the 10:emg_core.errors.MyographWarning")
def test_a_gesture_that_is_also_everyday_activity_is_warned_of():
    with pytest.warns(MyographWarning, match=r"too like ignore, .* \(first in the recording, trial \d, 1.\d s\)"):
        model = train("intent", [gestures(), snaps(), snaps(5, label="ignore", seed=200)], preset="hudgins")
    assert model.measured["wake"]["false"] >= 3
    assert model.arrays["wake_limits"][0] > wake_model().arrays["wake_limits"][0]


def test_a_gesture_that_is_a_brief_version_of_a_held_one_is_warned_of():
    with pytest.warns(MyographWarning, match="too like a brief grip"):
        train("intent", [gestures(), snaps(parts=((1, 0, 0.11),))], preset="hudgins")


def test_cues_without_a_gesture_are_refused():
    with pytest.raises(MyographError, match="is hardly stronger than rest"):
        train("intent", [gestures(), snaps(parts=(), labelled_s=1)], preset="hudgins")


@pytest.mark.parametrize(
    ("name", "damage"),
    [
        ("wake_lags", np.flip),
        ("wake_examples", lambda array: array[:2]),
        ("wake_examples", lambda array: array[..., 1:]),
        ("wake_floors", np.negative),
        ("wake_spread", np.zeros_like),
        ("wake_background_spread", np.negative),
        ("wake_limits", lambda array: array[:1]),
    ],
)
def test_a_damaged_model_is_refused(name, damage):
    model = wake_model()
    with pytest.raises(MyographError, match="is damaged"):
        WakeDetector(replace(model, arrays={**model.arrays, name: damage(model.arrays[name])}))


def test_training_prints_the_held_out_figures(cli, tmp_path):
    write_recording(end_to_end(gestures(), snaps()), tmp_path / "take.csv")
    printed = cli("train", "intent", tmp_path / "take.csv", "-o", tmp_path / "model", "--preset", "hudgins")
    assert "wake gesture: 10 of 10 held-out examples found, and 0 false in 12 s of other activity" in printed


@pytest.mark.filterwarnings("ignore::emg_core.errors.MyographWarning")
def test_real_snaps_are_found_and_daily_activity_is_not(real_data):
    def read(name):
        return open_recording(real_data / f"disco/p03/{name}.csv.gz")

    model = train("intent", [read("train"), read("train_wake")], preset="hudgins")
    trials = [trial for trial, _ in wakes(model, read("wake"))]
    assert len(trials) == len(set(trials)) >= 9
    assert not wakes(model, read("train_daily"))
