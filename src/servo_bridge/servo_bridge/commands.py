"""What the decoders and the operator ask of the robot, and the reasons to doubt it."""

import math
from dataclasses import dataclass

import numpy as np

from emg_core.arrays import Floats
from emg_core.freshness import OWN_CLOCK, SourceClock
from emg_core.topics import SUBJECT_FRAME


@dataclass(frozen=True)
class Instant:
    """One moment on both clocks. ROS time dates the samples, but it can pause or jump; steady time cannot."""

    ros_ns: int
    steady_s: float
    source: SourceClock = OWN_CLOCK


@dataclass(frozen=True)
class Command:
    stamp_ns: int  # ROS time of the newest sample behind it
    arrival_s: float  # steady time

    def has_lapsed(self, now: Instant, timeout_s: float) -> bool:
        return now.steady_s - self.arrival_s > timeout_s

    def staleness(self, now: Instant, timeout_s: float) -> str:
        if self.has_lapsed(now, timeout_s):
            return "has stopped arriving"
        clock = OWN_CLOCK if isinstance(self, JogCommand) else now.source  # a jog is not stamped by the source
        return clock.staleness((now.ros_ns - self.stamp_ns) / 1e9, timeout_s)


@dataclass(frozen=True)
class CartesianCommand(Command):
    frame: str
    position: Floats
    velocity: Floats
    variance: float = 0.0  # of the position, summed over its axes

    @property
    def fault(self) -> str:
        if self.frame != SUBJECT_FRAME:
            return f"is in the frame {self.frame!r:.40}, not {SUBJECT_FRAME!r}"
        if not np.isfinite([*self.position, *self.velocity, self.variance]).all():
            return "is not finite"
        return "has a negative variance" if self.variance < 0 else ""


@dataclass(frozen=True)
class IntentCommand(Command):
    name: str
    classes: tuple[str, ...]
    speed: float
    act: bool
    doubt: str = ""  # the decoder's reason not to act

    @property
    def fault(self) -> str:
        if self.act and self.classes and self.name not in self.classes:
            return f"names the unknown class {self.name!r:.40}"
        return "" if 0 <= self.speed <= 1 else "has a speed outside 0 to 1"


@dataclass(frozen=True)
class AmplitudeCommand(Command):
    muscles: tuple[str, ...]
    fractions: tuple[float, ...]  # of MVC
    act: bool

    @property
    def fault(self) -> str:
        if not len(self.fractions) == len(self.muscles) == len(set(self.muscles)):
            return "needs one effort for each muscle"
        return "" if all(0 <= fraction < math.inf for fraction in self.fractions) else "is negative or not finite"


@dataclass(frozen=True)
class JogCommand(Command):
    """Joints moved by hand: to `positions`, at `velocities`, or with both, to a position at no more than that speed."""

    names: tuple[str, ...]
    positions: tuple[float, ...] = ()
    velocities: tuple[float, ...] = ()

    @property
    def fault(self) -> str:
        if {len(self.positions), len(self.velocities)} - {0} != {len(self.names)} - {0}:
            return "needs a position, a velocity or both for each name"
        if len(set(self.names)) < len(self.names):
            return "names a joint twice"
        return "" if all(map(math.isfinite, self.positions + self.velocities)) else "is not finite"
