"""What keeps the robot still: the verifier, the label `ignore`, a model that does not fit, and `stillness`."""

import functools
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import linalg

from emg_core.recording import join_blocks
from emg_features.gaussian import Precision
from intent_decoder.gesture_space import GestureSpace, fit_directions
from intent_decoder.runs import RunAverage, RunCounter
from myograph.api import (
    MyographError,
    MyographWarning,
    Stream,
    decode,
    decode_columns,
    evaluate,
    open_recording,
    train,
    write_recording,
)
from support.gestures import changed, gestures
from support.recordings import recording_of, recut

IGNORED = ("rest", "Ignore", "Ignore", "Ignore")


def moving(model, recording, stillness=0.5):
    stream, speeds = Stream(model), []
    stream.stillness = stillness
    for block in recording:
        stream.restart()
        speeds += [row["speed"] for row in stream.push(block.samples) if row["time"] >= 0.5]
    return np.mean(np.array(speeds) > 0)


def near_grip(turn, seed=1, names=IGNORED):
    """The grip, moved along the ring: the further, the less it is like the trained one."""
    return gestures([1] * 3, names=names, seed=seed, turn=turn, length=2500)


@functools.cache
def taught(**options):
    return train("intent", [gestures(), near_grip(0.2, seed=7)], **options)


def test_a_run_is_averaged_from_its_own_start():
    ages = RunCounter().ages([0, 0, 0, 2, 2])
    halving = RunAverage(1, 1 / np.log(2), 1).smooth(np.array([[0.0], [3], [9], [100], [130]]), ages)
    assert (ages, halving.ravel()) == ([0, 1, 2, 0, 1], pytest.approx([0, 2, 6, 100, 120]))


def test_the_space_gives_the_likelihood_ratio_of_a_class_to_its_neighbours():
    random = np.random.default_rng(0)
    means, root = 5 * random.normal(size=(4, 12)), random.normal(size=(12, 30))
    within, precision = root @ root.T / 30, Precision.of(root @ root.T / 30, means)
    between = 0.05 * (np.cov(means.T) + np.diag(means.var(axis=0, ddof=1)))
    space, residual = GestureSpace(fit_directions(means, precision), precision, means, None), random.normal(size=12)
    centre, point = space.project(np.array([means[1], means[1] + residual]))
    expected = residual @ (linalg.inv(within) - linalg.inv(within + between)) @ residual
    assert ((point - centre) ** 2).sum() == pytest.approx(expected, rel=1e-3)


def test_a_gesture_that_lda_is_sure_of_moves_nothing_unless_it_is_the_trained_one(gesture_model):
    rows = [row for row in decode(gesture_model, near_grip(0.5)) if row["time"] > 0.5]
    assert {(row["raw_class"], row["class"], row["speed"], row["reason"]) for row in rows} == {
        ("grip", "rest", 0, "the signal is unlike every trained class")
    }
    assert min(row["confidence"] for row in rows) > 0.99
    assert moving(gesture_model, near_grip(0)) > 0.97


def test_stillness_trades_motion_for_stillness_and_leaves_the_raw_class(gesture_model):
    mixed = [next(iter(near_grip(turn))) for turn in np.linspace(0, 0.6, 9)]
    shares = [np.mean([moving(gesture_model, [block], stillness) for block in mixed]) for stillness in (0, 0.5, 1)]
    assert shares[0] > shares[1] > shares[2] > 0

    def raw(stillness):
        stream = Stream(gesture_model)
        stream.stillness = stillness
        return [(row["raw_class"], row["confidence"]) for block in mixed for row in stream.push(block.samples)]

    assert raw(0) == raw(1)
    with pytest.raises(MyographError, match="stillness must be from 0 to 1"):
        Stream(gesture_model).stillness = 2


@pytest.mark.parametrize("options", [{}, {"preset": "hudgins"}, {"ring": True}])
def test_taught_activity_is_ignored_and_is_never_a_class(options):
    model = taught(**options)
    assert model.outputs == ("grip", "open", "rest", "turn")
    if not options.get("ring"):  # to a ring, this activity is the grip on a turned band
        assert moving(train("intent", [gestures()], **options), near_grip(0.2), stillness=0) > 0.5
        assert moving(model, near_grip(0.2)) < 0.05
        reasons = {row["reason"] for row in decode(model, near_grip(0.2))}
        assert "this looks like activity that was taught to be ignored" in reasons
    assert evaluate(model, [gestures(seed=1)])["followed"] > 0.9


