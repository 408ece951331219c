"""What the controller asks of each of its inputs."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, ClassVar, Generic, TypeVar

import numpy as np

from emg_core.arrays import Floats, Mask
from emg_core.topics import Topic
from servo_bridge.commands import Command, Instant
from servo_bridge.limiter import JointLimiter
from servo_bridge.parameters import BridgeSettings
from servo_bridge.robot import Robot

C = TypeVar("C", bound=Command)


@dataclass(slots=True)
class Tick:
    """The step of the controller that velocities are wanted for. Arrays have one value for each joint of the robot."""

    now: Instant
    elapsed_s: float
    limiter: JointLimiter  # it knows the present targets and the limits
    top_speeds: Floats  # lower than the limits while the robot starts again after a hold
    is_obstructed: bool = False  # an obstacle held the last step back
    tool_twist: Floats | None = None  # the velocity and spin (6,) that classes ask of the tip, in the base frame

    def slowed_as_one(self, wanted: Floats) -> Floats:
        """Scale all velocities by one factor until each is within `top_speeds`, so that the path keeps its shape."""
        can_move = self.top_speeds > 0
        shares = np.divide(np.abs(wanted), self.top_speeds, out=np.zeros(len(wanted)), where=can_move)
        return np.where(can_move, wanted, 0.0) / max(1.0, float(shares.max()))


class CommandSource(ABC, Generic[C]):
    """An input of the bridge: it reads one topic, and turns the newest message into velocities of some joints.

    The controller checks each command's age, then asks for `fault` and `doubt`. Either holds the whole robot. Only
    if no input has one does it ask for `velocities`, and it keeps their sum inside the robot's limits.
    """

    topic: ClassVar[Topic]
    # A change of one of these live settings builds the source anew.
    built_from: ClassVar[tuple[str, ...]] = ()

    def __init__(self, robot: Robot, settings: BridgeSettings) -> None:
        self.robot, self.settings = robot, settings
        self.command: C | None = None  # the newest one
        self.joints: Mask = np.zeros(len(robot.joints), bool)  # those that it claims, even before its first command
        self.is_used = True  # false if the robot gives it nothing to move, so that its topic is ignored
        # `velocities` may set this to say why the joints of this input are frozen, while other inputs move on.
        self.objection = ""
        # `velocities` sets this to whether the wearer means to move. The robot locks after a long time without that.
        self.is_active = True

    @abstractmethod
    def read(self, message: Any, stamp_ns: int, arrival_s: float) -> C:
        """Copy what is needed from a message of `topic`. Checking it is left to `fault`."""

    @abstractmethod
    def fault(self, command: C) -> str:
        """Say what is malformed about a command, in words that follow the topic's name. It is empty if nothing is."""

    def doubt(self, command: C) -> str:
        """Say why a well-formed command must not be followed. The text is empty if it may be."""
        return ""

    @abstractmethod
    def velocities(self, command: C, tick: Tick, free: Mask) -> Floats:
        """Give the wanted velocity of every joint in SI units. Only the `free` joints may have one other than zero."""

    def idle_velocities(self, tick: Tick, free: Mask) -> Floats | float:
        """Give the velocities of the `free` joints while this input has had no command."""
        return 0.0

    def let_go(self) -> None:
        """Forget any motion in progress, because the robot holds or a jog has taken over."""
