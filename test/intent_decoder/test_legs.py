from dataclasses import replace

import numpy as np
import pytest

from emg_features.gait.phases import PHASES, STILL, SWING
from intent_decoder.legs.classifiers import POOLED, fit_phases
from intent_decoder.legs.memory import Memory, with_memory
from intent_decoder.legs.modes import allowed_transitions, merged_modes
from intent_decoder.legs.voting import ModeVote
from intent_decoder.settings import IntentSettings
from myograph.api import MyographError, MyographWarning, decode, evaluate, train
from myograph.scores.transitions import find_transitions
from support.walks import changed, leg_model, short_walk, walk

MODES = ("sit", "sit_to_stand", "stair_ascent", "stair_descent", "stand", "stand_to_sit", "walk")


def test_no_simulated_transition_is_missed():
    scores = evaluate(leg_model(), [walk()])
    assert (len(scores["transitions"]), scores["missed_transitions"]) == (10, 0)
    assert scores["steady_accuracy"] > 0.99
    onto_stairs = scores["transitions"][1]
    assert (onto_stairs["from"], onto_stairs["to"], onto_stairs["event"]) == ("walk", "stair_ascent", "toe_off")
    assert 0.3 < onto_stairs["prediction_s"] < 0.9


def test_a_gyroscope_serves_where_there_is_no_force():
    model = train("intent", [changed(walk(1, 75), without=("force",))], preset="leg")
    scores = evaluate(model, [changed(walk(), without=("force",))])
    assert (model.measured["gait"]["channel"], scores["missed_transitions"]) == ("gyro_shank", 0)
    assert scores["steady_accuracy"] > 0.98


def test_a_joint_moves_only_in_swing():
    assert {row["phase"] for row in decode(leg_model(), walk()) if row["speed"]} == {SWING}


@pytest.mark.parametrize("fault", ["flat", "noise", "nan"])
def test_decoding_goes_on_without_a_failed_electrode(fault):
    def fail(columns):
        noise = np.random.default_rng(0).normal(0, 3, 30_000)
        columns["sim_vastus_lateralis"][8000:] = {"flat": 0, "noise": noise, "nan": np.nan}[fault]

    scores = evaluate(leg_model(), [changed(walk(), fail)])
    assert scores["excluding"] > 0.75
    assert (scores["missed_transitions"], scores["steady_accuracy"] > 0.99) == (0, True)


def test_sitting_down_and_standing_up_merge_into_their_goals():
    model = train("intent", [walk(1, 75), walk(1, 40, task="chair")], preset="leg")
    chair = walk(2, 21, task="chair")
    rows = list(decode(model, chair))
    assert {"sit_to_stand", "stand_to_sit"} <= {row["raw_class"] for row in rows}
    assert {row["class"] for row in rows[10:]} == {"sit", "stand"}
    assert {row["phase"] for row in rows[50:]} == {STILL}
    scores = evaluate(model, [chair])
    assert [(its["to"], its["missed"]) for its in scores["transitions"]] == [("sit", False), ("stand", False)] * 2
    assert scores["smoothed_accuracy"] > 0.95


def test_a_phase_with_few_windows_falls_back_on_the_pooled_classifier():
    values = np.random.default_rng(0).normal(size=(110, 3))
    phases = np.array([SWING] * 100 + [STILL] * 10, object)
    fitted = fit_phases(values, np.arange(110) % 2, phases, 2)
    assert set(fitted) == {POOLED, SWING}
    assert np.allclose(fitted[POOLED].means, [values[::2].mean(axis=0), values[1::2].mean(axis=0)])


def test_phases_tell_apart_what_one_classifier_cannot():
    classes, in_swing = np.arange(400) % 2, np.arange(400) // 200
    values = (classes ^ in_swing)[:, None] + np.random.default_rng(0).normal(0, 0.1, (400, 1))
    fitted = fit_phases(values, classes, np.array(PHASES, object)[1 + 2 * in_swing], 2)
    rises = {name: float(its.means[1, 0] - its.means[0, 0]) for name, its in fitted.items()}
    assert rises == pytest.approx({POOLED: 0, PHASES[1]: 1, SWING: -1}, abs=0.06)


def test_training_and_decoding_remember_alike():
    values, segments = np.random.default_rng(0).normal(size=(60, 2)), np.arange(60) // 40
    memory, live = Memory(2, 0.35, 0.02), []
    for index, row in enumerate(values):
        memory.update(row, None, restart=index in (0, 40))
        live.append(memory.values.copy())
    assert np.allclose(live, with_memory(values, segments, 0.35, 0.02))


