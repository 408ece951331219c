"""The tool's orientation, and classes that move the tool or go through poses."""

import importlib.util

import numpy as np
import pytest

from emg_core.errors import MyographError
from servo_bridge.inputs.intent import IntentCommand
from servo_bridge.inputs.jog import JogCommand
from servo_bridge.inputs.trajectory import CartesianCommand
from servo_bridge.robot import load_robot
from servo_bridge.tree import Tree
from support.arms import robot_file, table_arm
from support.paths import ROBOTS
from support.rig import Rig

SEVEN, HAND = ((ROBOTS / f"{name}.urdf").read_text() for name in ("seven_joint_arm", "hand"))
ARM = """
tip: tool
home: {shoulder_pitch: 1.0, shoulder_roll: -0.25, elbow_flexion: 1.4, wrist_pitch: 0.4}
tool_motions: {raise: {up: 1}, push: {forward: 0.5}, pour: {roll: 1}}
"""
POSES = """
poses:
  open: {"*_flexion": 0}
  point: {fingers_flexion: 1.2, thumb_flexion: 0.3}
  bent: {wrist_flexion: 0.5}
class_poses: {hand_open: open, point: point, wave: [bent, open]}
"""
needs_pink = pytest.mark.skipif(not importlib.util.find_spec("pink"), reason="needs pink")


def gesture(name, speed=1.0, act=True):
    return IntentCommand(0, 0, name, (), speed, act)


def reach(position):
    return CartesianCommand(0, 0, "subject", np.array(position, float), np.zeros(3))


def tool_poses(rig, positions):
    tree = Tree(rig.robot.urdf)
    return np.array([tree.link_pose(tree.frames(its, rig.robot.base), "tool") for its in positions])


def arm(tmp_path, orientation, keys=""):
    rig = Rig(
        robot_file(tmp_path, SEVEN, f"{ARM}orientation: {orientation}\n{keys}"), scale=1.0, offset=(0.0, 0.0, 0.0)
    )
    return rig, tool_poses(rig, [rig.robot.home])[0]


@needs_pink
@pytest.mark.parametrize("orientation", ["upright", "fixed"])
def test_a_cup_stays_upright_even_towards_a_target_out_of_reach_or_behind_a_wall(orientation, tmp_path):
    rig, start = arm(tmp_path, orientation, "keep_out: {floor: {at: [0, 0, 0], normal: [0, 0, 1]}}")
    for target, is_reachable in (((0.4, -0.3, 0.2), True), ((0.4, -0.2, -0.3), False), ((2, -0.2, 0.3), False)):
        poses = tool_poses(rig, rig.run(100, reach(target)))
        turns = poses[:, :3, :3] @ start[:3, :3].T
        assert np.degrees(np.arccos(turns[:, 2, 2].clip(max=1))).max() < 3
        if is_reachable:
            assert poses[-1, :3, 3] == pytest.approx(target, abs=1e-3)
            assert (abs(turns[-1, 0, 1]) < 0.01) == (orientation == "fixed")


@needs_pink
def test_the_orientation_outlasts_a_hold_but_a_jog_sets_it_anew(tmp_path):
    rig, start = arm(tmp_path, "fixed")
    for side in (1, -1) * 3:
        rig.run(15, reach(start[:3, 3] + [0, 0.1 * side, 0]))
        rig.run(1, reach([np.nan] * 3))
    assert tool_poses(rig, rig.run(60, reach(start[:3, 3])))[-1] == pytest.approx(start, abs=2e-3)
    jogged = tool_poses(rig, rig.run(40, jog=JogCommand(0, 0, ("forearm_twist",), (0.5,))))[-1]
    assert tool_poses(rig, rig.run(60, reach(jogged[:3, 3])))[-1] == pytest.approx(jogged, abs=2e-3)


