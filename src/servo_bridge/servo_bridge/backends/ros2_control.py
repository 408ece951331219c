"""A joint trajectory controller or a forward position controller of ros2_control."""

import posixpath
import time
from typing import Any

import numpy as np

from emg_core.arrays import Floats
from emg_core.errors import MyographError, listing
from servo_bridge.backends._base import Backend
from servo_bridge.backends._driver import DriverBackend
from servo_bridge.parameters import BridgeSettings
from servo_bridge.robot import Robot

_TRAJECTORY, _FORWARD = "joint_trajectory", "commands"
# A target is due this many periods later, so that the next one replaces it before the controller starts to brake.
_LEAD_PERIODS = 2
_ASK_AGAIN_S = 1.0
_UNDISCOVERED = "_NODE_NAME_UNKNOWN_"


class Ros2Control(DriverBackend):
    def __init__(self, robot: Robot, settings: BridgeSettings) -> None:
        name, topic = posixpath.split(settings.device)
        is_topic = topic in (_TRAJECTORY, _FORWARD)
        super().__init__(robot, settings, name if is_topic else settings.device)
        self._topics = (topic,) if is_topic else (_TRAJECTORY, _FORWARD)
        self._is_known = False  # which kind of controller it is, and which joints it has
        self._objection = ""
        self._question: Any = None
        self._asked_s = -np.inf

    def open(self, node: Any) -> None:
        from rcl_interfaces.srv import GetParameters
        from std_msgs.msg import Float64MultiArray
        from trajectory_msgs.msg import JointTrajectory

        super().open(node)
        types = {_TRAJECTORY: JointTrajectory, _FORWARD: Float64MultiArray}
        self._publishers = {t: node.create_publisher(types[t], f"{self.name}/{t}", 1) for t in self._topics}
        self._topic = self._topics[0]
        self.publisher = self._publishers[self._topic]
        self._parameters = node.create_client(GetParameters, f"{self.name}/get_parameters")

    def fault(self) -> str:
        if self._is_known and not self.publisher.get_subscription_count():
            self._is_known = False  # the one that comes next may be set up differently
            return super().fault()
        return ("" if self._is_known else self._get_to_know()) or super().fault()

    def message(self, positions: Floats, velocities: Floats) -> Any:
        from builtin_interfaces.msg import Duration
        from trajectory_msgs.msg import JointTrajectoryPoint

        from emg_core.ros.messages import float_array

        if self._topic == _FORWARD:
            return self.publisher.msg_type(data=float_array(positions))
        # The points after the first brake each joint, so the robot comes to rest by itself if no more messages follow.
        stops_s = np.abs(velocities) / self.settings.top_acceleration
        lead_ms = max(1, round(1e3 * _LEAD_PERIODS / self.settings.rate_hz))
        points = []
        for after_ms in np.unique(np.ceil([0, *(1e3 * stops_s)])).astype(int).tolist():
            braked_s = np.minimum(after_ms / 1e3, stops_s)
            left = np.sign(velocities) * self.settings.top_acceleration * (stops_s - braked_s)
            sec, millisec = divmod(lead_ms + after_ms, 1000)
            points.append(
                JointTrajectoryPoint(
                    positions=float_array(positions + braked_s * (velocities + left) / 2),
                    velocities=float_array(left),
                    time_from_start=Duration(sec=sec, nanosec=1_000_000 * millisec),
                )
            )
        return self.publisher.msg_type(joint_names=self.joint_names, points=points)  # a zero stamp means now

    def _get_to_know(self) -> str:
        """A forward controller's message names no joints and no unit, so the controller is asked for both."""
        heard = [topic for topic, publisher in self._publishers.items() if publisher.get_subscription_count()]
        if not heard:
            self._objection = ""
            either = " or ".join(publisher.topic_name for publisher in self._publishers.values())
            return f"nothing listens to {either}; start the controller, and check device and discovery"
        self._topic, self.publisher = heard[0], self._publishers[heard[0]]
        listeners = {info.node_name for info in self.node.get_subscriptions_info_by_topic(self.publisher.topic_name)}
        if listeners and not listeners & {posixpath.basename(self.name), _UNDISCOVERED}:
            self._adopt([], "")  # a relay, which has no such parameters
        elif self._question is not None and self._question.done():
            values, self._question = self._question.result().values, None
            self._adopt(list(values[0].string_array_value) if values else [], values[-1].string_value if values else "")
        elif time.monotonic() - self._asked_s > _ASK_AGAIN_S and self._parameters.service_is_ready():
            if self._question is not None:
                self._parameters.remove_pending_request(self._question)
            names = ["joints", "interface_name"] if self._topic == _FORWARD else ["joints"]
            self._question = self._parameters.call_async(self._parameters.srv_type.Request(names=names))
            self._asked_s = time.monotonic()
        return "" if self._is_known else self._objection or f"waiting for {self.name} to name its joints"

    def _adopt(self, joint_names: list[str], interface: str) -> None:
        self._objection = ""
        if interface not in ("", "position"):
            self._objection = f"{self.name} commands {interface}, not position; use a position controller"
        elif unknown := [name for name in joint_names if name not in self.robot.joint_names]:
            self._objection = f"{self.name} has {listing(unknown, 3)}, but {self.robot.file} has not; check the URDF"
        else:
            self.joint_names, self._is_known = joint_names or self.robot.used_joint_names, True


def prepare(robot: Robot, settings: BridgeSettings) -> Backend:
    if not settings.device:
        raise MyographError("the back end ros2_control needs a controller's name, as in device:=arm_controller")
    return Ros2Control(robot, settings)
