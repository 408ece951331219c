"""A robot with a ROS driver of its own, which takes targets on a topic and publishes joint_states."""

import math
import posixpath
import re
import time
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from emg_core import topics
from emg_core.arrays import Floats
from emg_core.errors import MyographError, listing
from servo_bridge.backends._base import Backend
from servo_bridge.limiter import JointLimits
from servo_bridge.parameters import BridgeSettings
from servo_bridge.robot import Robot

_LAST_MESSAGE_S = 0.2


class DriverBackend(Backend, ABC):
    """Commands a driver through the controllers or topics `names`, and reads the joint_states beside them."""

    has_own_driver = True

    def __init__(self, robot: Robot, settings: BridgeSettings, names: Sequence[str]) -> None:
        super().__init__(robot, settings)
        for name in names:
            self.check_name(name)
        self.joint_names = robot.used_joint_names  # the commanded ones
        self.publishers: list[Any] = []  # whose last messages must arrive before the process ends
        self._states_topics = sorted({posixpath.join(posixpath.dirname(n), topics.JOINT_STATES.name) for n in names})
        self._states: dict[str, tuple[float, float]] = {}  # position and arrival; several drivers may share a topic
        self._sent: Floats | None = None

    def check_name(self, name: str) -> None:
        """Raise an error unless `name` can be a topic's or a node's."""
        if not re.fullmatch(r"/?[A-Za-z_]\w*(/[A-Za-z_]\w*)*", name, re.ASCII) or name.startswith("/dev/"):
            raise MyographError(f"device: {name!r} is not a ROS name, which the back end {self.settings.backend} needs")

    @abstractmethod
    def transmit(self, positions: Floats, velocities: Floats) -> None:
        """Publish targets, which are given for every joint of the robot."""

    def open(self, node: Any) -> None:
        from rclpy.qos import qos_profile_sensor_data  # best effort, which hears every kind of publisher

        self.node = node
        for topic in self._states_topics:
            node.create_subscription(
                topics.JOINT_STATES.message_type, topic, self._on_joint_states, qos_profile_sensor_data
            )

    def fault(self) -> str:
        known = dict(zip(self.robot.joint_names, np.isfinite(self.measured()), strict=True))
        if missing := [name for name in self.joint_names if not known[name]]:
            topic = " or ".join(self._states_topics)
            return f"{topic} does not tell the position of {listing(missing, 3)}; check the robot's driver"
        return ""

    def limits(self) -> JointLimits:
        limits = super().limits()
        return replace(limits, top_speeds=limits.top_speeds * np.isin(self.robot.joint_names, self.joint_names))

    def measured(self) -> Floats:
        oldest_s = time.monotonic() - self.settings.device_timeout_s
        states = np.array([self._states.get(name, (math.nan, 0.0)) for name in self.robot.joint_names])
        return np.where(states[:, 1] > oldest_s, states[:, 0], np.nan)

    def send(self, positions: Floats, velocities: Floats) -> None:
        self._sent = positions
        self.transmit(positions, velocities)

    def halt(self) -> None:
        if self._sent is not None:
            self.transmit(self._sent, np.zeros_like(self._sent))
            self._sent = None

    def close(self) -> None:
        from rclpy.duration import Duration

        if self._sent is not None:
            self.halt()
            for publisher in self.publishers:
                publisher.wait_for_all_acked(Duration(seconds=_LAST_MESSAGE_S))

    def _on_joint_states(self, message: Any) -> None:
        if len(message.name) == len(message.position):
            now_s = time.monotonic()
            self._states |= {name: (at, now_s) for name, at in zip(message.name, message.position, strict=True)}
