"""The back ends that command a robot's own ROS driver, as a subscriber in another process sees them."""

import importlib.util
import json
import os
import signal
import subprocess
import sys

import numpy as np
import pytest
from geometry_msgs.msg import TwistStamped
from rclpy.parameter import Parameter
from rclpy.qos import DurabilityPolicy, QoSProfile
from sensor_msgs.msg import JointState, Joy
from std_msgs.msg import Float64MultiArray, String
from trajectory_msgs.msg import JointTrajectory

from emg_console.scene import Scene
from emg_core import topics
from servo_bridge.robot import load_robot
from support.arms import table_arm
from support.bridge import Bridge
from support.graphs import myograph
from support.paths import ROBOTS, ROOT
from support.trajectory_controller import ControllerNode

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
GRIPPER = """
import json, sys, rclpy, control_msgs.action
from rclpy.action import ActionServer, GoalResponse
rclpy.init()
node = rclpy.create_node("gripper_controller")
node.declare_parameters("", [("joint", "RHand"), ("max_effort", 40.0)])
def show(goal):
    c = goal.command
    print(json.dumps([c.position, c.max_effort] if hasattr(c, "max_effort") else [*c.position, c.name]), flush=True)
    return GoalResponse.ACCEPT
action = getattr(control_msgs.action, sys.argv[1])
server = ActionServer(node, action, "~/gripper_cmd", print, goal_callback=show, handle_accepted_callback=id)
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


def test_a_relay_gets_the_urdfs_order_and_a_second_bridge_is_refused(observer, start):
    commands, bridge = [], Bridge(observer)
    arguments = ["backend:=ros2_control", "device:=arm_controller/commands", "servo_bridge.relay:=true"]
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


def test_only_the_named_controller_counts_and_it_is_checked_whenever_it_changes(observer, start):
    recorded, bridge = [], Bridge(observer)
    observer.node.create_subscription(JointTrajectory, "arm_controller/joint_trajectory", recorded.append, 1000)
    observer.node.create_subscription(Float64MultiArray, "arm_controller/commands", lambda _: None, 1000)
    publish_pose(observer)
    start(bridge_command("backend:=ros2_control", "device:=arm_controller"))
    bridge.wait_for_error("arm_controller is not there, and only observer listens")
    assert not bridge.enable().success

    node = observer.add_node("arm_controller")
    node.declare_parameters("", [("joints", ["RElbowYaw"]), ("interface_name", "velocity")])

    def configure(**parameters):
        for subscription in list(node.subscriptions):
            node.destroy_subscription(subscription)
        node.set_parameters([Parameter(name, value=value) for name, value in parameters.items()])
        commands = []
        node.create_subscription(Float64MultiArray, "~/commands", commands.append, 1000)
        return commands

    commands = configure()
    bridge.wait_for_error("commands velocity, not position")
    assert not bridge.enable().success
    assert not commands
    for joints in (["RElbowYaw", "RShoulderPitch"], ["RShoulderPitch", "RElbowRoll"]):
        commands = configure(joints=joints, interface_name="position")
        bridge.enable_when_ready()
        assert list(observer.wait_for_more(commands, 3)[-1].data) == [POSE[name] for name in joints]
    node.set_parameters([Parameter("interface_name", value="effort")])
    bridge.wait_until("stopped", "arm_controller has changed its interface_name")
    assert not recorded


def test_a_loaded_arm_on_a_slow_humble_controller_arrives_and_is_left_alone_while_still(observer, start):
    arm, bridge = ControllerNode(observer, POSE, ["RShoulderPitch", "RElbowYaw"], sag=0.01), Bridge(observer)
    graph = start(bridge_command("backend:=ros2_control", "device:=arm_controller"))
    bridge.enable_when_ready()
    observer.wait_for(lambda: arm.model.commanded[0] < 0.8, bridge.jogging("RShoulderPitch", -0.5))
    bridge.wait_until("holding")
    observer.wait_for_more(bridge.statuses, 3)
    received = arm.received
    observer.wait_for_more(bridge.statuses, 5)
    assert arm.received == received
    assert arm.model.commanded[1] == pytest.approx(POSE["RElbowYaw"] - 0.01)  # where it was measured at the enable
    assert "smoother with open_loop_control: true" in graph.output
    assert "no controller serves RShoulderRoll, RElbowRoll, RWristYaw, RHand" in graph.output


@pytest.mark.parametrize("action", ["GripperCommand", "ParallelGripperCommand"])
def test_a_gripper_on_a_controller_of_its_own_gets_goals(action, control_environment, observer, start):
    def goals():
        return [json.loads(line) for line in gripper.output.split("\n")[:-1] if line.startswith("[0")]

    arm, bridge = controller(observer, "joint_trajectory", JointTrajectory, joints=list(POSE)[1:-1]), Bridge(observer)
    gripper = start([sys.executable, "-c", GRIPPER, action], control_environment)
    publish_pose(observer)
    devices = "device:=arm_controller,gripper_controller"
    graph = start(bridge_command("backend:=ros2_control", devices), control_environment)
    bridge.enable_when_ready()
    observer.wait_for(lambda: (sent := goals()) and sent[-1][0] < 0.5, bridge.jogging("RHand", -0.2))
    assert goals()[-1][1] == (40.0 if action == "GripperCommand" else ["RHand"])
    assert len(arm) == 1
    assert "no controller serves" not in graph.output
    gripper.signal_group(signal.SIGTERM)
    bridge.wait_for_error("/gripper_controller/gripper_cmd; start the controller")


@pytest.fixture
def naoqi_environment(domain, request):
    return environment_with("naoqi_bridge_msgs", request.config.cache)


@pytest.fixture
def control_environment(domain, request):
    return environment_with("control_msgs", request.config.cache)


def environment_with(package, cache):
    """Where the package is not installed, the part of it in test/support is built, and kept in pytest's cache."""
    if importlib.util.find_spec(package):
        return None
    name = f"{package}-{os.environ.get('ROS_DISTRO', 'wheels')}-{sys.implementation.cache_tag}-{np.__version__}"
    folder = cache.mkdir(name)
    if not (folder / "built").exists():
        options = [f"-DCMAKE_INSTALL_PREFIX={folder}", f"-DPython3_EXECUTABLE={sys.executable}", "-DBUILD_TESTING=OFF"]
        for arguments in (
            ["-S", ROOT / "test/support" / package, "-B", folder / "build", *options],
            ["--build", folder / "build", "--parallel", "2", "--target", "install"],
        ):
            subprocess.run(["cmake", *arguments], stdout=subprocess.DEVNULL, check=True)
        (folder / "built").touch()
    (built,) = folder.glob(f"l*/**/*-packages/{package}")
    paths = {"PYTHONPATH": built.parent, "LD_LIBRARY_PATH": folder / "lib"}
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


