"""The time of a command to the robot, and whether it is still fresh."""

from dataclasses import dataclass

from emg_core.freshness import OWN_CLOCK, SourceClock


@dataclass(frozen=True)
class Instant:
    """One moment on both clocks. ROS time dates the samples, but it can pause or jump; steady time cannot."""

    ros_ns: int
    steady_s: float
    source: SourceClock = OWN_CLOCK
    is_simulated: bool = False  # ROS time comes from /clock, and the robot moves by it


@dataclass(frozen=True)
class Command:
    """The base of what one message asks of the robot. Each input adds its own fields."""

    stamp_ns: int  # ROS time of the newest sample behind it
    arrival_s: float  # steady time

    def has_lapsed(self, now: Instant, timeout_s: float) -> bool:
        """Tell whether the command arrived more than `timeout_s` ago."""
        return now.steady_s - self.arrival_s > timeout_s

    def staleness(self, now: Instant, timeout_s: float) -> str:
        """Say why the command is too old to follow, by its arrival or its stamp. The text is empty if it is fresh."""
        if self.has_lapsed(now, timeout_s):
            return "has stopped arriving"
        return now.source.staleness((now.ros_ns - self.stamp_ns) / 1e9, timeout_s)
