import shutil
import subprocess

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from emg_console.scene import shape_poses
from emg_core.errors import MyographError
from myograph.api import load_model
from servo_bridge.chain import Chain
from servo_bridge.inverse_kinematics import Solver
from servo_bridge.robot import load_robot
from servo_bridge.tree import Tree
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


def random_urdf(seed):
    """Five joints of every kind, with skew axes and origins. The last one mimics the second."""
    random, parts = np.random.default_rng(seed), ['<robot name="random"><link name="l0"/>']
    kinds = ["revolute", "revolute", *random.choice(["revolute", "continuous", "prismatic", "fixed"], 3), "revolute"]
    for index, kind in enumerate([*kinds, "fixed"]):
        xyz, rpy, axis = (" ".join(map(str, random.uniform(-size, size, 3))) for size in (0.3, 3, 1))
        mimic = '<mimic joint="j1" multiplier="-0.7" offset="0.2"/>' if index == 5 else ""
        parts.append(
            f'<link name="l{index + 1}"/><joint name="j{index}" type="{kind}"><parent link="l{index}"/>'
            f'<child link="l{index + 1}"/><origin xyz="{xyz}" rpy="{rpy}"/><axis xyz="{axis}"/>{mimic}'
            '<limit lower="-2" upper="2" velocity="3" effort="1"/></joint>'
        )
    return "".join(parts) + "</robot>"


def pinocchio_poses(file, urdf, positions):
    """Each link's transform."""
    pinocchio = pytest.importorskip("pinocchio")
    model = pinocchio.buildModelFromUrdf(str(file))
    data, configuration = model.createData(), pinocchio.neutral(model)
    for joint in (joint for joint in urdf.joints if joint.kind != "fixed"):
        mimic = joint.mimic
        angle = mimic.multiplier * positions[mimic.joint] + mimic.offset if mimic else positions[joint.name]
        values = [np.cos(angle), np.sin(angle)] if joint.kind == "continuous" else [angle]
        first = model.joints[model.getJointId(joint.name)].idx_q
        configuration[first : first + len(values)] = values
    pinocchio.framesForwardKinematics(model, data, configuration)
    return {link: data.oMf[model.getFrameId(link)].homogeneous for link in urdf.links}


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


def test_the_left_arm_mirrors_the_right():
    left, mirror = load_robot(ROBOTS / "nao_left_arm.yaml"), np.array([1, -1, -1, -1, -1, 1])
    assert left.chain.position(mirror * NAO.home) == pytest.approx([1, -1, 1] * NAO.chain.position(NAO.home), abs=2e-4)
    assert np.array_equal(np.sort(mirror * [left.chain.lower, left.chain.upper], 0), [NAO.chain.lower, NAO.chain.upper])


@pytest.mark.parametrize(
    ("name", "tip"), [("nao_right_arm", "r_gripper"), ("nao_left_arm", "l_gripper"), ("seven_joint_arm", "tool")]
)
def test_shipped_arms_have_pinocchios_poses(name, tip):
    robot = load_robot(ROBOTS / f"{name}.yaml")
    for positions in np.random.default_rng(0).uniform(-2, 2, (10, len(robot.joints))):
        by_name = dict(zip(robot.joint_names, positions, strict=True))
        poses = pinocchio_poses(ROBOTS / f"{name}.urdf", robot.urdf, by_name)
        assert robot.chain.position(positions) == pytest.approx(poses[tip][:3, 3], abs=1e-12)
        drawn = [(poses[shape.link] @ shape.origin)[:3].ravel() for shape in robot.urdf.shapes]
        assert np.array(shape_poses(robot, by_name)) == pytest.approx(np.array(drawn), abs=1e-5)


@given(st.integers(0, 1000), st.lists(st.floats(-2, 2), min_size=5, max_size=5), st.sampled_from(["l0", "l1", "l2"]))
def test_any_chain_has_pinocchios_poses_and_the_jacobian_of_finite_differences(tmp_path, seed, values, base):
    (file := tmp_path / "random.urdf").write_text(random_urdf(seed))
    urdf, by_name = load_urdf(file), {f"j{index}": value for index, value in enumerate(values)}
    chain, poses = Chain(urdf, base, "l7"), pinocchio_poses(file, urdf, by_name)
    positions, nudges = np.array([by_name[joint.name] for joint in chain.joints]), 1e-6 * np.eye(len(chain.joints))
    tip, columns = chain.locate(positions)
    assert tip == pytest.approx((np.linalg.inv(poses[base]) @ poses["l7"])[:3, 3], abs=1e-12)
    differences = (chain.position(positions + nudges) - chain.position(positions - nudges)) / 2e-6
    assert np.array(columns) == pytest.approx(differences, abs=1e-8)


@given(st.integers(0, 1000), st.sampled_from(["l0", "l2", "l7"]))
def test_any_tree_has_pinocchios_poses_and_the_jacobian_of_finite_differences(tmp_path, seed, base):
    (file := tmp_path / "random.urdf").write_text(random_urdf(seed))
    urdf = load_urdf(file)
    tree, names = Tree(urdf), [joint.name for joint in urdf.joints if joint.is_driven]
    positions = np.random.default_rng(seed).uniform(-2, 2, len(names))
    poses, frames = pinocchio_poses(file, urdf, dict(zip(names, positions, strict=True))), tree.frames(positions, base)
    for link in urdf.links:
        assert tree.link_pose(frames, link) == pytest.approx(np.linalg.inv(poses[base]) @ poses[link], abs=1e-12)
    for nudge, column in zip(1e-7 * np.eye(len(names)), tree.jacobian(frames, base, "l6").T, strict=True):
        before, after = tree.link_pose(frames, "l6"), tree.link_pose(tree.frames(positions + nudge, base), "l6")
        turn = (after[:3, :3] @ before[:3, :3].T)[[2, 0, 1], [1, 2, 0]]
        assert column == pytest.approx(np.r_[(after - before)[:3, 3], turn] / 1e-7, abs=1e-5)


