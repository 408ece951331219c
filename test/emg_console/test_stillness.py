"""The steps `ignore` and `wake`, the button "That was not meant", and the reasons for a hold."""

import time
from dataclasses import replace
from types import SimpleNamespace as Fields

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from emg_console.achievement import find_axes
from emg_console.library import describe_library
from emg_console.live import Reports
from emg_console.newest import Newest
from emg_console.reasons import Holds, SteadyReason
from emg_console.terminal.guide import report_lines
from emg_console.training.coach import Coach
from emg_console.training.data_folder import DataFolder
from emg_console.training.kinds import KINDS, make_plan
from emg_console.training.protocol import Protocol
from emg_console.training.trainer import Trainer, report
from emg_console.training.unmeant import Unmeant
from emg_core import topics
from emg_core.errors import MyographError
from myograph.api import load_model, open_recording
from servo_bridge.robot import load_robot
from support.paths import ROBOTS
from support.recordings import block_of, column, recut
from support.takes import record_take

HAND = load_robot(ROBOTS / "hand.yaml")
# Each sample's value is its own count, at 100 Hz.
STREAM = block_of(np.arange(6000.0)[:, None], 100.0)
NOISE = block_of(np.random.default_rng(0).normal(size=(1000, 1)), 100.0)
BRIEF = {"classes": "rest", "repetitions": 1, "prepare_s": 0, "sample_s": 0.5}
SIZES = st.lists(st.integers(1, 700), min_size=1, max_size=5).filter(lambda sizes: sum(sizes) > 10 * len(sizes))


@pytest.fixture
def folder(tmp_path):
    return DataFolder(tmp_path / "data")


def protocol_of(**given):
    plan = make_plan("intent", {"repetitions": 1, "prepare_s": 1, **given})
    return Protocol(plan, KINDS["intent"].steps(plan), STREAM.layout)


def hold(cause, node="features"):
    return Fields(judged_by=node, cause=cause, reason=cause and f"because of {cause}")


@given(SIZES)
def test_wake_cues_have_quiet_around_them_and_everyday_movement_comes_last_without_a_break(sizes):
    protocol = protocol_of(classes="grip", wake_examples=2, ignore_s=40)
    done = [its.recording for block in recut([STREAM], sizes) for its in protocol.push(block)]
    assert protocol.steps == ("grip", "wake", "wake", "ignore", "ignore", "ignore")
    for its, first in zip(done[1:3], (400, 750), strict=True):
        assert column(its, "samples")[0, 0] == first
        assert column(its, "labels").tolist() == [""] * 50 + ["wake"] * 200 + [""] * 50
    assert np.concatenate([column(its, "samples")[:, 0] for its in done[3:]]).tolist() == list(range(1150, 5149))
    assert {label for its in done[3:] for label in column(its, "labels")} == {"ignore"}


def test_the_wearer_is_cued_to_wake_only_inside_the_label_and_sees_one_countdown_for_all_pieces():
    protocol, seen = protocol_of(classes="", wake_examples=1, ignore_s=30), {}
    for block in recut([STREAM.cut(0, 3000)], [10]):
        protocol.push(block)
        seen[block.end_sample] = (prompt := protocol.prompt()).label, prompt.left_s
    labels = [seen[count][0] for count in (90, 100, 290, 300, 440, 450)]
    assert labels == ["rest", "wake", "wake", "rest", "rest", "ignore"]
    assert [seen[count] for count in (450, 1950, 2950)] == [("ignore", 30), ("ignore", 15), ("ignore", 5)]


@pytest.mark.parametrize(
    ("kind", "given", "cause"),
    [
        ("trajectory", {"ignore_s": 90}, "recorded with gestures"),
        ("amplitude", {"wake_examples": 10}, "recorded with gestures"),
        ("intent", {"classes": "rest,Wake", "wake_examples": 10}, "step of its own"),
        ("intent", {"ignore_s": 0.001}, "0.5 or more"),
    ],
)
def test_a_step_that_cannot_be_used_is_refused(kind, given, cause):
    with pytest.raises(MyographError, match=cause):
        make_plan(kind, given)


def test_the_two_labels_are_offered_neither_as_motions_nor_in_the_test(folder):
    robot = replace(HAND, classes={"wake": HAND.classes["pronation"], "Ignore": HAND.classes["supination"]})
    folder.decide(record_take(folder, **BRIEF | {"classes": "rest,ignore"}), "keep")
    library = describe_library(folder, robot, {"intent": ""})
    assert library["choices"]["intent"] == library["plans"]["intent"]["classes"] == ["rest"]
    assert not find_axes(robot, robot.motions)


def test_everyday_movement_is_offered_until_some_is_kept_and_never_displaces_the_gestures(folder):
    def offered():
        plan = describe_library(folder, HAND, {"intent": ""})["plans"]["intent"]
        return plan["classes"], plan["ignore_s"]

    folder.decide(record_take(folder, **BRIEF), "keep")
    assert offered() == (["rest"], 90)
    folder.decide(record_take(folder, classes="", ignore_s=16), "keep")
    assert [take.steps for take in folder.takes("intent")] == [("rest",), ("ignore", "ignore")]
    assert offered() == (["rest"], 0)


