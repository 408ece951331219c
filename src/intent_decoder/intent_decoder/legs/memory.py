"""Adds to a window's values their running mean, which tells what the stride has been like so far."""

import math

import numpy as np

from emg_core.arrays import Floats, Integers, Mask, runs

# A channel that comes back has a mean that may be used after this many time constants.
_SETTLING = 2


def with_memory(values: Floats, segments: Integers, memory_s: float, step_s: float) -> Floats:
    """Append the running means to (windows, values), as `Memory` does while no channel is left out.

    The means start anew in each segment. If `memory_s` is 0, nothing is appended.
    """
    if not memory_s:
        return values
    from scipy import signal

    kept, means = math.exp(-step_s / memory_s), np.zeros_like(values)
    for start, end in runs(segments):
        first = values[start]
        means[start:end] = first + signal.lfilter([1 - kept], [1, -kept], values[start:end] - first, axis=0)
    return np.hstack([values, means])


class Memory:
    """Keeps in `values` the newest window's values, followed by their running mean with the time constant `memory_s`.

    A fault may have reached the mean before it was found, so a channel's mean starts anew after one.
    """

    def __init__(self, size: int, memory_s: float, step_s: float) -> None:
        self._share = 1 - math.exp(-step_s / memory_s) if memory_s else 0.0
        self._settling_steps = math.ceil(_SETTLING * memory_s / step_s)
        self.values = np.zeros(2 * size if memory_s else size)
        self._newest, self._means = self.values[:size], self.values[size:]
        self._waits = np.zeros(size, np.int64)
        self.unusable: Mask | None = None  # of `values`; None while all may be used

    def update(self, values: Floats, excluded: Mask | None, restart: bool) -> None:
        """Take the next window's values. `excluded` marks those of faulty channels, and `restart` resets the mean."""
        self._newest[:] = values
        if not self._share:
            self.unusable = excluded
            return
        if restart:
            self._means[:], self._waits[:] = values, 0
        self._means += self._share * (values - self._means)
        if excluded is None and self.unusable is None:
            return
        if excluded is None:
            excluded = np.zeros(len(values), bool)
        np.copyto(self._means, values, where=self._waits > self._settling_steps)
        self._waits = np.where(excluded, self._settling_steps + 1, np.maximum(self._waits - 1, 0))
        self.unusable = np.concatenate([excluded, self._waits > 0]) if self._waits.any() else None
