"""The part of a serial back end that knows the wire protocol."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any

from emg_core.errors import MyographError
from servo_bridge.parameters import BridgeSettings
from servo_bridge.robot import Robot
from servo_bridge.servos import LONGEST_PULSE_US, SHORTEST_PULSE_US, Calibration, pulse_calibration

# A board's own speed limit is only a second guard, so it leaves room to catch up after a late target.
_SPEED_HEADROOM = 1.25


@dataclass(frozen=True)
class Servo:
    """One servo on a board. Its values are in its own unit: µs of pulse, or steps."""

    joint: str
    address: int  # its channel or ID
    calibration: Calibration
    top_speed: float  # per second
    lowest: float
    highest: float


class Board(ABC):
    """Speaks a board's protocol. Its methods run in the port's thread, so they may wait, and raise on a failure."""

    libraries: tuple[str, ...] = ("serial",)
    unit = "µs"
    has_sensors = False

    def __init__(self, servos: list[Servo], settings: BridgeSettings) -> None:
        self.servos, self.settings = servos, settings

    @abstractmethod
    def connect(self, port: Any) -> None:
        """Take over a pyserial port that was just opened. Nothing may move."""

    @abstractmethod
    def engage(self, values: list[float]) -> None:
        """Prepare for targets that start at `values`, and set the device's own guards."""

    @abstractmethod
    def write(self, values: list[float]) -> None:
        """Send one target to each servo."""

    @abstractmethod
    def read(self, *, hurried: bool) -> list[float]:
        """Read each servo's value, or NaN. If `hurried`, targets are waiting, and some values may be the last ones."""

    def release(self) -> None:  # noqa: B027 - most boards have nothing to undo
        """Undo `engage` before an orderly exit. The servos must go on holding."""


def guard_speed(top_joint_speed: float, calibration: Calibration, settings: BridgeSettings) -> float:
    """Give the speed limit to set in the device itself, in the servo's unit per second."""
    return _SPEED_HEADROOM * settings.speed_share * top_joint_speed * calibration.steepest


def pulse_servos(robot: Robot, settings: BridgeSettings, channels: int) -> list[Servo]:
    """Give the robot's servos in the order of their channels, for a board that sends pulses."""
    if not robot.servos:
        raise MyographError(
            f"{robot.file} has no key 'servos', which the back end {settings.backend} needs; "
            "write a robot file that gives each joint's pulses_us there"
        )
    servos = []
    for name, servo in robot.servos.items():
        if not servo.pulses_us:
            raise MyographError(f"{robot.file}: servos.{name} has no pulses_us; add three, as in [1000, 1500, 2000]")
        if servo.channel >= channels:
            raise MyographError(
                f"{robot.file}: servos.{name}.channel must be below {channels} for {settings.backend}, "
                f"not {servo.channel}"
            )
        joint = robot.joints[robot.joint_names.index(name)]
        calibration = pulse_calibration(joint, servo)
        top_speed = servo.top_speed_us_s or guard_speed(joint.top_speed, calibration, settings)
        servos.append(Servo(name, servo.channel, calibration, top_speed, SHORTEST_PULSE_US, LONGEST_PULSE_US))
    return sorted(servos, key=lambda servo: servo.address)
