"""The input that moves joints by the decoded motion class."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from emg_core import topics
from emg_core.arrays import Floats, Mask
from emg_core.errors import printable
from emg_core.recording import is_rest
from servo_bridge.combined_classes import motions_of
from servo_bridge.commands import Command
from servo_bridge.inputs._base import CommandSource, Tick
from servo_bridge.parameters import BridgeSettings
from servo_bridge.posture import facing_rotation
from servo_bridge.robot import Robot

_TOOL_SPEED, _TOOL_SPIN_RAD_S = 0.25, 1.0  # the first is in lengths of the arm per second
_ARRIVED_S = 0.002


@dataclass(frozen=True)
class IntentCommand(Command):
    """One decision of the intent decoder."""

    name: str
    classes: tuple[str, ...]
    speed: float  # from 0 to 1
    act: bool
    doubt: str = ""  # the decoder's reason not to act


class IntentSource(CommandSource[IntentCommand]):
    """Does what the robot file lists for each class. A class `a+b` that is not listed does both `a` and `b`.

    A rejected window is no reason to hold the whole robot. It freezes only the joints that classes move.
    """

    topic = topics.INTENT

    def __init__(self, robot: Robot, settings: BridgeSettings) -> None:
        super().__init__(robot, settings)
        self._still = np.zeros(len(robot.joints))
        self.joints = np.any([self.joints, *(motion.joints for motion in robot.classes.values())], axis=0)
        self._reached: dict[str, int] = {}  # how many of its poses each class has gone through
        if robot.chain and robot.settings.tool_motions:
            top_speeds = np.diag([_TOOL_SPEED * robot.chain.length_m, _TOOL_SPIN_RAD_S])
            self._tool_speeds = np.kron(top_speeds, facing_rotation(robot.forward))

    def read(self, message: Any, stamp_ns: int, arrival_s: float) -> IntentCommand:
        decision = message.motion_class, tuple(message.classes), message.speed, message.act, printable(message.doubt)
        return IntentCommand(stamp_ns, arrival_s, *decision)

    def fault(self, command: IntentCommand) -> str:
        if command.act and command.classes and command.name not in command.classes:
            return f"names the unknown class {command.name!r:.40}"
        return "" if 0 <= command.speed <= 1 else "has a speed outside 0 to 1"

    def velocities(self, command: IntentCommand, tick: Tick, free: Mask) -> Floats:
        classes, name = self.robot.classes, command.name
        parts = motions_of(name, classes)
        self.objection = ""
        if not command.act:
            self.objection = command.doubt or "the intent decoder doubts its input"
        elif not (is_rest(name) or parts):
            self.objection = f"the robot has no motion for the class {name!r:.40}"
        self.is_active = not (self.objection or is_rest(name))
        if not self.is_active:
            # A pause in the midst of a sequence is no reason to start again, but rest after its end is.
            if not self.objection and self._reached:
                self._reached = {n: count for n, count in self._reached.items() if count < len(classes[n].poses)}
            return self._still
        self._reached = {part: self._reached.get(part, 0) for part in parts if classes[part].poses}
        speed, wanted = self.settings.gain * command.speed, self._still
        for part in parts:
            if classes[part].poses:
                wanted = wanted + self._towards_pose(part, speed, tick, free)
            else:
                wanted = wanted + speed * classes[part].shares * free * tick.limiter.limits.top_speeds
            if part in self.robot.settings.tool_motions:
                twist = speed * self._tool_speeds @ classes[part].tool_shares
                tick.tool_twist = twist if tick.tool_twist is None else tick.tool_twist + twist
        return tick.slowed_as_one(wanted)

    def _towards_pose(self, name: str, speed: float, tick: Tick, free: Mask) -> Floats:
        """Move so that all joints arrive together, the slowest at `speed` times its limit."""
        poses, limiter = self.robot.classes[name].poses, tick.limiter
        pose = poses[min(self._reached[name], len(poses) - 1)]
        reachable = np.clip(pose, limiter.limits.lower, limiter.limits.upper)
        distances = np.where(free & np.isfinite(pose), reachable - limiter.positions, 0.0)
        times_s = np.divide(np.abs(distances), limiter.limits.top_speeds, out=np.zeros_like(distances), where=free)
        if times_s.max() < _ARRIVED_S:
            self._reached[name] = min(self._reached[name] + 1, len(poses))
        together = speed * np.abs(distances) / max(times_s.max(), 1e-9)
        return np.clip(limiter.velocities_towards(limiter.positions + distances, tick.elapsed_s), -together, together)
