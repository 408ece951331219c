"""The input that moves joints by the decoded motion class."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from emg_core import topics
from emg_core.arrays import Floats, Mask
from emg_core.errors import printable
from emg_core.recording import is_rest
from servo_bridge.commands import Command
from servo_bridge.inputs._base import CommandSource, Tick
from servo_bridge.parameters import BridgeSettings
from servo_bridge.robot import Robot


@dataclass(frozen=True)
class IntentCommand(Command):
    """One decision of the intent decoder."""

    name: str
    classes: tuple[str, ...]
    speed: float  # from 0 to 1
    act: bool
    doubt: str = ""  # the decoder's reason not to act


class IntentSource(CommandSource[IntentCommand]):
    """Gives each class the joint speeds that the robot file lists under `motions`.

    A rejected window is no reason to hold the whole robot. It freezes only the joints that classes move.
    """

    topic = topics.INTENT

    def __init__(self, robot: Robot, settings: BridgeSettings) -> None:
        super().__init__(robot, settings)
        self._still = np.zeros(len(robot.joints))
        self.joints = np.any([self._still, *robot.motions.values()], axis=0)

    def read(self, message: Any, stamp_ns: int, arrival_s: float) -> IntentCommand:
        decision = message.motion_class, tuple(message.classes), message.speed, message.act, printable(message.doubt)
        return IntentCommand(stamp_ns, arrival_s, *decision)

    def fault(self, command: IntentCommand) -> str:
        if command.act and command.classes and command.name not in command.classes:
            return f"names the unknown class {command.name!r:.40}"
        return "" if 0 <= command.speed <= 1 else "has a speed outside 0 to 1"

    def velocities(self, command: IntentCommand, tick: Tick, free: Mask) -> Floats:
        self.objection = self._objection(command)
        self.is_active = not (self.objection or is_rest(command.name))
        if not self.is_active:
            return self._still
        shares = self.settings.gain * command.speed * self.robot.motions[command.name] * free
        return tick.slowed_as_one(shares * tick.limiter.limits.top_speeds)

    def _objection(self, command: IntentCommand) -> str:
        if not command.act:
            return command.doubt or "the intent decoder doubts its input"
        is_known = command.name in self.robot.motions or is_rest(command.name)
        return "" if is_known else f"the robot has no motion for the class {command.name!r:.40}"
