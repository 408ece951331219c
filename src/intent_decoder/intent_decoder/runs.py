"""Averages over the gesture so far. A run is a series of windows that the classifier gives the same class."""

import math

import numpy as np

from emg_core.arrays import Floats
from emg_features import _kernels


class RunCounter:
    """Counts how many windows of the same run came before each window."""

    def __init__(self) -> None:
        self.reset()

    def reset(self) -> None:
        """Let the next window begin a run."""
        self._class, self._age = -1, 0

    def ages(self, classes: list[int]) -> list[int]:
        """Return the count for each of the next windows, given their classes. It is 0 where a run begins."""
        ages = []
        for index in classes:
            self._class, self._age = index, self._age + 1 if index == self._class else 0
            ages.append(self._age)
        return ages


class RunAverage:
    """Keeps an exponentially weighted mean of the run so far, which owes nothing to the windows before the run."""

    def __init__(self, size: int, time_s: float, step_s: float) -> None:
        self._mean, self._kept = np.zeros(size), math.exp(-step_s / time_s)

    def smooth(self, values: Floats, ages: list[int]) -> Floats:
        """Replace each row of (windows, size) by the mean up to it, and return them."""
        kept = self._kept
        _kernels.running_mean(self._mean, np.array([(1 - kept) / (1 - kept ** (age + 1)) for age in ages]), values)
        return values