@needs_pink
@pytest.mark.parametrize(("name", "direction"), [("raise", (0, 0, 1)), ("raise+push", (0.5, 0, 1))])
def test_classes_alone_move_the_tool_straight_and_it_stops_with_them(name, direction, tmp_path):
    rig, start = arm(tmp_path, "fixed")
    assert (rig.run(30, gesture=gesture("rest")) == rig.robot.home).all()
    poses = tool_poses(rig, rig.run(40, gesture=gesture(name, 0.5)))
    speed_m_s = 0.5 * 0.25 * rig.robot.chain.length_m
    assert (poses[-1] - poses[-21])[:3, 3] / 0.4 == pytest.approx(speed_m_s * np.array(direction), abs=2e-3)
    assert poses[-1, :3, :3] == pytest.approx(start[:3, :3], abs=0.01)
    assert not np.ptp(rig.run(5, gesture=gesture(name, act=False)), axis=0).any()


@needs_pink
@pytest.mark.parametrize("follows", [False, True])
def test_a_class_turns_the_tool_in_place(follows, tmp_path):
    rig, start = arm(tmp_path, "upright")
    target = reach(start[:3, 3]) if follows else None
    rig.run(30, target, gesture("rest"))
    rig.run(40, target, gesture("pour"))
    end = tool_poses(rig, rig.run(40, target, gesture("rest")))[-1]
    turn = end[:3, :3] @ start[:3, :3].T
    assert (np.arctan2(turn[2, 1], turn[2, 2]), turn[2, 0]) == pytest.approx((0.8, 0), abs=0.08)
    assert end[:3, 3] == pytest.approx(start[:3, 3], abs=3e-3)


def test_a_class_moves_towards_its_pose_with_all_joints_in_step_and_stops_there(tmp_path):
    rig = Rig(robot_file(tmp_path, HAND, POSES))
    positions = rig.run(120, gesture=gesture("point", 0.5))
    assert positions[-1] == pytest.approx([0, 0, 0, 1.2, 0, 0, 0.3], abs=1e-4)
    assert positions[40, 3] / 1.2 == pytest.approx(positions[40, 6] / 0.3, abs=0.02)
    assert np.diff(positions[:, 3]).max() / 0.02 == pytest.approx(0.5 * rig.limits.top_speeds[3])
    assert rig.run(60, gesture=gesture("hand_open"))[-1] == pytest.approx(np.zeros(7), abs=1e-4)
    assert list(rig.robot.motions) == ["hand_open", "point", "wave"]


def test_a_sequence_plays_only_while_its_class_is_held_and_again_after_rest(tmp_path):
    rig = Rig(robot_file(tmp_path, HAND, POSES), ramp_s=0.01)
    for _ in range(2):
        out = rig.run(30, gesture=gesture("wave"))[:, 2]
        paused = rig.run(20, gesture=gesture("rest"))[:, 2]
        back = rig.run(60, gesture=gesture("wave"))[:, 2]
        assert out.max() == pytest.approx(0.5, abs=0.005)
        assert 0 < paused[10] == paused[-1] >= back.max()
        assert back[-30:] == pytest.approx(0, abs=1e-3)
        rig.run(1, gesture=gesture("rest"))


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("orientation: fixed", "need a tip"),
        ("tip: tool\ntool_motions: {a: {upp: 1}}", "did you mean 'up'"),
        ("tip: tool\ntool_motions: {a: {up: 2}}", "tool_motions.a.up must be from -1 to 1"),
        ("poses: {a: {lift: 9}}", "poses.a.lift must be from -3 to 3"),
        ("class_poses: {a: fist}", "unknown pose in class_poses.a 'fist'"),
        ("poses: {p: {lift: 1}}\nclass_poses: {rest: p}", "rest is no movement"),
        ("poses: {p: {lift: 1}}\nclass_poses: {a: p}\nmotions: {a: {pan: 1}}", "under both"),
        ("offset: [1, 2, 3]", "and a scale"),
        ("objects: {a: {normal: [0, 0, 1]}}", "an object needs a box or a radius"),
    ],
)
def test_a_wrong_motion_is_refused(keys, message, tmp_path):
    with pytest.raises(MyographError, match=message):
        load_robot(robot_file(tmp_path, table_arm(), keys))
