"""A NAO, through naoqi_driver2."""

import array
from typing import Any

from emg_core.arrays import Floats
from emg_core.errors import MyographError
from servo_bridge.backends._base import Backend
from servo_bridge.backends._driver import DriverBackend
from servo_bridge.parameters import BridgeSettings
from servo_bridge.robot import Robot

_TOPIC = "joint_angles"


class Nao(DriverBackend):
    """Sends the absolute angles of the joints in use."""

    def open(self, node: Any) -> None:
        try:
            from naoqi_bridge_msgs.msg import JointAnglesWithSpeed
        except ImportError:
            raise MyographError(
                "the back end nao needs naoqi_bridge_msgs; install ros-$ROS_DISTRO-naoqi-bridge-msgs, or source "
                "the workspace of naoqi_driver2"
            ) from None
        super().open(node)
        self._publisher = node.create_publisher(JointAnglesWithSpeed, self.settings.device or _TOPIC, 1)
        self.publishers.append(self._publisher)

    def fault(self) -> str:
        if not self._publisher.get_subscription_count():
            return f"nothing listens to {self._publisher.topic_name}; start the driver, and check device and discovery"
        return super().fault()

    def transmit(self, positions: Floats, velocities: Floats) -> None:
        message = self._publisher.msg_type(
            joint_names=self.joint_names,
            joint_angles=array.array("f", [positions[self.robot.joint_names.index(n)] for n in self.joint_names]),
            speed=self.settings.speed_share,  # of each joint's top speed, which NAOqi then keeps too
            relative=0,
        )
        message.header.stamp = self.node.get_clock().now().to_msg()
        self._publisher.publish(message)


def prepare(robot: Robot, settings: BridgeSettings) -> Backend:
    """Make the back end for the topic that `device` names, or for the driver's usual one."""
    return Nao(robot, settings, [settings.device or _TOPIC])
