import base64
import json
import re
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest

from myograph.api import MyographError, MyographWarning, evaluate, load_model, train, write_recording
from myograph.scores.classes import accuracy_interval, score_classes
from myograph.scores.decisions import Decisions
from myograph.scores.paths import DecodedPath, score_path
from support.gestures import gestures
from support.recordings import recording_of


def figures_in(page):
    images = re.findall(r'<img alt="([^"]*)" src="data:image/svg\+xml;base64,([^"]*)">', page)
    return {title: "".join(ElementTree.fromstring(base64.b64decode(data)).itertext()) for title, data in images}


def test_class_scores_by_hand(gesture_model):
    def names(letters):
        return np.array([{".": "rest", "g": "grip", "o": "open", " ": ""}[letter] for letter in letters], object)

    decisions = Decisions(
        trials=np.zeros(11, int),
        labels=names("......gggg "),
        truth=names("......gggg "),
        trial_names=np.full(11, "1"),
        modes=names("......gggg "),
        raw=names(".gg.o.gggoo"),
        smoothed=names(".gg.o..gggo"),
        speeds=np.ones(11),
        reasons=np.where(np.arange(11) == 6, "doubt", ""),
        wakes=np.zeros(11, bool),
        probabilities=np.zeros((11, 3)),
        values=np.zeros((11, 1)),
        excluding=np.arange(11) < 2,
        segments=np.zeros(11, int),
        times_s=np.arange(11) / 40,
        phases=np.full(11, ""),
        timeline_of=np.zeros(11, int),
        timelines=[],
        classes=("grip", "open", "rest"),
        rotation=0,
        simulated=False,
        left_out=False,
    )
    scores = score_classes(gesture_model, decisions)
    expected = {
        "accuracy": 0.6,
        "smoothed_accuracy": 0.6,
        "rejected": 0.1,
        "wrong_motion": 0.3,
        "motion_at_rest": 0.5,
        "motions_per_minute_at_rest": 2 * 60 / (6 * 0.025),
        "smoothing_delay_s": 0.025,
        "excluding": 0.2,
    }
    assert {name: scores[name] for name in expected} == pytest.approx(expected)
    assert scores["reasons"] == {"doubt": 1 / 11}
    assert scores["recall"] == {"grip": 0.75, "rest": 0.5}
    assert scores["confusion"]["rest"] == {"grip": 2, "open": 1, "rest": 3}


def test_the_interval_counts_repetitions_where_their_windows_err_together():
    repetitions = np.arange(1000) // 100
    scattered, together = np.arange(1000) % 10 > 0, repetitions > 0
    assert accuracy_interval(scattered, repetitions, overlap=10) == pytest.approx([0.8256, 0.9448], abs=1e-4)  # n = 100
    assert accuracy_interval(together, repetitions, overlap=10) == pytest.approx([0.5773, 0.9834], abs=1e-4)  # n = 9


def test_path_scores_by_hand(models):
    phases = 2 * np.pi * np.arange(400) / 40
    truth = np.column_stack([np.sin(phases), np.sin(phases), np.ones(400)])
    decoded = np.column_stack([np.sin(phases) + 0.1, np.sin(phases - 2 * np.pi * 3 / 40), np.ones(400)])
    path = DecodedPath(np.zeros(400, int), truth, decoded, np.tile(np.eye(3) / 4, (400, 1, 1)), 0.025, False)
    scores = score_path(load_model(models["trajectory"]), path)
    x, y, z = scores["axes"].values()
    assert (x["r2"], x["fit"], x["rms_error_m"], x["deviation_m"], x["lag_s"]) == pytest.approx(
        (0.98, 0.98, 0.1, 0.5, 0)
    )
    assert (y["lag_s"], y["rms_jerk_m_s3"]) == pytest.approx((0.075, (2 * np.pi) ** 3 / np.sqrt(2)), rel=0.01)
    assert (z["r2"], z["lag_s"], scores["coverage"]) == (None, None, 1)


@pytest.mark.filterwarnings("ignore:no class is rest")
def test_a_left_out_trial_is_never_trained_on():
    # Every trial has a gesture of its own, so only a classifier that has seen it can name it.
    trials = zip(gestures((1, 2, 3, 0), length=800), "abab", strict=True)
    recording = recording_of(*(replace(block, labels=np.full(len(block), name, object)) for block, name in trials))
    model = train("intent", [recording])
    assert evaluate(model, [recording], per_trial=True)["per_trial"]["accuracy"] == 1
    assert evaluate(model, [recording], leave_one_out=True)["accuracy"] < 0.6
    with pytest.raises(MyographError, match="each class in two trials or more, but 'grip' is not"):
        evaluate(model, [gestures((1, 2, 2))], leave_one_out=True)


@pytest.mark.filterwarnings("ignore:no class is rest")
def test_reach_targets_are_scored_as_published():
    recording = gestures((1, 2, 3) * 4, length=800)
    with pytest.warns(MyographWarning, match="svm cannot do without"):
        model = train("intent", [recording], preset="reach_target")
    scores = evaluate(model, [recording], leave_one_out=True, per_trial=True)["per_trial"]
    # The exact binomial interval of 12 out of 12 starts at 0.025^(1/12).
    assert scores == {"trials": 12, "accuracy": 1, "accuracy_interval": pytest.approx([0.7354, 1], abs=1e-4)}


@pytest.mark.parametrize("order", [(0, 1, 2, 3), (1, 2)])
def test_the_class_report_is_one_page_in_which_names_stay_text(order, tmp_path, cli):
    names = ("rest", "<script>x</script>", "$\\frac{$ 握", "_under")
    write_recording(gestures(order * 2, names=names, length=600), tmp_path / "<b>.csv")
    cli("train", "intent", tmp_path / "<b>.csv", "-o", tmp_path / "model")
    scores = json.loads(
        cli("evaluate", tmp_path / "model", tmp_path / "<b>.csv", "--json", "--report", tmp_path / "r.html")
    )
    page = (tmp_path / "r.html").read_text()
    assert not re.search("<script|<b>|https?:", page)
    assert f"<td>separability</td><td>the training windows themselves</td><td>{scores['separability']:.1%}" in page
    figures = figures_in(page)
    assert list(figures) == ["Confusion matrix", "Decisions over time", "Feature correlation", "Decision regions"]
    for title in ("Confusion matrix", "Decisions over time", "Decision regions"):
        assert all(names[index] in figures[title] for index in order)


def test_the_path_report_and_the_printed_scores(models, reach_table, tmp_path, cli, cli_error):
    printed = cli("evaluate", models["trajectory"], reach_table, "--report", tmp_path / "r.html")
    assert re.search(r"axis +fit \(R²\) +RMS error +stated deviation +lag +RMS jerk", printed)
    page = (tmp_path / "r.html").read_text()
    assert "SIMULATED" in page
    assert list(figures_in(page)) == ["Decoded and true position", "Decoded and true path"]
    assert "for intent models" in cli_error("evaluate", models["trajectory"], reach_table, "--per-trial")
    assert "is also an input" in cli_error("evaluate", models["trajectory"], reach_table, "--report", reach_table)
