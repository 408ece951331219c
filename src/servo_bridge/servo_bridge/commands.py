"""What the decoders ask of the robot, and the reasons to doubt it."""

from dataclasses import dataclass

import numpy as np

from emg_core.arrays import Floats
from emg_core.topics import SUBJECT_FRAME


@dataclass(frozen=True)
class Instant:
    """One moment on both clocks. ROS time dates the samples, but it can pause or jump; steady time cannot."""

    ros_ns: int
    steady_s: float


@dataclass(frozen=True)
class Command:
    stamp_ns: int  # ROS time of the newest sample behind it
    arrival_s: float  # steady time

    def staleness(self, now: Instant, timeout_s: float) -> str:
        if now.steady_s - self.arrival_s > timeout_s:
            return "has stopped arriving"
        if abs(now.ros_ns - self.stamp_ns) > timeout_s * 1e9:
            side = "too long ago" if now.ros_ns > self.stamp_ns else "in the future"
            return f"is stamped {side}; check the clocks, and play a bag with --clock and use_sim_time:=true"
        return ""


@dataclass(frozen=True)
class Reach(Command):
    frame: str
    position: Floats
    velocity: Floats

    @property
    def fault(self) -> str:
        if self.frame != SUBJECT_FRAME:
            return f"is in the frame {self.frame!r}, not {SUBJECT_FRAME!r}"
        return "" if np.isfinite([self.position, self.velocity]).all() else "is not finite"


@dataclass(frozen=True)
class Gesture(Command):
    name: str
    classes: tuple[str, ...]
    speed: float
    act: bool

    @property
    def fault(self) -> str:
        if self.act and self.name not in self.classes:
            return f"names the unknown class {self.name!r}"
        return "" if 0 <= self.speed <= 1 else "has a speed outside 0 to 1"
