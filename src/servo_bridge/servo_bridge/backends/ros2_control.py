"""One or more controllers of ros2_control: for trajectories, for forward positions, or for a gripper."""

from collections import Counter
from typing import Any

from emg_core.arrays import Floats
from emg_core.errors import MyographError, listing
from servo_bridge.backends._base import Backend
from servo_bridge.backends._controller_link import ControllerLink
from servo_bridge.backends._driver import DriverBackend
from servo_bridge.parameters import BridgeSettings
from servo_bridge.robot import Robot


class Ros2Control(DriverBackend):
    """Gives each controller the joints that it names. A fault of any of them stops all."""

    def __init__(self, robot: Robot, settings: BridgeSettings, links: list[ControllerLink]) -> None:
        super().__init__(robot, settings, [link.name for link in links])
        self._links = links

    def open(self, node: Any) -> None:
        super().open(node)
        for link in self._links:
            link.open(node)
            self.publishers += [kind.publisher for kind in link.kinds if kind.publisher]

    def fault(self) -> str:
        faults = [link.fault() for link in self._links]
        self.joint_names = [name for link in self._links for name in link.joint_names]
        if any(faults):
            return next(filter(None, faults))
        if len(set(self.joint_names)) < len(self.joint_names):
            shared = [name for name, count in Counter(self.joint_names).items() if count > 1]
            return f"two controllers have {listing(shared, 3)}; name only one of them in device"
        return super().fault()

    def warning(self) -> str:
        unserved = [name for name in self.robot.used_joint_names if name not in self.joint_names]
        if unserved and all(link.joint_names for link in self._links):
            return f"no controller serves {listing(unserved)}; add one to device, after a comma"
        return ""

    def advice(self) -> str:
        return "; ".join(link.advice for link in self._links if link.advice)

    def transmit(self, positions: Floats, velocities: Floats) -> None:
        for link in self._links:
            link.send(positions, velocities)

    def halt(self) -> None:
        super().halt()
        for link in self._links:
            link.forget_targets()


def prepare(robot: Robot, settings: BridgeSettings) -> Backend:
    """Make the back end for the controllers that `device` lists, separated by commas."""
    if not settings.device:
        raise MyographError("the back end ros2_control needs a controller's name, as in device:=arm_controller")
    devices = [device.strip() for device in settings.device.split(",")]
    links = [ControllerLink(device, robot, settings) for device in devices]
    if settings.relay and (len(links) > 1 or not devices[0].endswith(("/commands", "/joint_trajectory"))):
        raise MyographError("relay needs one topic, as in device:=NAME/commands or device:=NAME/joint_trajectory")
    return Ros2Control(robot, settings, links)
