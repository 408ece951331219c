"""The back ends that command a robot's own ROS driver, as a subscriber in another process sees them."""

import importlib.util
import json
import os
import signal
import subprocess
import sys

import numpy as np
import pytest
from sensor_msgs.msg import JointState
from std_msgs.msg import Float64MultiArray
from trajectory_msgs.msg import JointTrajectory

from emg_core import topics
from support.bridge import Bridge
from support.graphs import myograph
from support.paths import ROOT

PATIENT = "servo_bridge.device_timeout_s:=1.5"
POSE = {
    "HeadYaw": 0.1,
    **{
        "RElbowRoll": 0.4,
        "RElbowYaw": 0.3,
        "RShoulderPitch": 1.1,
        "RShoulderRoll": -0.2,
        "RWristYaw": 0.5,
        "RHand": 0.6,
    },
}
NAO_LISTENER = """
import json, rclpy
from naoqi_bridge_msgs.msg import JointAnglesWithSpeed as Type
rclpy.init()
node = rclpy.create_node("naoqi_driver")
def show(m):
    print(json.dumps([dict(zip(m.joint_names, m.joint_angles)), m.speed, m.relative]), flush=True)
node.create_subscription(Type, "/joint_angles", show, 100)
rclpy.spin(node)
"""


def bridge_command(*arguments):
    return myograph("run", "arm", "source:=topic", PATIENT, *arguments)


def publish_pose(observer):
    publisher = observer.publisher(topics.JOINT_STATES)
    return observer.node.create_timer(
        0.02, lambda: publisher.publish(JointState(name=list(POSE), position=list(POSE.values())))
    )


def controller(observer, topic, message_type, **parameters):
    node, messages = observer.add_node("arm_controller"), []
    for name, value in parameters.items():
        node.declare_parameter(name, value)
    node.create_subscription(message_type, f"~/{topic}", messages.append, 1000)
    return messages


def test_a_trajectory_controller_gets_smooth_goals_that_end_at_rest(observer, start):
    names = ["RWristYaw", "RShoulderPitch", "RShoulderRoll", "RElbowYaw", "RElbowRoll"]
    goals, bridge = controller(observer, "joint_trajectory", JointTrajectory, joints=names), Bridge(observer)
    graph = start(bridge_command("backend:=ros2_control", "device:=arm_controller"))
    bridge.wait_until("stopped", "joint_states does not tell the position of RWristYaw")
    assert not bridge.enable().success
    driver = publish_pose(observer)
    bridge.wait_until("stopped", "waiting for servo_bridge/enable")
    assert not goals
    assert observer.node.count_publishers("/joint_states") == 1
    assert bridge.enable().success
    observer.wait_for(lambda: goals)
    jog = bridge.jogging("RShoulderPitch", -0.2)
    observer.wait_for(lambda: goals and goals[-1].points[0].positions[1] < 1, jog)
    assert list(goals[0].points[0].positions) == [POSE[name] for name in names]

    driver.cancel()
    bridge.wait_for_error("joint_states does not tell", jog)
    observer.wait_for(lambda: len(goals[-1].points) == 1)
    driver.reset()
    bridge.enable_when_ready()
    observer.wait_for(lambda: len(goals[-1].points) == 2, jog)
    graph.signal_group(signal.SIGINT)
    observer.wait_for(lambda: graph.has_ended and len(goals[-1].points) == 1, jog)
    assert graph.wait() == 0

    for goal in goals:
        times_s = [point.time_from_start.sec + point.time_from_start.nanosec / 1e9 for point in goal.points]
        assert (goal.joint_names, goal.header.stamp.sec) == (names, 0)
        assert (np.diff([0, *times_s]) > 0).all()
        first, last = goal.points[0], goal.points[-1]
        assert not any(last.velocities)
        assert first.positions[1] - last.positions[1] == pytest.approx(first.velocities[1] ** 2 / (2 * 20))


