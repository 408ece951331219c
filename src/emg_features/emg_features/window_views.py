"""Describes windows by their places in a signal, so that overlapping ones need no copies."""

from typing import NamedTuple

import numpy as np

from emg_core.arrays import Floats, Integers
from emg_features import _kernels

LANES = 4


def lanes_of(channel_count: int) -> Integers:
    """Return the channel that each lane of the kernels holds.

    The kernels take four channels at a time, so the last group is filled up with the first channels.
    """
    return np.arange(-(-channel_count // LANES) * LANES) % max(1, channel_count)


class WindowViews(NamedTuple):
    """Points to windows of equal length in one signal, which is laid out as the kernels read it."""

    signal: Floats  # (groups, samples, lanes), finite; what a window covers is never written again
    channels: int
    ends: list[int]  # of each window, the place after its newest sample
    length: int
    remove_mean: bool = False

    @classmethod
    def of(cls, windows: Floats, remove_mean: bool = False) -> "WindowViews":
        """Make views from an array of (windows, channels, samples) of any number type."""
        count, channels, length = windows.shape
        grouped = windows[:, lanes_of(channels)].reshape(count, -(-channels // LANES), LANES, length)
        signal = np.ascontiguousarray(grouped.transpose(1, 0, 3, 2), np.float64).reshape(-1, count * length, LANES)
        return cls(signal, channels, list(range(length, count * length + 1, length)), length, remove_mean)

    def at(self, ends: list[int]) -> "WindowViews":
        """Return the windows of the same signal and length that end at `ends`."""
        return WindowViews(self.signal, self.channels, ends, self.length, self.remove_mean)

    def copies(self) -> Floats:
        """Copy the windows into a new array of (windows, channels, samples)."""
        windows = np.empty((len(self.ends), self.channels, self.length))
        _kernels.copy_windows(self, windows)
        return windows
