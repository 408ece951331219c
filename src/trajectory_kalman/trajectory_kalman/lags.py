"""The recent past of a signal, at a fixed cost per step."""

from collections.abc import Sequence

import numpy as np

from emg_core.arrays import Floats, Integers, runs


class LagChain:
    """Running averages, each of the one before it, so that later ones look further back."""

    def __init__(self, time_constants_s: Sequence[float], step_s: float) -> None:
        self._shares = [1 - np.exp(-step_s / time_s) for time_s in time_constants_s]
        self._stages: Floats | None = None

    def restart(self) -> None:
        self._stages = None

    def peek(self, values: Floats) -> Floats:
        """(1 + lags, values): the values and their averages. With no past, all equal the values."""
        if self._stages is None:
            return np.tile(values, (1 + len(self._shares), 1))
        stages = self._stages.copy()
        stages[0] = values
        for index, share in enumerate(self._shares):
            stages[index + 1] += share * (stages[index] - stages[index + 1])
        return stages

    def keep(self, stages: Floats) -> None:
        self._stages = stages

    def step(self, values: Floats) -> Floats:
        self._stages = self.peek(values)
        return self._stages

    def over(self, values: Floats, segments: Integers) -> Floats:
        """`step` for each of (windows, values), restarting with each segment."""
        stages = np.zeros((len(values), 1 + len(self._shares), values.shape[1]))
        for start, end in runs(segments):
            self.restart()
            for row in range(start, end):
                stages[row] = self.step(values[row])
        return stages
