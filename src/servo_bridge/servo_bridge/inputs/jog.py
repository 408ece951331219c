"""The input that lets an operator move joints by hand."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from emg_core import topics
from emg_core.arrays import Floats, Mask
from emg_core.freshness import OWN_CLOCK
from servo_bridge.commands import Command, Instant
from servo_bridge.inputs._base import CommandSource, Tick


@dataclass(frozen=True)
class JogCommand(Command):
    """Asks joints to go to `positions`, to move at `velocities`, or with both, to go there no faster than that."""

    names: tuple[str, ...]
    positions: tuple[float, ...] = ()
    velocities: tuple[float, ...] = ()

    def staleness(self, now: Instant, timeout_s: float) -> str:
        """Judge the stamp by this host's clock, since the source of the samples did not make it."""
        return super().staleness(replace(now, source=OWN_CLOCK), timeout_s)


class JogSource(CommandSource[JogCommand]):
    """Moves the joints that a jog names, and leaves all others still."""

    topic = topics.JOG

    def read(self, message: Any, stamp_ns: int, arrival_s: float) -> JogCommand:
        return JogCommand(stamp_ns, arrival_s, tuple(message.name), tuple(message.position), tuple(message.velocity))

    def fault(self, command: JogCommand) -> str:
        if {len(command.positions), len(command.velocities)} - {0} != {len(command.names)} - {0}:
            return "needs a position, a velocity or both for each name"
        if len(set(command.names)) < len(command.names):
            return "names a joint twice"
        if not all(map(math.isfinite, command.positions + command.velocities)):
            return "is not finite"
        unknown = [name for name in command.names if name not in self.robot.joint_names]
        return f"names the unknown joint {unknown[0]!r:.40}" if unknown else ""

    def velocities(self, command: JogCommand, tick: Tick, free: Mask) -> Floats:
        joints = [self.robot.joint_names.index(name) for name in command.names]
        wanted, top_speeds = np.zeros_like(tick.top_speeds), tick.top_speeds.copy()
        if command.positions:
            goals = tick.limiter.positions.copy()
            goals[joints] = np.clip(command.positions, -1e6, 1e6)  # a continuous joint has no limit to keep this finite
            wanted = tick.limiter.velocities_towards(goals, tick.elapsed_s)
            if command.velocities:
                top_speeds[joints] = np.minimum(top_speeds[joints], np.abs(command.velocities))
        else:
            wanted[joints] = command.velocities
        return np.clip(wanted, -top_speeds, top_speeds)
