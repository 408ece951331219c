"""Robots as their makers ship them, and what is guessed about them."""

import numpy as np
import pytest

from emg_core.errors import MyographError
from servo_bridge.inputs.trajectory import TrajectorySource
from servo_bridge.robot import load_robot
from support.arms import hung, robot_file, table_arm
from support.paths import ROBOTS, ROOT
from support.rig import Rig

XACRO = """<robot name="$(arg name)" xmlns:xacro="http://wiki.ros.org/xacro">
  <xacro:arg name="length" default="0.1"/>
  <xacro:include filename="$(find parts)/stick.xacro"/>
  <xacro:property name="sizes" value="${xacro.load_yaml('$(find arm_description)/sizes.yaml')}"/>
  <xacro:stick end="$(arg length) 0 ${sizes['height']}"/>
</robot>"""
STICK = f"""<robot xmlns:xacro="http://wiki.ros.org/xacro"><xacro:macro name="stick" params="end">
  <link name="base"/>{hung("arm", "base", "0 0 0", "revolute")}{hung("tip", "arm", "${end}")}
</xacro:macro></robot>"""
FINGERS = "".join(hung(f"finger_{n}", "hand", "0 0 0", "revolute") for n in "abc") + hung(
    "twin", "hand", "0 0 0", "revolute", '<mimic joint="finger_a"/>'
)


@pytest.fixture
def xacro_file(tmp_path):
    """In a checkout that is not named after its package, beside a second one."""
    for folder, package in (("Arm-main", "arm_description"), ("Parts-main", "parts")):
        (tmp_path / folder / "urdf").mkdir(parents=True)
        (tmp_path / folder / "package.xml").write_text(f"<package><name>{package}</name></package>")
    (tmp_path / "Arm-main/sizes.yaml").write_text("height: 0.5")
    (tmp_path / "Parts-main/stick.xacro").write_text(STICK)
    (tmp_path / "Arm-main/urdf/arm.urdf.xacro").write_text(XACRO)
    return tmp_path / "Arm-main/urdf/arm.urdf.xacro"


def test_a_xacro_file_takes_arguments_and_finds_packages_without_ros(xacro_file, tmp_path):
    (tmp_path / "arm.yaml").write_text(f"urdf: {xacro_file}\ntip: tip\nrobot_args: {{name: a, length: 0.2}}")
    for file, arguments, length in ((xacro_file, ["name:=a"], 0.1), (tmp_path / "arm.yaml", ["length=0.3"], 0.3)):
        robot = load_robot(file, tip="tip", robot_args=arguments)
        assert (robot.urdf.name, *robot.chain.position(np.zeros(1))) == ("a", pytest.approx(length), 0, 0.5)


def test_a_xacro_file_that_cannot_be_expanded_says_why(xacro_file, tmp_path):
    with pytest.raises(MyographError, match="Undefined substitution argument name; check the file and robot_args"):
        load_robot(xacro_file)
    with pytest.raises(MyographError, match="'name' in robot_args is no argument"):
        load_robot(xacro_file, robot_args=["name"])
    with pytest.raises(MyographError, match="only for a xacro file"):
        load_robot(ROBOTS / "hand.yaml", robot_args=["name=a"])
    (tmp_path / "Parts-main/package.xml").unlink()
    with pytest.raises(MyographError, match="the package parts is not beside this file"):
        load_robot(xacro_file, robot_args=["name=a"])


@pytest.mark.parametrize(
    ("forward", "keys", "settings", "expected"),
    [
        ((0, -1), "", {}, (0, -1)),
        ((-1, 0), "", {}, (-1, 0)),
        ((1, 0), "", {}, (1, 0)),
        ((1, 0), "facing: y", {}, (0, 1)),
        ((0, -1), "", {"scale": 1.0, "offset": (0.0, 0.0, 0.0)}, (1, 0)),
    ],
)
def test_the_persons_forward_and_left_are_the_robots(forward, keys, settings, expected, tmp_path):
    rig = Rig(robot_file(tmp_path, table_arm(forward), f"tip: tool\n{keys}"), **settings)
    workspace, (x, y) = rig.controller.source(TrajectorySource).workspace, expected
    moves = (workspace.to_robot(0.1 * np.eye(3)) - workspace.to_robot(np.zeros(3))) / (0.1 * workspace.scales)
    assert moves == pytest.approx(np.array([[x, y, 0], [-y, x, 0], [0, 0, 1]]))
    assert settings or rig.robot.chain.position(rig.robot.home)[:2] @ expected > 0.4


