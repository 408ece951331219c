"""Tells where the hand is in a cued reach: as the cue asks, or as a tracker saw it."""

from collections import deque
from collections.abc import Sequence

import numpy as np

from emg_core.arrays import Floats, Integers
from emg_core.recording import is_valid

# Each part of a reach, and the share of the time at which it ends.
PARTS = {"reach out": 0.3, "hold": 0.5, "come back": 0.8, "keep still": 1.0}

_LONGEST_BRIDGED_NS = 120_000_000
_MOST_POSES = 100_000


def cued_offsets(goal_m: Sequence[float], shares: Floats) -> Floats:
    """Return the hand's offsets (n, 3) in metres at these shares of a reach's time. Both ways have the least jerk."""
    out = np.interp(shares, [0, *PARTS.values()], [0, 1, 1, 0, 0])
    return np.outer(out**3 * (10 - 15 * out + 6 * out**2), goal_m)


class PoseHistory:
    """Keeps a tracker's latest positions."""

    def __init__(self) -> None:
        self._stamps_ns: deque[int] = deque(maxlen=_MOST_POSES)
        self._points: deque[Sequence[float]] = deque(maxlen=_MOST_POSES)

    def add(self, stamp_ns: int, point: Sequence[float]) -> None:
        """Take a position in metres. One that is invalid, or out of order, is dropped."""
        if self._stamps_ns and stamp_ns <= self._stamps_ns[-1] - _LONGEST_BRIDGED_NS:  # the clock was set back
            self._stamps_ns.clear()
            self._points.clear()
        if (not self._stamps_ns or stamp_ns > self._stamps_ns[-1]) and is_valid(np.array(point)).all():
            self._stamps_ns.append(stamp_ns)
            self._points.append(point)

    def at(self, stamps_ns: Integers) -> Floats:
        """Return the positions (n, 3) at these times, with NaN where the tracker was silent."""
        if len(self._stamps_ns) < 2:
            return np.full((len(stamps_ns), 3), np.nan)
        # Relative, since a float cannot hold today's date in nanoseconds.
        known, wanted = np.array(self._stamps_ns) - stamps_ns[0], stamps_ns - stamps_ns[0]
        points = np.column_stack([np.interp(wanted, known, axis) for axis in np.array(self._points).T])
        is_bridged = np.concatenate([[False], np.diff(known) <= _LONGEST_BRIDGED_NS, [False]])
        return np.where(is_bridged[np.searchsorted(known, wanted)][:, None], points, np.nan)