def test_the_names_give_the_table_of_transitions_and_a_row_replaces_it():
    assert merged_modes(["Sitting", "Standing", "Sit-to-Stand"])["Sit-to-Stand"] == "Standing"
    allowed = allowed_transitions(MODES, {"walk": ["stand"]})
    assert allowed["sit"] == {"sit", "stand"}
    assert allowed["stair_ascent"] == {"stair_ascent", "stand", "walk"}
    assert allowed["walk"] == {"walk", "stand"}
    with pytest.raises(MyographError, match="wlak"):
        allowed_transitions(MODES, {"stand": ["wlak"]})


def modes_after(votes, **settings):
    vote = ModeVote(IntentSettings(votes=3, **settings), MODES, 0.1)
    return [vote.update(name, "" if name else "doubt") and vote.mode for name in votes]


def test_the_mode_changes_only_by_a_majority_that_is_allowed():
    votes = ["stand", "stand", "walk", "", "", "", "sit", "sit", "walk", "walk", "walk"]
    assert modes_after(votes) == ["", *["stand"] * 6, *["sit"] * 4]


def test_a_barred_mode_that_goes_on_winning_is_reached_through_an_allowed_one():
    modes = modes_after(["sit"] * 2 + ["walk"] * 7, detour_s=0.3)
    assert modes == ["", *["sit"] * 4, "stand", "stand", "walk", "walk"]


def test_transitions_are_scored_as_computed_by_hand():
    times_s = np.arange(100) / 10
    stride = [SWING] * 4 + [PHASES[0]] + [PHASES[1]] * 4 + [PHASES[2]]
    phases = np.array([STILL] * 20 + stride * 5 + [SWING] * 4 + [PHASES[0]] * 5 + [STILL] * 21, object)
    modes = np.array(["stand"] * 20 + ["walk"] * 25 + ["stair_ascent"] * 29 + ["stand"] * 26, object)
    decided = np.array(["stand"] * 12 + ["walk"] + ["stand"] * 4 + ["walk"] * 59 + ["stand"] * 24, object)
    found, periods = zip(*find_transitions(times_s, modes, decided, phases, 1.0), strict=True)
    assert [(its["event"], its["time_s"], its["missed"], its["prediction_s"]) for its in found] == [
        ("toe_off", 2.0, False, 0.3),
        ("toe_off", 5.0, True, None),
        ("heel_contact", 7.4, False, -0.2),
    ]
    assert [times_s[period][[0, -1]].tolist() for period in periods] == [[1.0, 2.9], [4.0, 5.9], [6.4, 8.4]]


def test_a_recording_with_nothing_to_find_phases_from_is_refused():
    with pytest.raises(MyographError, match=r"no channel to find gait phases from.*force_z"):
        train("intent", [changed(short_walk(), without=("force", "gyro"))], preset="leg")


def test_without_strides_one_classifier_serves():
    with pytest.warns(MyographWarning, match="no strides"):
        model = train("intent", [walk(1, 40, task="chair")], preset="leg")
    assert evaluate(model, [walk(2, 21, task="chair")])["accuracy"] > 0.9


@pytest.mark.parametrize(
    ("preset", "config", "named"),
    [
        ("leg", "decoder: {classifier: svm}", "svm does not work with gait phases"),
        ("leg", "features: {gait_channel: sim_rectus_femoris}", "gait_channel"),
        ("leg", "decoder: {transitions: {walk: [fly]}}", "fly"),
        ("hudgins", "decoder: {memory_s: 1}", "memory_s is for a leg"),
    ],
)
def test_a_setting_that_cannot_work_is_refused(preset, config, named, tmp_path):
    (tmp_path / "config.yaml").write_text(config)
    with pytest.raises(MyographError, match=named):
        train("intent", [short_walk()], preset=preset, config=tmp_path / "config.yaml")


def test_each_trial_can_be_left_out_and_reported(tmp_path):
    trials = [replace(next(iter(walk(seed))), segment=seed, trial=f"<{seed}>") for seed in range(2)]
    report = tmp_path / "report.html"
    scores = evaluate(leg_model(), [replace(walk(), read=trials.copy)], leave_one_out=True, report=report)
    assert [its["trial"] for its in scores["transitions"]] == ["<0>"] * 10 + ["<1>"] * 10
    assert "<td>&lt;1&gt;</td>" in report.read_text()
