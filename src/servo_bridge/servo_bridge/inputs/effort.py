"""The input that moves joints by the effort of muscles."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from emg_core import topics
from emg_core.arrays import Floats, Mask
from servo_bridge.commands import Command
from servo_bridge.inputs._base import CommandSource, Tick
from servo_bridge.parameters import BridgeSettings
from servo_bridge.robot import Robot


@dataclass(frozen=True)
class AmplitudeCommand(Command):
    """The effort of each muscle, and whether the estimate may be acted on."""

    muscles: tuple[str, ...]
    fractions: tuple[float, ...]  # of MVC
    act: bool


class EffortSource(CommandSource[AmplitudeCommand]):
    """Sets the position or the speed of each joint that the parameter `drives` names."""

    topic = topics.AMPLITUDE

    def __init__(self, robot: Robot, settings: BridgeSettings) -> None:
        super().__init__(robot, settings)
        self.joints[[drive.joint for drive in robot.drives]] = True
        self.is_used = bool(robot.drives)

    def read(self, message: Any, stamp_ns: int, arrival_s: float) -> AmplitudeCommand:
        return AmplitudeCommand(stamp_ns, arrival_s, tuple(message.muscles), tuple(message.mvc_fractions), message.act)

    def fault(self, command: AmplitudeCommand) -> str:
        if not len(command.fractions) == len(command.muscles) == len(set(command.muscles)):
            return "needs one effort for each muscle"
        if not all(0 <= fraction < math.inf for fraction in command.fractions):
            return "is negative or not finite"
        for muscle in (muscle for drive in self.robot.drives for muscle in drive.muscles):
            if muscle not in command.muscles:
                return f"has no muscle {muscle!r:.40}, which drives names"
        return ""

    def doubt(self, command: AmplitudeCommand) -> str:
        return "" if command.act else "a muscle has no sound electrode; check the electrodes"

    def velocities(self, command: AmplitudeCommand, tick: Tick, free: Mask) -> Floats:
        limits, home, settings = tick.limiter.limits, self.robot.home, self.settings
        goals, wanted = tick.limiter.positions.copy(), np.zeros_like(home)
        efforts = dict(zip(command.muscles, command.fractions, strict=True))
        shares = [drive.share(efforts, settings) for drive in self.robot.drives]
        self.is_active = any(shares)
        for drive, share in zip(self.robot.drives, shares, strict=True):
            joint = drive.joint
            if drive.sets_speed(settings):
                wanted[joint] = share * limits.top_speeds[joint]
            else:
                room = (limits.upper if share > 0 else limits.lower)[joint] - home[joint]
                goals[joint] = home[joint] + abs(share) * (room if np.isfinite(room) else np.copysign(np.pi, room))
        gained = settings.gain * limits.top_speeds
        towards = np.clip(tick.limiter.velocities_towards(goals, tick.elapsed_s), -gained, gained)
        return np.clip(settings.gain * wanted + towards, -tick.top_speeds, tick.top_speeds) * free