def test_only_everyday_movement_goes_on_unseen(folder):
    newest = Newest()
    coach = Coach(folder, Fields(hold=lambda: None), newest)
    for given_plan, is_paused in (({"wake_examples": 1}, True), ({"ignore_s": 9}, False)):
        newest.keep(topics.RAW, STREAM)
        coach.on_block(STREAM)
        coach.start(make_plan("intent", {"classes": "", **given_plan}), "")
        coach.pause_unseen("hidden")
        assert coach.document()["paused"] == is_paused
        coach.close()


@given(SIZES)
def test_the_last_seconds_are_saved_as_ignore_once_and_can_be_undone(tmp_path_factory, sizes):
    folder = DataFolder(tmp_path_factory.mktemp("data"))
    unmeant = Unmeant(folder, 5.0)
    for start, end, motion in ((0, 500, "open"), (500, 800, "grip"), (810, 1000, "")):
        for block in recut([NOISE.cut(start, end)], sizes):
            unmeant.add(block, motion)
    unmeant.save("intent")
    assert unmeant.document()["saved"] == {"take": "take_001", "duration_s": 5.0, "motions": ["grip"]}
    saved = open_recording(folder.root / "intent")
    assert column(saved, "samples")[:, 0].tolist() == NOISE.samples[np.r_[500:800, 810:1000], 0].tolist()
    assert set(column(saved, "labels")) == {"ignore"}
    with pytest.raises(MyographError, match="no new signal"):
        unmeant.save("intent")
    unmeant.undo()
    assert folder.survey() == ([], [])
    with pytest.raises(MyographError, match="nothing to undo"):
        unmeant.undo()


def test_only_the_signal_since_a_break_is_saved_and_undo_spares_a_later_take_of_that_name(folder):
    unmeant = Unmeant(folder, 5.0)
    for block in (NOISE.cut(0, 300), NOISE.cut(350, 450)):
        unmeant.add(block, "")
    unmeant.save("intent")
    (take,) = folder.takes("intent")
    assert column(open_recording(take.folder), "samples")[:, 0].tolist() == NOISE.samples[350:450, 0].tolist()
    folder.decide(take, "discard")
    other = folder.decide(record_take(folder, **BRIEF), "keep")
    with pytest.raises(MyographError, match="nothing to undo"):
        unmeant.undo()
    assert (other.folder, folder.takes("intent")) == (take.folder, [other])

    unmeant.add(NOISE, "")  # which has other channels than the kept take
    with pytest.raises(MyographError, match=r"nothing was saved.*channels"):
        unmeant.save("intent")
    assert folder.survey() == ([other], [])


def test_a_flickering_reason_stays_long_enough_to_read():
    steady, shown = SteadyReason(), []
    for tick in range(100):
        steady.update([{"reason": "a"}, None, {"reason": "b"}][tick % 3] if tick < 40 else None, tick / 10)
        shown.append((steady.document(tick / 10) or {}).get("reason"))
    assert shown == ["a"] * 20 + ["b"] * 39 + [None] * 41
    steady.update({"reason": "a"}, 10.0)
    steady.clear()
    assert steady.document(10.0) is None
    steady.update({"reason": "b"}, 10.1)
    assert steady.document(10.1) == {"reason": "b", "ended": False}


def test_a_hold_ends_with_its_last_node_or_when_that_dies():
    holds = Holds()
    holds.add(hold("band_off"), 0.0)
    holds.add(hold("electrodes", "amplitude"), 0.0)
    holds.add(hold("", "decoder"), 0.1)
    expected = {"cause": "band_off", "title": "the band is off", "reason": "because of band_off", "ended": False}
    assert [holds.document(now_s) for now_s in (0.5, 1.5, 3.0)] == [expected, expected | {"ended": True}, None]


@pytest.mark.parametrize("cause", ["band_off", "hum", "unit", "misfit", "electrodes", "a later cause"])
def test_no_trust_is_shown_during_a_hold(cause):
    reports = Reports("/", Holds())
    reports.add_health(Fields(judged_by="a", channel_names=["x"], faults=["hum"], trust=[1.0], system_trust=1.0))
    reports.holds.add(hold(cause), time.monotonic())
    assert reports.health()["trust"] is None
    assert reports.health()["channels"][0]["fault"] == "hum"
    assert bool(reports.holds.fault(time.monotonic())) == (cause != "misfit")


def test_the_report_says_how_still_the_model_keeps(gesture_model):
    wake = {"examples": 10, "found": 9, "false": 1, "other_s": 131.6}
    measured = {**gesture_model.measured, "untrained_motion": 0.123, "alike": [["grip", "pinch", 0.4]], "wake": wake}
    assert report_lines(report(replace(gesture_model, measured=measured)))[-3:] == [
        "A gesture that was left out of training moved the robot 12% of the time.",
        "Too alike: 40% of grip is taken for pinch. Change or drop one of them.",
        "The wake gesture was found in 9 of 10 held-out examples, with 1 false in 132 s of other activity.",
    ]
    assert not report(replace(gesture_model, measured={"untrained_motion": None, "alike": []}))["findings"]


def test_a_guided_take_with_both_steps_trains_only_the_gestures_as_classes(folder):
    folder.decide(record_take(folder, classes="rest,hand_open,power_grip", sample_s=1), "keep")
    folder.decide(record_take(folder, classes="", wake_examples=8, ignore_s=20), "append")
    model = load_model(Trainer(folder).train("intent")[0])
    assert sorted(model.outputs) == ["hand_open", "power_grip", "rest"]
    assert (model.measured["wake"]["examples"], model.measured["wake"]["found"] >= 7) == (8, True)