def test_a_forward_controller_gets_positions_in_its_own_order(observer, start):
    commands = controller(
        observer, "commands", Float64MultiArray, joints=["RElbowYaw", "RShoulderPitch"], interface_name="position"
    )
    publish_pose(observer)
    jog = start(
        myograph(
            "jog",
            "RElbowYaw",
            "--to",
            "0.6",
            PATIENT,
            "robot:=nao_right_arm",
            "backend:=ros2_control",
            "device:=/arm_controller/commands",
        )
    )
    observer.wait_for(lambda: jog.has_ended)
    assert jog.wait() == 0
    assert list(commands[0].data) == [0.3, 1.1]
    assert list(commands[-1].data) == pytest.approx([0.6, 1.1], abs=1e-4)


def test_a_plain_listener_gets_the_urdfs_order_and_a_second_bridge_is_refused(observer, start):
    commands, bridge, arguments = [], Bridge(observer), ["backend:=ros2_control", "device:=arm_controller"]
    observer.node.create_subscription(Float64MultiArray, "arm_controller/commands", commands.append, 1000)
    publish_pose(observer)
    start(bridge_command(*arguments))
    bridge.wait_until("stopped", "waiting for servo_bridge/enable")
    jog = start(myograph("jog", "RHand", "--to", "0", "robot:=nao_right_arm", *arguments))
    observer.wait_for(lambda: jog.has_ended)
    assert (jog.wait(), commands) == (1, [])
    assert "another servo_bridge is running" in jog.output
    bridge.enable_when_ready()
    assert list(observer.wait_for(lambda: commands)[0].data) == [1.1, -0.2, 0.3, 0.4, 0.5, 0.6]


def test_a_controller_of_velocities_is_refused(observer, start):
    commands = controller(observer, "commands", Float64MultiArray, joints=["RElbowYaw"], interface_name="velocity")
    bridge = Bridge(observer)
    publish_pose(observer)
    start(bridge_command("backend:=ros2_control", "device:=arm_controller"))
    bridge.wait_for_error("commands velocity, not position")
    assert not bridge.enable().success
    assert not commands


@pytest.fixture
def naoqi_environment(domain, request):
    """With naoqi_bridge_msgs. Where it is not installed, its one message is built, and kept in pytest's cache."""
    if importlib.util.find_spec("naoqi_bridge_msgs"):
        return None
    name = f"naoqi-{os.environ.get('ROS_DISTRO', 'wheels')}-{sys.implementation.cache_tag}-{np.__version__}"
    folder = request.config.cache.mkdir(name)
    if not (folder / "built").exists():
        options = [f"-DCMAKE_INSTALL_PREFIX={folder}", f"-DPython3_EXECUTABLE={sys.executable}", "-DBUILD_TESTING=OFF"]
        for arguments in (
            ["-S", ROOT / "test/support/naoqi_bridge_msgs", "-B", folder / "build", *options],
            ["--build", folder / "build", "--parallel", "2", "--target", "install"],
        ):
            subprocess.run(["cmake", *arguments], stdout=subprocess.DEVNULL, check=True)
        (folder / "built").touch()
    (package,) = folder.glob("l*/**/*-packages/naoqi_bridge_msgs")
    paths = {"PYTHONPATH": package.parent, "LD_LIBRARY_PATH": folder / "lib"}
    return os.environ | {key: os.pathsep.join(filter(None, (str(path), os.getenv(key)))) for key, path in paths.items()}


def test_a_nao_gets_absolute_angles_of_its_arm_alone(naoqi_environment, observer, start):
    def commands():
        return [json.loads(line) for line in listener.output.split("\n")[:-1] if line.startswith("[{")]

    bridge, listener = Bridge(observer), start([sys.executable, "-c", NAO_LISTENER], naoqi_environment)
    publish_pose(observer)
    start(bridge_command("backend:=nao"), naoqi_environment)
    bridge.wait_until("stopped", "waiting for servo_bridge/enable")
    assert not commands()
    assert bridge.enable().success
    observer.wait_for(commands)
    observer.wait_for(lambda: (sent := commands()) and sent[-1][0]["RHand"] < 0.5, bridge.jogging("RHand", -1.0))
    assert commands()[0] == [pytest.approx({name: at for name, at in POSE.items() if name[0] == "R"}), 0.5, 0]
    listener.signal_group(signal.SIGTERM)
    bridge.wait_for_error("nothing listens to /joint_angles")
