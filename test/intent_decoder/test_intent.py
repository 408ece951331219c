from dataclasses import replace

import numpy as np
import pytest

from emg_acquisition.simulated_subject import simulate
from intent_decoder.lda import Lda, fit_lda
from intent_decoder.smoothing import MajorityVote
from myograph.api import MyographError, MyographWarning, decode, evaluate, load_model, train
from support.recordings import block_of, recording_of


def contractions(labels, gain=1.0, seed=0, length=1000):
    """One trial per label. Channel n is active in the n-th distinct class, and the last channel is dead."""
    random, classes = np.random.default_rng(seed), list(dict.fromkeys(labels))
    blocks = []
    for trial, label in enumerate(labels):
        strength = [1 + 9 * (name == label != "rest") for name in classes]
        samples = gain * random.normal(size=(length, len(classes) + 1)) * [*strength, 0]
        blocks.append(
            block_of(samples, segment=trial, first_sample=trial * length, labels=np.full(length, label, object))
        )
    return recording_of(*blocks)


def test_lda_by_hand():
    # Variances 2 and 4 average to 3, however many windows each class has.
    means, covariance = fit_lda(np.array([[-1.0], [1], [2], [4], [6]]), np.array([0, 0, 1, 1, 1]))
    assert (means.tolist(), covariance.tolist()) == ([[0], [4]], [[3]])
    lda = Lda(means, covariance)
    assert lda.probabilities(np.array([2.0])) == pytest.approx([0.5, 0.5])
    assert lda.probabilities(np.array([3.0]))[1] == pytest.approx(1 / (1 + np.exp(-4 / 3)), rel=1e-5)


def test_leaving_a_feature_out_equals_never_having_had_it():
    values, classes = np.random.default_rng(0).normal(size=(60, 3)).cumsum(axis=1), np.arange(60) % 3
    reduced = Lda(*fit_lda(values, classes), used=np.array([True, False, True]))
    without = Lda(*fit_lda(values[:, ::2], classes))
    assert reduced.probabilities(np.array([1, 1e9, 2.0])) == pytest.approx(without.probabilities(np.array([1, 2.0])))


def test_the_vote_follows_the_majority_and_then_the_newest():
    vote = MajorityVote(3)
    assert "".join(map(vote.update, "aabbcaa")) == "aaabbaa"


@pytest.mark.parametrize("gain", [1e-6, 1, 1e6])
def test_classes_come_back_as_named_in_any_unit(gain):
    labels = ["1", "2", "5", "Hand öffnen"]
    scores = evaluate(train("intent", [contractions(labels, gain)]), [contractions(labels, gain, seed=1)])
    assert scores["recall"] == dict.fromkeys(labels, 1.0)


def test_speed_follows_the_contraction_and_is_zero_at_rest():
    model = train("intent", [contractions(["rest", "grip"])])

    def speeds(gain, name):
        return [row["speed"] for row in decode(model, contractions(["rest", "grip"], gain, 1)) if row["class"] == name]

    assert set(speeds(1, "rest")) == {0}
    assert np.mean(speeds(1, "grip")) == pytest.approx(1, abs=0.05)
    assert np.mean(speeds(0.7, "grip")) == pytest.approx(2 / 3, abs=0.05)


def test_nan_samples_hold_and_leave_the_raw_class_alone(models):
    blocks = list(simulate("reaches", 5, 3))
    grip = blocks[2]
    grip.samples[600, 0] = np.nan
    with pytest.warns(MyographWarning, match="hold for 10 windows"):
        held = [row for row in decode(load_model(models["intent"]), recording_of(*blocks)) if row["excluded"]]
    assert {(r["class"], r["raw_class"], r["speed"], r["excluded"]) for r in held} == {
        ("rest", "power_grip", 0, "sim_deltoid_anterior")
    }


def test_windows_across_a_change_of_label_are_not_trained_on():
    rest, grip = contractions(["rest", "grip"])
    apart = train("intent", [recording_of(rest, grip)])
    joined = train("intent", [recording_of(rest, replace(grip, segment=0))])
    assert joined.arrays["class_levels"] == pytest.approx(apart.arrays["class_levels"], rel=0.01)


@pytest.mark.parametrize(
    ("recording", "message"),
    [
        (contractions(["rest"]), "two classes or more, but the labels are: rest"),
        (contractions(["Grip", "grip "]), "differ only in case or spaces"),
        (contractions(["rest", "grip"], length=300), "'grip' fills 3 whole windows"),
        (contractions(["rest", "grip"], length=100), "no trial lasts one window"),
        (contractions(["rest", "grip"], gain=np.nan), "every window has NaN"),
        (recording_of(block_of(np.ones((500, 1)))), "has no labels"),
    ],
)
def test_unusable_training_data_is_refused(recording, message):
    with pytest.raises(MyographError, match=message):
        train("intent", [recording])
