"""Adds training rows which teach that a posture stays where it is however long it is held.

In a recording each pause soon ends in a movement. A regression that sees the past learns that timing, and would
creep away during a longer rest.
"""

import numpy as np

from emg_core.arrays import Floats, Integers, runs
from trajectory_kalman.lags import LagChain

_STILL_SHARE = 0.1  # of a fast movement's speed
_FEWEST_STILL_WINDOWS = 4


def long_held(values: Floats, velocities: Floats, segments: Integers, lags: LagChain) -> tuple[Integers, Floats]:
    """Give the rows of each pause, and their inputs as if that pause had been going on for ever."""
    speeds = np.linalg.norm(velocities, axis=1)
    still = speeds <= _STILL_SHARE * np.nanquantile(speeds, 0.95)
    rows: list[int] = []
    inputs = []
    for start, end in runs(2 * segments + still):
        if still[start] and end - start >= _FEWEST_STILL_WINDOWS:
            lags.restart()
            lags.step(values[start:end].mean(axis=0))
            rows += range(start, end)
            inputs += [lags.step(window).ravel() for window in values[start:end]]
    return np.array(rows, np.int64), np.array(inputs)
