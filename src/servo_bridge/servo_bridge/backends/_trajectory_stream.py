"""Turns a stream of joint targets into trajectories that a joint_trajectory_controller follows without lag or sag."""

from typing import NamedTuple

import numpy as np

from emg_core.arrays import Floats
from servo_bridge.parameters import BridgeSettings

# A target is due this many periods later, so that the next one replaces it before the controller starts to brake.
_LEAD_PERIODS = 2


class Point(NamedTuple):
    """One point of a trajectory."""

    after_ms: int
    positions: Floats
    velocities: Floats


class TrajectoryStream:
    """Makes the trajectory for each new target.

    By default the controller starts each trajectory from the measured state, so a loaded arm sinks a little with each.
    Humble's also makes no headway in the cycle that takes a trajectory, so it never moves if each cycle brings one.
    With `gives_start`, a first point at time zero prevents both: it lies where the trajectory before has got to.
    """

    def __init__(self, settings: BridgeSettings, *, gives_start: bool) -> None:
        self._acceleration, self._gives_start = settings.top_acceleration, gives_start
        self._lead_ms = max(1, round(1e3 * _LEAD_PERIODS / settings.rate_hz))
        self._sent: list[Point] = []
        self._sent_ns = 0

    def points(self, now_ns: int, positions: Floats, velocities: Floats) -> list[Point]:
        """Give the points to send at this ROS time. There are none while the robot stays where it was last sent."""
        if len(self._sent) == 2 and not velocities.any() and np.array_equal(positions, self._sent[1].positions):
            return []
        start = Point(0, positions, velocities)
        if self._sent:
            start = self._start_after(max(0.0, (now_ns - self._sent_ns) / 1e6))
        # The points after the target brake each joint, so the robot comes to rest by itself if no more messages follow.
        stops_s, points = np.abs(velocities) / self._acceleration, [start]
        for after_ms in np.unique(np.ceil([0, *(1e3 * stops_s)])).astype(int).tolist():
            braked_s = np.minimum(after_ms / 1e3, stops_s)
            left = np.sign(velocities) * self._acceleration * (stops_s - braked_s)
            points.append(Point(self._lead_ms + after_ms, positions + braked_s * (velocities + left) / 2, left))
        self._sent, self._sent_ns = points, now_ns
        return points if self._gives_start else points[1:]

    def _start_after(self, after_ms: float) -> Point:
        """Sample the last trajectory on the cubic spline that the controller lays through its points."""
        for first, second in zip(self._sent, self._sent[1:], strict=False):
            if after_ms < second.after_ms:
                span_s, time_s = (second.after_ms - first.after_ms) / 1e3, (after_ms - first.after_ms) / 1e3
                mean = (second.positions - first.positions) / span_s
                square = (3 * mean - 2 * first.velocities - second.velocities) / span_s
                cube = (first.velocities + second.velocities - 2 * mean) / span_s**2
                positions = first.positions + time_s * (first.velocities + time_s * (square + time_s * cube))
                return Point(0, positions, first.velocities + time_s * (2 * square + 3 * time_s * cube))
        return self._sent[-1]._replace(after_ms=0)