def test_the_robot_can_come_from_robot_description(observer, start):
    latched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
    observer.node.create_publisher(String, "/robot_description", latched).publish(String(data=table_arm()))
    bridge = Bridge(observer)
    start(bridge_command("robot:=robot_description", "tip:=tool"))
    bridge.wait_until("moving", "is kept clear of the mounting plane", bridge.jogging("lift", 1.0))
    assert bridge.joint_states[-1].name == ["pan", "lift", "elbow", "wrist"]


def test_a_twist_is_the_velocity_of_the_tip_from_the_measured_pose_and_ends_at_zero(observer, start):
    twists, joys, bridge = [], [], Bridge(observer)
    publish_pose(observer)
    start(bridge_command("backend:=twist"))
    bridge.wait_until("stopped", "nothing listens to /servo_node/delta_twist_cmds or /joy")
    observer.node.create_subscription(TwistStamped, "servo_node/delta_twist_cmds", twists.append, 1000)
    observer.node.create_subscription(Joy, "joy", joys.append, 1000)
    observer.wait_for_more(bridge.statuses, 5)
    bridge.enable_when_ready()
    jog = bridge.jogging("RShoulderPitch", -0.01)
    observer.wait_for(lambda: twists and joys and twists[-1].twist.angular.y == pytest.approx(-0.01), jog)
    chain, linear = load_robot(ROBOTS / "nao_right_arm.yaml").chain, twists[-1].twist.linear
    column = chain.locate([POSE[joint.name] for joint in chain.joints])[1][0]
    assert [linear.x, linear.y, linear.z] == pytest.approx(-0.01 * np.array(column), abs=1e-4)
    assert twists[-1].header.frame_id == "torso"
    observer.wait_for(lambda: list(joys[-1].axes) == pytest.approx([-0.02 / 8.26797, 0, 0, 0, 0, 0]), jog)
    assert list(joys[-1].buttons) == [1]
    bridge.stop()
    observer.wait_for(lambda: twists[-1].twist == TwistStamped().twist and not any(joys[-1].buttons), jog)


def test_a_simulated_robot_follows_a_jog_and_shows_its_objects(observer, start):
    pytest.importorskip("mujoco")
    bridge, objects = Bridge(observer), observer.collect(topics.OBJECTS)
    start(bridge_command("backend:=mujoco", "robot:=cube_on_table"))
    bridge.wait_until("moving", "kept clear of table", bridge.jogging("elbow_flexion", -1.0))
    observer.wait_for(lambda: objects and bridge.joint_states[-1].position[3] < 1.25)
    (cube,) = objects[-1].markers
    assert (cube.ns, cube.pose.position.z) == ("cube", pytest.approx(-0.06, abs=0.01))
    drawn = Scene(load_robot(ROBOTS / "cube_on_table.yaml")).poses({}, objects[-1])[-1]
    assert drawn[11] == pytest.approx(cube.pose.position.z, abs=1e-5)
