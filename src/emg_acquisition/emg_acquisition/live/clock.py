"""Maps a device's sample count to this machine's steady clock.

A packet is never seen before it was acquired, so the true line runs under all sightings and touches the quickest.
Its slope is that of the lower convex hull in the middle of the last minute (Moon, Skelly and Towsley, 1999).
"""

import itertools
from collections import deque
from collections.abc import Iterable

Point = tuple[float, float]  # time on the device's clock, and how far this machine's is ahead; in seconds

_BIN_S = 0.5
_SLOPE_BINS = 120
_OFFSET_BINS = 10
_FEWEST_BINS = 4
_SETTLED_BINS = 20
# Crystals are within 1e-4, but a board that times its samples in software can be a percent off.
_MOST_DRIFT = 0.02
# A sketch that waits between its prints is slower whenever its numbers have more digits.
_MOST_MEASURED_DRIFT = 0.25


class SampleClock:
    """Estimates when each sample was acquired, from the times at which packets were seen."""

    def __init__(self, rate_hz: float, measured_hz: float = 0.0) -> None:
        """With `measured_hz`, the line starts at that rate, and may move much further from it."""
        self._rate_hz = rate_hz
        self._quickest: deque[Point] = deque(maxlen=_SLOPE_BINS)
        self._bin_end_s = 0.0
        self._slope = rate_hz / measured_hz - 1 if measured_hz else 0.0
        slack = _MOST_MEASURED_DRIFT * (1 + self._slope) if measured_hz else _MOST_DRIFT
        self._slopes = self._slope - slack, self._slope + slack
        self._offset_s = 0.0

    @property
    def drift(self) -> float | None:
        """Give the share by which the device runs faster than it says, or None for the first ten seconds."""
        return 1 / (1 + self._slope) - 1 if len(self._quickest) >= _SETTLED_BINS else None

    def time_of(self, count: int) -> float:
        """Return when the sample with this running count was acquired, in seconds on the steady clock."""
        return count / self._rate_hz * (1 + self._slope) + self._offset_s

    def samples_in(self, duration_s: float) -> int:
        """Return how many samples the device takes in this time, at its measured rate."""
        return round(duration_s * self._rate_hz / (1 + self._slope))

    def observe(self, count: int, seen_s: float) -> None:
        """Note that the sample with this running count had arrived by `seen_s`."""
        device_s = count / self._rate_hz
        point = device_s, seen_s - device_s
        if not self._quickest or device_s >= self._bin_end_s:
            if len(self._quickest) >= _FEWEST_BINS:
                self._slope = min(max(_hull_slope(self._quickest), self._slopes[0]), self._slopes[1])
            self._quickest.append(point)
            self._bin_end_s = device_s + _BIN_S
        else:
            self._quickest[-1] = min(self._quickest[-1], point, key=self._offset_through)
        self._offset_s = min(map(self._offset_through, itertools.islice(reversed(self._quickest), _OFFSET_BINS)))

    def _offset_through(self, point: Point) -> float:
        return point[1] - self._slope * point[0]


def _hull_slope(points: Iterable[Point]) -> float:
    hull: list[Point] = []
    for point in points:
        while len(hull) > 1 and _slope(hull[-2], hull[-1]) >= _slope(hull[-2], point):
            hull.pop()
        hull.append(point)
    middle_s = (hull[0][0] + hull[-1][0]) / 2
    return next(_slope(left, right) for left, right in itertools.pairwise(hull) if right[0] >= middle_s)


def _slope(left: Point, right: Point) -> float:
    return (right[1] - left[1]) / (right[0] - left[0])