def test_the_base_may_be_a_fixed_side_branch_below_a_floating_joint(tmp_path):
    branch = """<link name="world"/><link name="side"/>
      <joint name="free" type="floating"><parent link="world"/><child link="a"/></joint>
      <joint name="mount" type="fixed"><parent link="a"/><child link="side"/><origin xyz="0 0 1"/></joint></robot>"""
    (tmp_path / "slider.urdf").write_text(SLIDER.replace("</robot>", branch))
    chain = load_robot(tmp_path / "slider.urdf", "side", "d").chain
    assert chain.position(np.array([np.pi / 2, 0.5])) == pytest.approx([0.25, 0, 0.5])
    with pytest.raises(MyographError, match="free is 'floating', which cannot be driven; choose a base below it"):
        load_robot(tmp_path / "slider.urdf", tip="d")


def test_a_bare_urdf_gets_a_bent_home_posture():
    robot = load_robot(ROBOTS / "seven_joint_arm.urdf", tip="tool")
    assert 0.8 < robot.home[robot.joint_names.index("elbow_flexion")] < 2
    assert np.linalg.svd(robot.chain.locate(robot.home)[1])[1].min() > 0.1


@pytest.mark.parametrize("unit", [1, 1000])
@pytest.mark.parametrize("mirror", [(), ("y",)])
def test_the_trained_range_is_mapped_into_reach(unit, mirror, models):
    points = unit * range_of_motion(load_model(models["trajectory"]))
    workspace = fit_workspace(points, NAO.chain, NAO.home, mirror=mirror)
    assert list(np.sign(workspace.scales)) == [1, -1 if mirror else 1, 1]
    targets = workspace.to_robot(points)
    assert np.ptp(targets, axis=0).max() > 0.12
    solver = Solver(NAO.chain, NAO.home, NAO.chain.lower, NAO.chain.upper)
    for target in targets[:8]:
        positions = NAO.home
        for _ in range(150):
            positions, error = solver.step(positions, target)
        assert np.linalg.norm(error) < 0.001
    assert np.linalg.norm(workspace.to_robot(np.full(3, 1e9 * unit)) - targets.mean(axis=0)) < 0.2


def test_the_map_can_be_set_by_hand():
    by_hand = fit_workspace(None, NAO.chain, NAO.home, 0.5, (0.1, 0.2, 0.3), ("x", "z"))
    assert by_hand.to_robot(np.array([1.0, 2.0, 3.0])) == pytest.approx([-0.4, 1.2, -1.2])
    scaled = fit_workspace(None, NAO.chain, NAO.home, 0.02)
    assert scaled.to_robot(np.array([1.0, 0, 0])) == pytest.approx(
        NAO.chain.position(NAO.home) + np.array([0.02, 0, 0])
    )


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
        ("", SLIDER.replace("continuous", "ball"), "the joint turn is 'ball'; use revolute"),
        ("", SLIDER.replace('name="tool"', 'name="turn"'), "the joint 'turn' is defined twice"),
        ("", SLIDER.replace('<parent link="b"/>', '<parent link="d"/>'), "form a loop"),
        ("servos: {slid: {}}", SLIDER, "robot.yaml: unknown joint in servos 'slid'"),
        ("servos: {slide: {pulses_us: [499, 1500, 2000]}}", SLIDER, "robot.yaml: servos.slide: pulses_us must be from"),
        ("servos: {slide: {pulses_us: [1000, 1500, 2501]}}", SLIDER, "from 500 to 2500, not 2501"),
        ("servos: {slide: {pulses_us: [1000, 2000, 1500]}}", SLIDER, "three widths that rise or fall"),
        ("servos: {slide: {pulses_us: [1000, 2000]}}", SLIDER, "three widths"),
        ("servos: {slide: {pulses_us: [900, 950, 990], positions: [0, 0, 1]}}", SLIDER, "two pulses for one position"),
        ("servos: {slide: {pulses_us: [900, 950, 990], positions: [2, 3, 4]}}", SLIDER, "must overlap 0 to 1"),
        ("servos: {slide: {}, turn: {id: 1}}", SLIDER, "servos.turn.id is 1, as is that of slide"),
        ("servos: {slide: {ratio: 0}}", SLIDER, "ratio must not be 0"),
    ],
    ids=range(23),
)
def test_a_wrong_robot_is_refused(robot, urdf, message, tmp_path):
    (tmp_path / "robot.urdf").write_text(urdf)
    (tmp_path / "robot.yaml").write_text(f"urdf: robot.urdf\n{robot}")
    with pytest.raises(MyographError, match=message):
        load_robot(tmp_path / "robot.yaml")


@given(st.integers(0, len(SLIDER)), st.integers(0, 12), st.text('<>/"= 0-.eabnjoit', max_size=6))
def test_a_damaged_urdf_loads_or_is_refused(tmp_path, start, length, text):
    (tmp_path / "robot.urdf").write_text(SLIDER[:start] + text + SLIDER[start + length :])
    try:
        robot = load_robot(tmp_path / "robot.urdf", tip="d")
    except MyographError as error:
        message = str(error)
        assert "robot.urdf" in message
    else:
        assert np.isfinite(robot.chain.position(robot.home)).all()
