"""Keeps the recent past of a signal, at a fixed cost per step."""

from collections.abc import Sequence

import numpy as np

from emg_core.arrays import Floats, Integers, runs


class LagChain:
    """Keeps running averages, each of the one before it, so that later ones look further back."""

    def __init__(self, time_constants_s: Sequence[float], step_s: float) -> None:
        self._shares = [1 - np.exp(-step_s / time_s) for time_s in time_constants_s]
        self._stages: Floats | None = None

    def restart(self) -> None:
        """Forget the past."""
        self._stages = None

    def peek(self, values: Floats) -> Floats:
        """Give the next values and their averages as (1 + lags, values), but keep nothing. At first all are equal."""
        if self._stages is None:
            return np.tile(values, (1 + len(self._shares), 1))
        stages = self._stages.copy()
        stages[0] = values
        for index, share in enumerate(self._shares):
            stages[index + 1] += share * (stages[index] - stages[index + 1])
        return stages

    def keep(self, stages: Floats) -> None:
        """Make these stages the past of the next step."""
        self._stages = stages

    def step(self, values: Floats) -> Floats:
        """Take the next values, and give them and their averages as `peek` does."""
        self._stages = self.peek(values)
        return self._stages

    def over(self, values: Floats, segments: Integers) -> Floats:
        """Run `step` on each row of (windows, values), restarting with each segment."""
        stages = np.zeros((len(values), 1 + len(self._shares), values.shape[1]))
        for start, end in runs(segments):
            self.restart()
            for row in range(start, end):
                stages[row] = self.step(values[row])
        return stages
