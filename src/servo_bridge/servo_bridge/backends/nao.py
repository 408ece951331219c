"""A NAO, through naoqi_driver2."""

import array
from typing import Any

from emg_core.arrays import Floats
from emg_core.errors import MyographError
from servo_bridge.backends._base import Backend
from servo_bridge.backends._driver import DriverBackend
from servo_bridge.parameters import BridgeSettings
from servo_bridge.robot import Robot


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
        self.publisher = node.create_publisher(JointAnglesWithSpeed, self.name, 1)

    def message(self, positions: Floats, velocities: Floats) -> Any:
        message = self.publisher.msg_type(
            joint_names=self.joint_names,
            joint_angles=array.array("f", positions),
            speed=self.settings.speed_share,  # of each joint's top speed, which NAOqi then keeps too
            relative=0,
        )
        message.header.stamp = self.node.get_clock().now().to_msg()
        return message


def prepare(robot: Robot, settings: BridgeSettings) -> Backend:
    """Make the back end for the topic that `device` names, or for the driver's usual one."""
    return Nao(robot, settings, settings.device or "joint_angles")