def test_ignored_activity_stays_ignored_without_an_electrode():
    def lose(samples, _):
        samples[:, 4] = np.nan

    assert moving(taught(), changed(near_grip(0.2), lose)) < 0.1
    assert evaluate(taught(), [changed(gestures(seed=1), lose)])["followed"] > 0.9


def test_a_moment_of_ignored_activity_is_enough_to_train_on():
    model = train("intent", [gestures(), gestures([1], names=IGNORED, turn=0.5, length=260)])
    assert evaluate(model, [gestures(seed=1)])["followed"] > 0.9


@pytest.mark.filterwarnings("ignore::emg_core.errors.MyographWarning")
@settings(max_examples=8)
@given(sizes=st.lists(st.integers(20, 3000), min_size=1, max_size=3), ring=st.booleans())
def test_how_the_samples_are_cut_changes_nothing(sizes, ring):
    parts = [*gestures((1, 0, 2), seed=1, length=900), *gestures((1, 3), seed=2, length=900, turn=0.7)]
    whole = join_blocks([replace(block, segment=0) for block in parts])
    whole.samples[1900:2300, 3] = np.nan
    model = taught(ring=True) if ring else taught()
    assert list(decode(model, recording_of(*recut([whole], sizes)))) == list(decode(model, recording_of(whole)))


def test_reversed_channels_hold_with_a_warning_until_the_wearer_fits_again(gesture_model):
    order = (1, 2, 3, 0) * 3
    swapped = [replace(block, samples=block.samples[:, ::-1]) for block in gestures(order, seed=1, length=2500)]
    mended = [replace(block, segment=100 + block.segment, trial="mended") for block in gestures(order, seed=2)]
    blind = replace(gesture_model, features={**gesture_model.features, "detect_faults": False})
    with pytest.warns(MyographWarning, match="do not fit this model.* order of the channels"):
        columns = decode_columns(blind, recording_of(*swapped, *mended))
    is_mended = columns["trial"] == "mended"
    assert not columns["speed"][~is_mended][-500:].any()
    assert "do not fit" in columns["reason"][~is_mended][-1]
    assert set(columns["reason"][is_mended][-200:]) == {""}


def test_one_untrained_gesture_is_never_learnt_however_long_it_lasts(gesture_model):
    assert moving(gesture_model, gestures([1] * 2, seed=1, turn=0.5, length=30_000)) == 0


def test_training_tells_what_an_untrained_gesture_does_and_names_twins(tmp_path, cli):
    twin = gestures((1, 1, 1), names=("rest", "squeeze"), seed=5)
    write_recording(gestures((0, 1, 2, 3) * 3), tmp_path / "apart.csv")
    write_recording(twin, tmp_path / "twin.csv")
    apart = cli("train", "intent", tmp_path / "apart.csv", "-o", tmp_path / "apart.model")
    assert "left out of training moves the robot 0% of the time" in apart
    assert "alike" not in apart
    twins = cli("train", "intent", tmp_path / "apart.csv", tmp_path / "twin.csv", "-o", tmp_path / "twins.model")
    assert "grip for squeeze" in twins
    assert "grip and squeeze are too alike" in twins or "squeeze and grip are too alike" in twins


def test_decode_counts_every_row_that_may_not_move(tmp_path, cli, gesture_model):
    gesture_model.save(tmp_path / "model")
    write_recording(near_grip(0.5), tmp_path / "in.csv")
    printed = cli("decode", tmp_path / "model", tmp_path / "in.csv", "-o", tmp_path / "out.csv")
    reasons = decode_columns(gesture_model, open_recording(tmp_path / "in.csv"))["reason"]
    assert f"nothing may move in {(reasons != '').sum()} of {len(reasons)} windows" in printed
    assert "unlike every trained class" in printed


@pytest.mark.filterwarnings("ignore::emg_core.errors.MyographWarning")
@pytest.mark.parametrize(("names", "most_moving"), [(["train"], 0.2), (["train", "train_daily"], 0.03)])
def test_real_daily_activity_rarely_moves_the_robot(real_data, names, most_moving):
    folder = real_data / "disco/p03"
    model = train("intent", [open_recording(folder / f"{name}.csv.gz") for name in names])
    assert np.mean(decode_columns(model, open_recording(folder / "daily.csv.gz"))["speed"] > 0) < most_moving
    assert evaluate(model, [open_recording(folder / "test.csv.gz")])["followed"] > 0.88


@pytest.mark.filterwarnings("ignore::emg_core.errors.MyographWarning")
def test_two_labels_on_the_same_samples_train_a_model_that_moves_nothing():
    model = train("intent", [gestures([1, 1], names=("rest", name)) for name in ("rest", "grip")])
    assert not decode_columns(model, gestures([1]))["speed"].any()
