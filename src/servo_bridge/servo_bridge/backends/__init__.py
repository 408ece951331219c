"""Where joint targets go. Each back end is a module with `prepare(robot, settings)`, named in `parameters.BACKENDS`."""

import importlib

from servo_bridge.backends._base import Backend
from servo_bridge.parameters import BridgeSettings
from servo_bridge.robot import Robot

__all__ = ["Backend", "prepare_backend"]


def prepare_backend(robot: Robot, settings: BridgeSettings) -> Backend:
    """Make the chosen back end, and check all that can be checked without the device, ROS or a device's library."""
    return importlib.import_module(f"{__name__}.{settings.backend}").prepare(robot, settings)