@pytest.mark.parametrize("home", ["{finger_a: 1}", "{lift: -1}"])
def test_a_home_that_leaves_joints_out_puts_none_on_its_limit(home, tmp_path):
    robot = load_robot(robot_file(tmp_path, table_arm(elbow=(0.2, 3), extra=FINGERS), f"tip: tool\nhome: {home}"))
    assert 0.5 < robot.home[2] < 2.7
    assert robot.chain.position(robot.home[:4])[2] > 0.05


def test_an_arm_on_a_body_starts_in_front_and_not_out_sideways(tmp_path):
    urdf = (ROBOTS / "seven_joint_arm.urdf").read_text().replace('lower="-1.5" upper="0.5"', 'lower="-3" upper="0.3"')
    robot = load_robot(robot_file(tmp_path, urdf, "tip: tool"))
    forward, left, _ = robot.chain.position(robot.home[:7]) - robot.chain.first_origin
    assert forward > 1.5 * abs(left)


def test_joint_names_take_wildcards(tmp_path):
    keys = "home: {finger_b: 0.2, 'finger_*': 5}\nmotions: {grip: {'finger_?': 1, '*_[bc]': 0.5}}"
    robot = load_robot(robot_file(tmp_path, table_arm(extra=FINGERS), keys))
    assert (list(robot.home[4:]), list(robot.motions["grip"][4:])) == ([1, 0.2, 1], [1, 0.5, 0.5])


@pytest.mark.parametrize("keys", ["motions: {grip: {twin: 1}}", "home: {twin: 1}", "servos: {twin: {}}", ""])
def test_a_joint_that_mimics_another_is_called_that(keys, tmp_path):
    with pytest.raises(MyographError, match="names twin, which mimics finger_a; name that joint instead"):
        load_robot(robot_file(tmp_path, table_arm(extra=FINGERS), keys), drives=["twin=flexor"])


def test_a_stored_file_with_every_key_of_the_second_release_opens_whole():
    robot = load_robot(ROOT / "test/stored/v2/robot.yaml")
    assert (robot.forward, robot.settings.orientation, robot.home[3]) == ("-y", "upright", 1.5)
    assert [pose[-1] for pose in robot.classes["clap"].poses] == [0, 0.035]
    assert list(robot.classes["pronation"].tool_shares) == [0, 0, -0.5, 1, 0, 0]
    assert (list(robot.surroundings.places), robot.settings.objects["ball"].mass_kg) == (
        ["table", "head", "wall"],
        0.03,
    )


def test_the_first_file_for_an_arm_loads_from_its_folder_and_is_never_overwritten(cli, cli_error, tmp_path):
    output = tmp_path / "arm.yaml"
    report = cli("robot", ROBOTS / "seven_joint_arm.urdf", "-o", output)
    assert "7 joints and 0.65 m from stand to tool" in report
    assert "reach      a cube of 0." in report
    robot = load_robot(output)
    assert [robot.classes[name].poses[0][-1] for name in ("hand_open", "power_grip")] == [0.035, 0]
    assert "exists" in cli_error("robot", ROBOTS / "seven_joint_arm.urdf", "-o", output)
    assert report.startswith(cli("robot", output))
    assert "scale means nothing here" in cli_error("robot", output, "scale:=1")


def test_the_first_file_for_a_hand_opens_it_straight_and_keeps_odd_names(cli, tmp_path):
    fingers = hung("#1: a", "palm", "0.05 0 0", "revolute").replace('lower="0"', 'lower="-0.5"')
    (tmp_path / "hand.urdf").write_text(f'<robot name="hand"><link name="palm"/>{fingers}</robot>')
    cli("robot", tmp_path / "hand.urdf", "-o", tmp_path / "hand.yaml")
    robot = load_robot(tmp_path / "hand.yaml")
    assert (robot.chain, [motion.poses[0][0] for motion in robot.classes.values()]) == (None, [0, 0.6])


def test_the_first_file_keeps_a_xacro_files_arguments(cli, xacro_file, tmp_path):
    cli("robot", xacro_file, "robot_args:=name=a,length=0.3", "tip:=tip", "-o", tmp_path / "arm.yaml")
    assert load_robot(tmp_path / "arm.yaml").chain.position(np.zeros(1))[0] == pytest.approx(0.3)
