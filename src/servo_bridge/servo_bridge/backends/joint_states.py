"""No hardware: the targets only show in joint_states."""

from emg_core.errors import MyographError
from servo_bridge.backends._base import Backend
from servo_bridge.parameters import BridgeSettings
from servo_bridge.robot import Robot


class NoDevice(Backend):
    """Drives nothing, and so may start enabled."""

    needs_enable = False


def prepare(robot: Robot, settings: BridgeSettings) -> Backend:
    """Make the back end, and refuse a `device`, which suggests that another one was meant."""
    if settings.device:
        raise MyographError("the back end joint_states has no device; add backend:=, or leave device:= out")
    return NoDevice(robot, settings)
