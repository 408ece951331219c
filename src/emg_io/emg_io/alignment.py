"""Looks up a second stream's values at the times of the samples, reading no further ahead than it must."""

from collections.abc import Iterable

import numpy as np

from emg_core.arrays import Floats, Integers

# Positions are not made up across a longer silence.
MOST_POSITION_GAP_S = 0.25


class Follower:
    """Gives a slower stream's values at any times, for times that are asked for in rising order."""

    def __init__(self, pieces: Iterable[tuple[Floats, Floats]], width: int, most_gap: float) -> None:
        """`pieces` holds times (n,) and values (n, width), roughly in order. Nothing bridges more than `most_gap`."""
        self._pieces = iter(pieces)
        self._most_gap = most_gap
        self._times, self._values = np.empty(0), np.empty((0, width))

    def interpolated(self, times: Floats) -> Floats:
        """Return the values (n, width) at the times (n,), interpolated linearly, with NaN in a long gap."""
        if not self._cover(times):
            return np.full((len(times), self._values.shape[1]), np.nan)
        before = self._before(times)
        after = np.minimum(np.searchsorted(self._times, times), len(self._times) - 1)
        since, until = times - self._times[before], self._times[after] - times
        span = since + until
        weight = (since / np.where(span > 0, span, 1))[:, None]
        with np.errstate(invalid="ignore", over="ignore"):
            values = self._values[before] + weight * (self._values[after] - self._values[before])
        values[(since < 0) | (until < 0) | (span > self._most_gap)] = np.nan
        return values

    def held(self, times: Floats) -> Floats:
        """Return the newest value at each time, which is all that a live source could know."""
        if not self._cover(times):
            return np.full((len(times), self._values.shape[1]), np.nan)
        before = self._before(times + self._most_gap * 1e-4)  # rounding must not hide a sample of the same instant
        values = self._values[before]
        values[np.abs(times - self._times[before]) > self._most_gap] = np.nan
        return values

    def _before(self, times: Floats) -> Integers:
        return np.maximum(np.searchsorted(self._times, times, "right") - 1, 0)

    def _cover(self, times: Floats) -> bool:
        while not len(self._times) or self._times[-1] <= times.max() + self._most_gap:
            if (piece := next(self._pieces, None)) is None:
                break
            kept = slice(max(0, int(np.searchsorted(self._times, times.min())) - 1), None)
            joined = np.concatenate([self._times[kept], piece[0]])
            order = np.argsort(joined, kind="stable")
            self._times, self._values = joined[order], np.concatenate([self._values[kept], piece[1]])[order]
        return bool(len(self._times))
