import numpy as np
import pytest

from emg_console.achievement import AchievementTest, Rules, find_axes
from emg_core.errors import MyographError
from servo_bridge.robot import load_robot
from support.paths import ROBOTS

HAND = load_robot(ROBOTS / "hand.yaml")
WRIST = find_axes(HAND, ["wrist_flexion", "wrist_extension"])


def posture(place):
    positions = HAND.home.copy()
    positions[list(WRIST[0].joints)] = WRIST[0].starts + place * (WRIST[0].ends - WRIST[0].starts)
    return positions


def begun(**rules):
    """A test whose first posture appeared at 10 s, with the wrist at 0; and that posture's place."""
    test = AchievementTest(WRIST, Rules(targets=1, **rules), seed=0)
    for now_s in (0, 10):
        test.update(now_s, posture(0))
    return test, test.document()["goal"][0]


def test_only_motions_that_can_be_undone_are_asked_for():
    axes = find_axes(HAND, ["pinch_grip", "power_grip", "hand_open", "pronation", "wave"])
    assert [(axis.lowering, axis.raising, len(axis.joints)) for axis in axes] == [("hand_open", "power_grip", 3)]
    (driven,) = find_axes(HAND, [], [("wrist_flexion", "flexor", "")])
    assert (driven.lowering, driven.raising) == ("rest", "mvc_25_flexor")
    with pytest.raises(MyographError, match="two opposite classes"):
        AchievementTest(find_axes(HAND, ["rest", "pronation"]), Rules())
    with pytest.raises(MyographError, match="ask fewer"):
        AchievementTest(WRIST, Rules(motions=2))


def test_an_overshoot_costs_time_and_efficiency():
    test, goal = begun()
    for now_s, place in ((11, goal), (11.5, goal + 0.15), (13, goal), (13.9, goal)):
        test.update(now_s, posture(place))
    assert test.is_running
    test.update(14, posture(goal))
    results = test.results()
    assert (results["completion_rate"], results["completion_s"], results["attempts"][0]["overshoots"]) == (1, 3, 1)
    assert results["path_efficiency"] == pytest.approx(goal / (goal + 0.3))


def test_a_posture_that_is_not_reached_in_time_is_missed():
    test, goal = begun(timeout_s=5)
    test.update(15, posture(goal - 0.11))
    results = test.results()
    assert (test.is_running, results["completion_rate"], results["completion_s"]) == (False, 0, None)


def test_each_posture_needs_its_motions_and_lies_within_the_limits():
    axes = find_axes(HAND, HAND.motions)
    for seed in range(20):
        test = AchievementTest(axes, Rules(motions=2), seed)
        for now_s in (0, 10):
            test.update(now_s, HAND.home)
        moves = [abs(axis.place(test.posture) - axis.place(HAND.home)) for axis in axes]
        assert np.count_nonzero(np.array(moves) > 0.249) == np.count_nonzero(np.round(moves, 9)) == 2
        assert all(joint.lower <= its <= joint.upper for joint, its in zip(HAND.joints, test.posture, strict=True))
