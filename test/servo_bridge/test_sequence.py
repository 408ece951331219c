import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from emg_core.errors import MyographError
from servo_bridge.inputs.jog import JogCommand
from servo_bridge.sequence import SequenceSettings, Step, check_feasible, load_sequence, play
from support.paths import ROOT
from support.rig import Rig

RAMP_TICKS = 25


def played(rig, sequence):
    """The positions after each tick of the steps."""
    names = rig.robot.joint_names
    check_feasible(sequence, names, rig.controller.limiter.positions, rig.limits)
    positions = [rig.run(1, jog=JogCommand(0, 0, *request))[0] for request in play(sequence, names, rig.controller)]
    return np.array(positions[RAMP_TICKS + 1 :])


@given(st.lists(st.tuples(st.floats(1.6, 3), st.floats(-1, 1.1), st.floats(0, 1.4)), min_size=1, max_size=3))
def test_each_joint_arrives_by_the_end_of_its_step_and_not_long_before(script):
    steps = tuple(Step(time_s, {"wrist_flexion": wrist, "index_flexion": index}) for time_s, wrist, index in script)
    positions, start = played(Rig("hand"), SequenceSettings(steps=steps))[:, [2, 4]], np.zeros(2)
    for end_s, (time_s, *goal) in zip(np.cumsum([step.duration_s for step in steps]), script, strict=True):
        end = min(int(end_s / 0.02), len(positions)) - 1
        assert positions[end] == pytest.approx(goal, abs=0.02)
        assert positions[end - round(time_s / 0.04)] == pytest.approx((start + goal) / 2, abs=0.08)
        start = np.array(goal)


def test_speeds_are_shares_of_the_limit_and_steps_repeat():
    steps = (Step(0.5, speeds={"wrist_flexion": -0.2}), Step(0.3))
    positions = played(Rig("hand"), SequenceSettings(repeat=3, steps=steps))
    assert len(positions) == pytest.approx(3 * 0.8 / 0.02, abs=2)
    assert positions[-1, 2] == pytest.approx(3 * 0.5 * -0.2 * 1.5, abs=0.015)


def test_a_blocked_joint_ends_the_sequence():
    rig = Rig("hand")
    rig.measured[4] = 0
    with pytest.raises(MyographError, match="index_flexion does not follow"):
        played(rig, SequenceSettings(steps=(Step(0, {"index_flexion": 1}),)))


def test_the_shipped_sequence_plays():
    rig = Rig("hand")
    positions = played(rig, load_sequence(ROOT / "config/sequences/hand_demo.yaml", rig.robot))
    assert positions[:, 4].max() == pytest.approx(0.9 * 1.4)
    assert positions[-1] == pytest.approx(rig.robot.home, abs=1e-4)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "has no steps"),
        ("steps: [{positions: {index: 1}}]", "s.yaml: step 1: unknown joint in positions 'index'"),
        ("steps: [{duration_s: 1}, {positions: {index_flexion: 2}}]", "step 2: positions.index_flexion must be from 0"),
        ("units: servo\nsteps: [{positions: {index_flexion: 1.2}}]", "must be from -1 to 1"),
        ("steps: [{duration_s: 1, speeds: {index_flexion: nan}}]", "speeds.index_flexion must be a number"),
        ("steps: [{duration_s: 1}, {duration: 1}]", "no. 2: unknown setting 'duration'; did you mean 'duration_s'"),
        ("steps: [{speeds: {index_flexion: 1}}]", "needs a duration_s"),
        ("steps: [{speeds: {index_flexion: 1}, positions: {wrist_flexion: 0}}]", "make two steps"),
        ("steps: [{duration_s: 0.3, positions: {index_flexion: 1}}]", "index_flexion needs 0.6 s to reach 1"),
    ],
)
def test_a_wrong_sequence_is_refused_before_it_moves(text, message, tmp_path):
    (tmp_path / "s.yaml").write_text(text)
    rig = Rig("hand")
    with pytest.raises(MyographError, match=message):
        played(rig, load_sequence(tmp_path / "s.yaml", rig.robot))
    assert (rig.controller.limiter.positions == rig.robot.home).all()
