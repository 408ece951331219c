import shutil
import subprocess

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from emg_core.errors import MyographError
from myograph.api import load_model
from servo_bridge.chain import Chain
from servo_bridge.inverse_kinematics import solve_step
from servo_bridge.robot import load_robot
from servo_bridge.urdf import load_urdf
from servo_bridge.workspace import fit_workspace, range_of_motion
from support.paths import ROBOTS

NAO = load_robot(ROBOTS / "nao_right_arm.yaml")

SLIDER = """<robot name="slider">
  <link name="a"/><link name="b"/><link name="c"/><link name="d"/>
  <joint name="turn" type="continuous"><parent link="a"/><child link="b"/>
    <origin xyz="0 0 1" rpy="1.5707963267949 0 1.5707963267949"/><axis xyz="0 0 2"/></joint>
  <joint name="slide" type="prismatic"><parent link="b"/><child link="c"/>
    <limit lower="0" upper="1" velocity="1"/></joint>
  <joint name="tool" type="fixed"><parent link="c"/><child link="d"/><origin xyz="0 0 0.25"/></joint>
</robot>"""


def solve(target, steps=150):
    positions = NAO.home
    for _ in range(steps):
        positions, _ = solve_step(NAO.chain, positions, target, NAO.home, NAO.chain.lower, NAO.chain.upper)
    return positions


@pytest.mark.parametrize("urdf", sorted(ROBOTS.glob("*.urdf")), ids=lambda path: path.name)
def test_shipped_robots_pass_check_urdf(urdf):
    if not shutil.which("check_urdf"):
        pytest.skip("needs check_urdf: sudo apt install liburdfdom-tools")
    assert subprocess.run(["check_urdf", urdf], capture_output=True, check=True).stderr == b""


@pytest.mark.parametrize(
    ("joints", "gripper"),
    [
        ((0, -0.3, 0, 0.5, 0), (0.207311, -0.120771, 0.087870)),
        ((1, -0.3, 1.2, 1, 0.5), (0.162543, -0.116382, 0.010178)),
        ((-0.5, -0.8, 0.4, 0.6, -1), (0.142084, -0.217655, 0.195492)),
    ],
)
def test_the_nao_arm_has_the_makers_poses(joints, gripper):
    assert NAO.chain.position(np.array([*joints, 0.5])) == pytest.approx(gripper, abs=1e-6)


@given(st.lists(st.floats(-2, 2), min_size=6, max_size=6))
def test_jacobians_match_finite_differences(tmp_path, values):
    (tmp_path / "slider.urdf").write_text(SLIDER)
    slider = Chain(load_urdf(tmp_path / "slider.urdf"), "a", "d")
    assert slider.position(np.array([np.pi / 2, 0.5])) == pytest.approx([0.25, 0, 1.5])
    for chain in (NAO.chain, slider):
        positions, nudges = np.array(values[: len(chain.joints)]), 1e-6 * np.eye(len(chain.joints))
        differences = (chain.position(positions + nudges) - chain.position(positions - nudges)).T / 2e-6
        assert chain.position_and_jacobian(positions)[1] == pytest.approx(differences, abs=1e-8)


@given(st.lists(st.floats(-0.6, 0.6), min_size=6, max_size=6))
def test_a_reachable_target_is_reached(offsets):
    target = NAO.chain.position(np.clip(NAO.home + offsets, NAO.chain.lower, NAO.chain.upper))
    assert np.linalg.norm(NAO.chain.position(solve(target)) - target) < 2e-4


def test_the_arm_stretches_towards_a_target_out_of_reach():
    shoulder, direction = np.array([0, -0.098, 0.1]), np.array([0.8, -0.6, 0])
    positions = solve(shoulder + direction)
    assert ((NAO.chain.lower <= positions) & (positions <= NAO.chain.upper)).all()
    assert NAO.chain.position(positions) == pytest.approx(shoulder + 0.219 * direction, abs=0.006)


@pytest.mark.parametrize("unit", [1, 1000])
def test_the_trained_range_is_mapped_into_reach(unit, models):
    points = unit * range_of_motion(load_model(models["trajectory"]))
    workspace = fit_workspace(points, NAO.chain, NAO.home)
    targets = workspace.to_robot(points)
    assert np.ptp(targets, axis=0).max() > 0.12
    reached = NAO.chain.position(np.array([solve(target) for target in targets[:8]]))
    assert np.abs(reached - targets[:8]).max() < 0.002
    assert np.linalg.norm(workspace.to_robot(np.full(3, 1e9)) - targets.mean(axis=0)) < 0.2


@pytest.mark.parametrize(
    ("robot", "urdf", "message"),
    [
        ("tip: e", SLIDER, "unknown link 'e'"),
        ("base: d\ntip: a", SLIDER, "does not hang from"),
        ("home: {slide: 2}", SLIDER, "home.slide must be from 0 to 1"),
        (
            "motions: {grip: {slid: 1}}",
            SLIDER,
            "robot.yaml: unknown joint in motions.grip 'slid'; did you mean 'slide'",
        ),
        ("motions: {rest: {slide: 1}}", SLIDER, "rest is no movement"),
        ("tipp: d", SLIDER, "did you mean 'tip'"),
        ("", SLIDER.replace("continuous", "floating"), "the joint turn is 'floating'"),
        ("", SLIDER.replace('<link name="d"/>', ""), "link of the joint tool 'd'"),
        ("", SLIDER.replace(' velocity="1"', ""), "positive velocity"),
        ("", SLIDER.replace("0 0 0.25", "0 0 ${length}"), "must hold 3 finite"),
        ("", SLIDER[:-3], "not well-formed"),
    ],
    ids=range(11),
)
def test_a_wrong_robot_is_refused(robot, urdf, message, tmp_path):
    (tmp_path / "robot.urdf").write_text(urdf)
    (tmp_path / "robot.yaml").write_text(f"urdf: robot.urdf\n{robot}")
    with pytest.raises(MyographError, match=message):
        load_robot(tmp_path / "robot.yaml")
