from dataclasses import replace

import numpy as np
import pytest

from emg_features.gaussian import Precision
from intent_decoder.lda import Lda, fit_lda, softmax
from intent_decoder.validation import split_into_folds
from myograph.api import MyographError, MyographWarning, decode, evaluate, train, write_recording
from support.gestures import changed, config_file, gestures
from support.recordings import block_of, recording_of


def with_decoder(model, **settings):
    return replace(model, decoder={**model.decoder, **settings})


def test_lda_by_hand():
    # Variances 2 and 4 average to 3, however many windows each class has.
    means, covariance = fit_lda(np.array([[-1.0], [1], [2], [4], [6]]), np.array([0, 0, 1, 1, 1]))
    assert (means.tolist(), covariance.item()) == ([[0], [4]], pytest.approx(3))
    lda = Lda(means, Precision.of(covariance, means))
    assert softmax(lda.scores(np.array([2.0]))) == pytest.approx([0.5, 0.5])
    assert softmax(lda.scores(np.array([3.0])))[1] == pytest.approx(1 / (1 + np.exp(-4 / 3)), rel=1e-5)
    assert lda.distance(np.array([10.0])) == pytest.approx(36 / 3, rel=1e-5)


@pytest.mark.parametrize("preset", ["covariance", "hudgins"])
@pytest.mark.filterwarnings("ignore:no class is rest")
def test_classes_come_back_as_named_and_the_same_in_any_unit(preset):
    names = ("1", "2", "5", "Hand öffnen")

    def classes(gain):
        model = train("intent", [gestures(names=names, gain=gain)], preset=preset)
        return [(row["raw_class"], row["class"]) for row in decode(model, gestures(names=names, seed=1, gain=gain))]

    in_counts = classes(1)
    assert {raw for raw, _ in in_counts} == set(names)
    assert classes(1e-6) == in_counts == classes(1e6)


def test_speed_follows_the_contraction_and_is_zero_at_rest(gesture_model):
    def speed(index, effort):
        return np.mean([row["speed"] for row in decode(gesture_model, gestures([index] * 4, seed=1, effort=effort))])

    assert speed(0, 1) == 0
    assert speed(1, 0.6) == pytest.approx(0.6, abs=0.1)
    assert speed(1, 1.6) == 1


@pytest.mark.parametrize("effort", [0.5, 2, 5])
def test_another_effort_is_not_rejected_even_if_training_showed_just_one(effort):
    def contractions(seed, effort):
        random, blocks = np.random.default_rng(seed), []
        for trial, (index, name) in enumerate([*enumerate(("a", "b", "rest"))] * 2):
            samples = random.normal(size=(2000, 2)) * (1 + 9 * effort * (np.arange(2) == index))
            blocks.append(block_of(samples, segment=trial, labels=np.full(2000, name, object)))
        return [recording_of(*blocks)]

    assert evaluate(train("intent", contractions(0, 1)), contractions(1, effort))["smoothed_accuracy"] > 0.97


def test_a_window_unlike_every_class_moves_nothing():
    model = train("intent", [gestures((0, 1, 2) * 2)])
    untrained, wild = gestures([3], seed=1), gestures([1], seed=1, gain=1e6)
    for recording in (untrained, wild):
        blind = replace(model, features={**model.features, "detect_faults": False})
        rows, unguarded = list(decode(blind, recording)), list(decode(with_decoder(blind, most_novelty=0), recording))
        assert {(row["class"], row["speed"]) for row in rows} == {("rest", 0)}
        assert [row["raw_class"] for row in rows] == [row["raw_class"] for row in unguarded]
        assert any(row["speed"] for row in unguarded)


def test_a_doubtful_window_moves_nothing():
    # The same gesture under two names leaves the classifier to guess.
    twins = [gestures((0, 1) * 2, names=("rest", name), seed=seed) for seed, name in enumerate("ab")]
    rows = list(decode(with_decoder(train("intent", twins), least_confidence=0.9), gestures([1], seed=5)))
    doubtful = [row for row in rows if row["confidence"] < 0.9]
    assert len(doubtful) > 0.9 * len(rows)
    assert {(row["class"], row["speed"], row["raw_class"] != "rest") for row in doubtful} == {("rest", 0, True)}


@pytest.mark.filterwarnings("ignore:.*do not fit this model")
def test_adaptation_follows_drift_but_never_turns_rest_into_motion(gesture_model):
    model = replace(gesture_model, features={**gesture_model.features, "detect_faults": False})
    efforts = np.geomspace(1, 0.01, 16)  # a grip that fades into rest would drag its mean there
    fading = recording_of(
        *(block for e in efforts for block in gestures([1], seed=int(1e3 * e), effort=e, length=3000))
    )
    adapted, fixed = (list(decode(with_decoder(model, adapt=adapt, most_novelty=0), fading)) for adapt in (True, False))
    pairs = {(one["raw_class"], other["raw_class"]) for one, other in zip(fixed, adapted, strict=True)}
    assert {pair for pair in pairs if pair[0] == "rest"} == {("rest", "rest")}

    turns = np.linspace(0, 0.6, 12)
    slipping = recording_of(*(b for t in turns for b in gestures((1, 2, 3), seed=int(99 * t), turn=t, length=3000)))
    scores = [evaluate(with_decoder(model, adapt=adapt), [slipping])["smoothed_accuracy"] for adapt in (True, False)]
    assert scores[0] > scores[1] + 0.1


