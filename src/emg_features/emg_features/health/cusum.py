"""The CUSUM detector for taps and motion artefacts: a channel grows stronger while it crosses zero less often."""

import numpy as np

from emg_core.arrays import Floats, Mask

_PUBLISHED_STEP_S = 0.08
_ALLOWANCE = 0.05
_THRESHOLD = 0.1


class Cusum:
    """S⁺ = max(0, S⁺ + x − μ − k) on the amplitude, and S⁻ = max(0, S⁻ + μ − k − x) on the crossings.

    Both come as multiples of μ. It is the edge of what the undisturbed channel showed, not its mean, since a
    contraction would otherwise count.
    """

    def __init__(self, channel_count: int, step_s: float) -> None:
        self._weight = min(1.0, step_s / _PUBLISHED_STEP_S)
        self._sums = np.zeros((2, channel_count))

    def restart(self) -> None:
        self._sums[:] = 0

    def update(self, amplitudes: Floats, crossings: Floats) -> Mask:
        changes = np.array([amplitudes - 1, 1 - crossings]) - _ALLOWANCE
        # Capped, so that a long contraction does not leave one sum armed long after it.
        self._sums = np.minimum(np.maximum(self._sums + self._weight * changes, 0), 2 * _THRESHOLD)
        alarms = self._sums.min(axis=0) > _THRESHOLD
        self._sums[:, alarms] = 0
        return alarms
