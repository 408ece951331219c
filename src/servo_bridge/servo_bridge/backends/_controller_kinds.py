"""The kinds of ros2_control controller that the bridge can command."""

import importlib
import math
import time
import uuid
from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Any, ClassVar

from emg_core.arrays import Floats
from servo_bridge.backends._trajectory_stream import TrajectoryStream
from servo_bridge.parameters import BridgeSettings

# An action's goal costs the controller far more than a message.
_LEAST_GOAL_GAP_S = 0.05
_GOAL_LOST_AFTER_S = 1.0


class ControllerKind(ABC):
    """Sends targets to the controller `name` in one way. It is used only if the controller takes them so."""

    topic: ClassVar[str]  # below the controller's name
    parameter_names: ClassVar[tuple[str, ...]]  # what the controller is asked; the first gives its joints

    def __init__(self, node: Any, name: str, settings: BridgeSettings) -> None:
        self.node, self.name, self.settings = node, name, settings
        self.full_topic = node.resolve_topic_name(f"{name}/{self.topic}")
        self.publisher: Any = None
        self.advice = ""  # about the controller's set-up

    def endpoints(self) -> list[Any]:
        """List what DDS knows of everything that takes this kind of command, be it the controller or not."""
        if not self.publisher.get_subscription_count():
            return []
        return self.node.get_subscriptions_info_by_topic(self.full_topic)

    @abstractmethod
    def adopt(self, joint_names: list[str], parameters: Mapping[str, Any]) -> str:
        """Prepare for a controller with these parameters, of which missing ones are None. Give any reason to refuse."""

    @abstractmethod
    def send(self, positions: Floats, velocities: Floats) -> None:
        """Send the targets of the controller's joints, in its order."""

    def forget_targets(self) -> None:  # noqa: B027 - a forward controller's messages stand alone
        """Assume nothing about where the robot was last sent, since something else may move it during a stop."""


class TrajectoryKind(ControllerKind):
    """Commands a joint_trajectory_controller."""

    topic = "joint_trajectory"
    parameter_names = ("joints", "interpolate_from_desired_state", "open_loop_control")

    def __init__(self, node: Any, name: str, settings: BridgeSettings) -> None:
        from trajectory_msgs.msg import JointTrajectory

        super().__init__(node, name, settings)
        self.publisher = node.create_publisher(JointTrajectory, self.full_topic, 1)

    def adopt(self, joint_names: list[str], parameters: Mapping[str, Any]) -> str:
        from_desired, open_loop = (parameters.get(name) for name in self.parameter_names[1:])
        # Only the versions that have the newer parameter carry on smoothly by themselves. What has neither is not
        # this controller, and may not accept a point at time zero.
        self._gives_start = open_loop is not None if from_desired is None else not (from_desired or open_loop)
        self._joint_names, self.advice = joint_names, ""
        if self._gives_start and not open_loop:
            self.advice = (
                f"{self.name} starts each trajectory from the measured state, which the bridge makes up for; "
                f"it is smoother with {self.parameter_names[2 if from_desired is None else 1]}: true"
            )
        self.forget_targets()
        return ""

    def forget_targets(self) -> None:
        self._stream = TrajectoryStream(self.settings, gives_start=self._gives_start)

    def send(self, positions: Floats, velocities: Floats) -> None:
        from builtin_interfaces.msg import Duration
        from trajectory_msgs.msg import JointTrajectoryPoint

        from emg_core.ros.messages import float_array

        points = [
            JointTrajectoryPoint(
                positions=float_array(point.positions),
                velocities=float_array(point.velocities),
                time_from_start=Duration(sec=point.after_ms // 1000, nanosec=1_000_000 * (point.after_ms % 1000)),
            )
            for point in self._stream.points(self.node.now_ns(), positions, velocities)
        ]
        if points:  # the stamp stays zero, which means now, so the two hosts' clocks need not agree
            self.publisher.publish(self.publisher.msg_type(joint_names=self._joint_names, points=points))


class ForwardKind(ControllerKind):
    """Commands a forward position controller, whose message names neither the joints nor the unit."""

    topic = "commands"
    parameter_names = ("joints", "interface_name")

    def __init__(self, node: Any, name: str, settings: BridgeSettings) -> None:
        from std_msgs.msg import Float64MultiArray

        super().__init__(node, name, settings)
        self.publisher = node.create_publisher(Float64MultiArray, self.full_topic, 1)

    def adopt(self, joint_names: list[str], parameters: Mapping[str, Any]) -> str:
        interface = parameters.get("interface_name") or "position"
        return "" if interface == "position" else f"commands {interface}, not position; use a position controller"

    def send(self, positions: Floats, velocities: Floats) -> None:
        from emg_core.ros.messages import float_array

        self.publisher.publish(self.publisher.msg_type(data=float_array(positions)))


class GripperKind(ControllerKind):
    """Commands a gripper action controller, by GripperCommand or ParallelGripperCommand.

    Each goal replaces the one before and no result matters, so only the action's service for goals is called.
    """

    topic = "gripper_cmd"
    parameter_names = ("joint", "max_effort")

    def __init__(self, node: Any, name: str, settings: BridgeSettings) -> None:
        super().__init__(node, name, settings)
        self._feedback_topic = f"{self.full_topic}/_action/feedback"
        self._client: Any = None
        self._answer: Any = None
        self._action, self._sent_s = "", -math.inf

    def endpoints(self) -> list[Any]:
        """List the action's servers, each by its feedback topic, whose type tells which of the two actions it is."""
        if not self.node.count_publishers(self._feedback_topic):
            return []
        servers = self.node.get_publishers_info_by_topic(self._feedback_topic)
        for server in servers:
            self._action = server.topic_type.rpartition("/")[2].removesuffix("_FeedbackMessage")
        return servers

    def adopt(self, joint_names: list[str], parameters: Mapping[str, Any]) -> str:
        if self._action not in ("GripperCommand", "ParallelGripperCommand"):
            return f"takes the action {self._action}, not GripperCommand; use a gripper action controller"
        try:
            action = getattr(importlib.import_module("control_msgs.action"), self._action)
        except (ImportError, AttributeError):
            return f"needs {self._action} of control_msgs; install ros-$ROS_DISTRO-control-msgs, and source ROS 2"
        if self._client is None or self._client.srv_type is not action.Impl.SendGoalService:
            self._client = self.node.create_client(action.Impl.SendGoalService, f"{self.full_topic}/_action/send_goal")
        self._joint_names, self._top_effort = joint_names, float(parameters.get("max_effort") or 0.0)
        self.forget_targets()
        return ""

    def forget_targets(self) -> None:
        self._goal = math.nan

    def send(self, positions: Floats, velocities: Floats) -> None:
        now_s, position = time.monotonic(), float(positions[0])
        if self._answer is not None and not self._answer.done() and now_s - self._sent_s > _GOAL_LOST_AFTER_S:
            self._goal = math.nan
        # The goal at which the joint comes to rest is never held back, since a stop sends nothing after it.
        if position == self._goal or (velocities[0] and now_s - self._sent_s < _LEAST_GOAL_GAP_S):
            return
        if self._answer is not None and not self._answer.done():
            self._client.remove_pending_request(self._answer)
        request = self._client.srv_type.Request()
        request.goal_id.uuid, command = list(uuid.uuid4().bytes), request.goal.command
        if self._action == "GripperCommand":
            command.position, command.max_effort = position, self._top_effort
        else:
            command.name, command.position = self._joint_names, [position]
        self._answer, self._goal, self._sent_s = self._client.call_async(request), position, now_s
