"""The tip's velocity as TwistStamped and the joints' as Joy, for MoveIt Servo and for teleoperation nodes."""

import array
import posixpath
from typing import Any

import numpy as np

from emg_core.arrays import Floats
from servo_bridge.backends._base import Backend
from servo_bridge.backends._driver import DriverBackend
from servo_bridge.parameters import BridgeSettings
from servo_bridge.robot import Robot
from servo_bridge.tree import Tree

_TOPIC = "servo_node/delta_twist_cmds"


class Twist(DriverBackend):
    """Moves a model of the robot, and sends its velocities. The receiver chooses the real joints' motion itself.

    So the real joints say nothing about how well the model is followed, and are read only to start the model from.
    """

    def __init__(self, robot: Robot, settings: BridgeSettings) -> None:
        self._topic = settings.device or _TOPIC
        # A node's own topics lie below its name, and joint_states beside that name.
        super().__init__(robot, settings, [posixpath.dirname(self._topic).rstrip("/") or self._topic])
        self.check_name(self._topic)
        self._tree = Tree(robot.urdf)
        self._order = [robot.joint_names.index(name) for name in self.joint_names]
        self._top_speeds = robot.limits(settings).top_speeds[self._order]

    def open(self, node: Any) -> None:
        from geometry_msgs.msg import TwistStamped
        from sensor_msgs.msg import Joy

        super().open(node)
        self._joy = node.create_publisher(Joy, "joy", 1)
        self._twist = node.create_publisher(TwistStamped, self._topic, 1) if self.robot.chain else None
        self.publishers += filter(None, (self._twist, self._joy))

    def fault(self) -> str:
        if any(publisher.get_subscription_count() for publisher in self.publishers):
            return ""
        either = " or ".join(publisher.topic_name for publisher in self.publishers)
        return f"nothing listens to {either}; start its node, and check device and discovery"

    def measured(self) -> Floats:
        return super().measured() if self._sent is None else Backend.measured(self)

    def transmit(self, positions: Floats, velocities: Floats) -> None:
        from emg_core.ros.messages import header

        stamp, robot = header(self.node.now_ns(), self.robot.base), self.robot
        if self._twist and robot.chain:
            frames, message = self._tree.frames(positions, robot.base), self._twist.msg_type(header=stamp)
            linear, angular = message.twist.linear, message.twist.angular
            twist = self._tree.jacobian(frames, robot.base, robot.chain.tip) @ velocities
            linear.x, linear.y, linear.z, angular.x, angular.y, angular.z = twist.tolist()
            self._twist.publish(message)
        axes = array.array("f", np.clip(velocities[self._order] / self._top_speeds, -1, 1))
        self._joy.publish(self._joy.msg_type(header=stamp, axes=axes, buttons=[int(velocities.any())]))


def prepare(robot: Robot, settings: BridgeSettings) -> Backend:
    """Make the back end for the topic that `device` names, or for MoveIt Servo's usual one."""
    return Twist(robot, settings)
