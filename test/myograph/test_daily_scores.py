"""`evaluate` says what the wearer feels: what is followed, what moves unasked, and whether the wake gesture works."""

import functools
import json
import runpy
from dataclasses import fields, replace

import numpy as np
import pandas as pd
import pytest

from myograph.api import decode_columns, evaluate, open_recording, train, write_recording
from myograph.scores.decisions import Decisions
from myograph.scores.motion import score_motion
from myograph.scores.timeline import Timeline
from myograph.scores.wake import score_wake
from support.gestures import changed, gestures
from support.recordings import recording_of, recut
from support.snaps import end_to_end, snaps

IGNORED = ("ignore",) * 4


@functools.cache
def wake_model():
    return train("intent", [gestures(), snaps()], preset="hudgins")


def decisions_over(timeline, **columns):
    """Return a decision every 0.1 s from 0.1 s on, with only the given columns filled in."""
    count = len(next(iter(columns.values())))
    times_s = timeline.origin_s + np.arange(1, count + 1) / 10
    known = {"timelines": [timeline], "timeline_of": np.zeros(count, int), "times_s": times_s, **columns}
    return Decisions(**{field.name: None for field in fields(Decisions)} | known)


def test_motion_scores_by_hand():
    timeline = Timeline(100.0, ["grip", "rest", "", "ignore", "wake"], [0, 1.5, 2.5, 3, 4.5], 4.99)
    #         grip from 0.1 s  rest           none      ignore             wake
    letters = "..gggggggoggwg" + "gg......o." + "ooooo" + "ooooo.oog...g.." + "ooooo"
    smoothed = np.array([{".": "rest", "o": "open"}.get(letter, "grip") for letter in letters], object)
    speeds = np.array([{".": 0, "w": 0.05}.get(letter, 0.5) for letter in letters])
    scores = score_motion(decisions_over(timeline, smoothed=smoothed, speeds=speeds), is_leg=False)
    expected = {
        "followed": 0.8,
        "wrong": 2 / 15,
        "onset_s": 0.3,
        "unintended": 0.4,
        "unintended_starts_per_minute": 120,
    }
    assert scores == pytest.approx(expected, rel=0.04)  # rounding decides about the tick at 0.5 s


def test_wake_scores_by_hand():
    timeline = Timeline(0.0, ["", "wake", "ignore", "Wake", "grip"], [0, 2, 2.5, 10, 10.5], 20)
    wakes = np.isin(np.arange(1, 201), [10, 28, 35, 150])  # early, found, a second time, and too late
    expected = {"gestures": 2, "found": 0.5, "delay_s": 0.3, "false": 3, "other_s": 16, "false_per_hour": 675}
    assert score_wake(decisions_over(timeline, wakes=wakes)) == pytest.approx(expected)


@pytest.mark.filterwarnings("ignore::emg_core.errors.MyographWarning")
@pytest.mark.parametrize("folder", ["disco/p03", "myo"])
def test_the_scores_are_those_of_the_shared_scorer(real_data, folder):
    scorer, path = runpy.run_path(str(real_data.parent / "score.py")), next((real_data / folder).rglob("test.csv.gz"))
    model = train("intent", [open_recording(path.with_name("train.csv.gz"))], preset="hudgins")

    def both(path, figure):
        rows = pd.DataFrame(decode_columns(model, open_recording(path))).astype({"trial": int})
        return evaluate(model, [open_recording(path)]), scorer[figure](pd.read_csv(path), rows)

    ours, theirs = both(path, "motion")
    assert (100 * ours["followed"], 100 * ours["wrong"], ours["onset_s"]) == pytest.approx(tuple(theirs.values()))
    if (daily := path.with_name("train_daily.csv.gz")).exists():
        ours, theirs = both(daily, "unintended")
        assert 100 * ours["unintended"] == pytest.approx(theirs, abs=0.05)


def test_the_scores_depend_neither_on_the_blocks_nor_on_the_clock():
    (whole,) = end_to_end(gestures((0, 1, 2), seed=1), gestures((3, 0), names=IGNORED), snaps(2, seed=200))
    scores = evaluate(wake_model(), [recording_of(whole)])
    assert scores["followed"] == scores["wake"]["found"] == 1
    assert 0 < scores["onset_s"] < 0.4
    assert 0.4 < scores["unintended"] < 0.65
    later = evaluate(wake_model(), [recording_of(*recut([replace(whole, time_s=whole.time_s + 5000)], [70, 333]))])
    assert later.pop("wake") == pytest.approx(scores.pop("wake"))
    assert later == scores


@pytest.mark.parametrize("options", [{}, {"per_trial": True}, {"leave_one_out": True, "per_trial": True}])
def test_ignore_and_wake_rows_do_not_count_in_accuracy(options):
    held = gestures(seed=1, length=800)
    alone = evaluate(wake_model(), [held], **options)
    mixed = evaluate(wake_model(), [held, gestures((1, 2), names=IGNORED, length=800), snaps(2, seed=200)], **options)
    for name in ("decisions", "accuracy", "confusion", "wrong_motion", "followed", "wrong", "per_trial"):
        assert mixed.get(name) == alone.get(name)
    assert (alone["unintended"], mixed["wake"]["found"]) == (None, 1)
    assert mixed["unintended"] > 0.5


@pytest.mark.parametrize("leave_one_out", [False, True])
def test_an_older_model_with_a_class_named_ignore_is_scored_on_it(leave_one_out):
    model = replace(wake_model(), outputs=("grip", "ignore", "rest", "turn"))  # in the place of open
    recording = gestures(names=("rest", "grip", "ignore", "turn"), seed=1, length=800)
    scores = evaluate(model, [recording], leave_one_out=leave_one_out)
    assert (scores["recall"]["ignore"], scores["unintended"]) == (1, 0)


@pytest.mark.parametrize(
    ("recording", "line"),
    [
        (gestures((0, 1), names=IGNORED), "50.0% of the time, 30."),
        (snaps(3, seed=200), "100.0% of 3, at a median of +0."),
        (snaps(3, seed=200, labelled_s=0.004), "100.0% of 3, at a median of +0."),
    ],
)
def test_a_file_without_any_class_is_scored(recording, line, cli, tmp_path):
    wake_model().save(tmp_path / "model")
    write_recording(recording, tmp_path / "take.csv")
    command = "evaluate", tmp_path / "model", tmp_path / "take.csv", "--per-trial"
    assert line in cli(*command, "--report", tmp_path / "r.html")
    assert line in (tmp_path / "r.html").read_text()
    scores = json.loads(cli(*command, "--json"), parse_constant=pytest.fail)
    assert (scores["decisions"], scores["accuracy"], scores["onset_s"], scores["wake"]["false"]) == (0, None, None, 0)


@pytest.mark.filterwarnings("ignore:.*would hold:emg_core.errors.MyographWarning")
def test_the_report_says_why_the_robot_held(gesture_model, tmp_path):
    def lose(samples, trial):
        samples[:, : 5 * (trial > 0)] = np.nan

    recording = changed(gestures((0, 1, 2)), lose)
    scores = evaluate(gesture_model, [recording], report=tmp_path / "r.html")
    reason, share = next(iter(scores["reasons"].items()))
    assert "refit" in reason
    assert share == pytest.approx(2 / 3)
    assert f"<td>66.7%</td><td>{reason}</td>" in (tmp_path / "r.html").read_text()
    assert (scores["followed"], scores["onset_s"], scores["wake"]) == (0, None, None)
