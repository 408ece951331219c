"""What the bridge asks of a back end."""

from collections.abc import Collection
from typing import Any

import numpy as np

from emg_core.arrays import Floats
from servo_bridge.limiter import JointLimits
from servo_bridge.parameters import BridgeSettings
from servo_bridge.robot import Robot


class Backend:
    """Takes joint targets to a device. Only `open` and `close` may wait: the rest runs beside the stop service."""

    needs_enable = True
    has_own_driver = False  # which publishes joint_states and the robot's frames
    has_sensors = True  # `measured` is where the joints are, and not just what the board last sent them

    def __init__(self, robot: Robot, settings: BridgeSettings) -> None:
        self.robot, self.settings = robot, settings

    def confine_to(self, joint_names: Collection[str]) -> None:
        """Leave the servos of all other joints untouched, where the device allows that. Call it before `open`."""

    def open(self, node: Any) -> None:
        """Begin to watch the device, but command nothing."""

    def fault(self) -> str:
        """Say why the device cannot be commanded now. Once targets are being sent, a fault stays until `halt`."""
        return ""

    def warning(self) -> str:
        """Say what the device will not do although the robot file asks for it. It is logged, and is in /diagnostics."""
        return ""

    def advice(self) -> str:
        """Say what could be better about the device's set-up. It is only logged."""
        return ""

    def limits(self) -> JointLimits:
        """Give the robot's limits, narrowed to what the device can do."""
        return self.robot.limits(self.settings)

    def measured(self) -> Floats:
        """Give each joint's position, or NaN where the device does not tell it."""
        return np.full(len(self.robot.joints), np.nan)

    def readings(self) -> dict[str, str]:
        """Give what each servo reports in its own unit, by the name of its joint."""
        return {}

    def send(self, positions: Floats, velocities: Floats) -> None:
        """Send the newest targets, which replace any that have not gone out yet."""

    def halt(self) -> None:
        """Leave the joints where they are, and command nothing more until the next `send`."""

    def close(self) -> None:
        """Let go of the device, which holds."""