@pytest.mark.parametrize("preset", ["covariance", "hudgins"])
def test_decoding_goes_on_without_a_faulty_electrode(preset):
    def spoil(samples, trial):
        samples[:, trial % 8] += 100 * np.random.default_rng(0).normal(size=len(samples))

    model, faulty = train("intent", [gestures()], preset=preset), changed(gestures(seed=1), spoil)
    scores = evaluate(model, [faulty])
    assert (scores["excluding"], scores["smoothed_accuracy"]) == (1, pytest.approx(1, abs=0.02))
    blind = with_decoder(replace(model, features={**model.features, "detect_faults": False}), most_novelty=0)
    assert evaluate(blind, [faulty])["accuracy"] < 0.7


def test_too_many_faulty_electrodes_hold_and_are_named(gesture_model):
    def lift(samples, _):
        samples[600:, :4] = 0

    with pytest.warns(MyographWarning, match=r"would hold .* emg1 \(flat\), emg2 \(flat\)"):
        rows = [row for row in decode(gesture_model, changed(gestures([2], seed=1), lift)) if row["time"] > 0.65]
    assert {(row["class"], row["speed"], row["excluded"]) for row in rows} == {("rest", 0, "emg1;emg2;emg3;emg4")}


def test_windows_across_a_change_of_label_are_not_trained_on():
    rest, grip = gestures((0, 1))
    apart = train("intent", [recording_of(rest, grip)])
    joined = train("intent", [recording_of(rest, replace(grip, segment=0))])
    assert joined.arrays["class_levels"] == pytest.approx(apart.arrays["class_levels"], rel=0.02)


@pytest.mark.parametrize(
    ("classes", "trials", "unit", "folds"),
    [
        ("00110011", "00112233", "trials", "00221133"),
        ("00110011", "00000000", "repetitions", "00221133"),
        ("00001111", "00001111", "halves", "00110011"),
    ],
)
def test_folds_keep_the_largest_unit_whole_of_which_each_class_has_two(classes, trials, unit, folds):
    found = split_into_folds(np.array(list(map(int, classes))), np.array(list(map(int, trials))))
    assert ("".join(map(str, found[0])), found[1]) == (folds, unit)


def test_selection_drops_what_does_not_help_and_says_what_each_gains(tmp_path, cli):
    random, blocks = np.random.default_rng(0), []
    for trial, (label, strengths) in enumerate([("rest", (1, 1, 1)), ("a", (2, 1, 1)), ("b", (1, 1, 2))] * 3):
        samples = random.normal(size=(800, 3)) * strengths
        blocks.append(block_of(samples, segment=trial, trial=str(trial), labels=np.full(800, label, object)))
    write_recording(recording_of(*blocks), tmp_path / "in.csv")
    printed = cli("train", "intent", tmp_path / "in.csv", "--select", "-o", tmp_path / "model")
    rows = {words[1]: words[2:4] for words in map(str.split, printed.splitlines()) if words and words[0] == "channel"}
    assert (rows["emg2"][0], rows["emg1"][0], rows["emg3"][0]) == ("no", "yes", "yes")
    assert float(rows["emg1"][1]) > 15
    assert sum(" yes " in line and "µs" in line for line in printed.splitlines()) == 1
    assert "from 2 channels" in printed


@pytest.mark.parametrize(
    ("recording", "decoder", "message"),
    [
        (gestures([0]), "", "two classes or more, but the labels are: rest"),
        (gestures((0, 1), names=("Grip", "grip ")), "", "differ only in case or spaces"),
        (gestures((0, 1), names=("\u00f6ffnen", "o\u0308ffnen")), "", "how an accent is encoded"),
        (gestures((0, 1), length=300), "", "'grip' fills 3 whole windows"),
        (gestures((0, 1), length=100), "", "no trial lasts one window"),
        (gestures((0, 1), gain=np.nan), "", "every EMG channel is flat or NaN"),
        (recording_of(block_of(np.ones((500, 1)))), "", "has no labels"),
        (gestures((1, 2)), "strict_transitions: true", "needs a class named rest"),
        (gestures((1, 2)), "classifier: svn", "did you mean 'svm'"),
        (gestures((1, 2)), "options: {C: 1}", "lda takes no options"),
    ],
)
def test_unusable_training_data_is_refused(recording, decoder, message, tmp_path):
    with pytest.raises(MyographError, match=message):
        train("intent", [recording], config=config_file(tmp_path, decoder=decoder))
