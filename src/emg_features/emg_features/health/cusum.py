"""The CUSUM detector for taps and motion artefacts: a channel grows stronger while it crosses zero less often."""

import numpy as np

from emg_core.arrays import Floats, Integers
from emg_features import _kernels
from emg_features.health.limits import Limits

_PUBLISHED_STEP_S = 0.08
_ALLOWANCE = 0.05
_THRESHOLD = 0.1


class Cusum:
    """S⁺ = max(0, S⁺ + x − μ − k) on the amplitude, and S⁻ = max(0, S⁻ + μ − k − x) on the crossings.

    Both count in multiples of μ. It is the edge of what the undisturbed channel showed, not its mean, since a
    contraction would otherwise count.
    """

    def __init__(self, limits: Limits, step_s: float) -> None:
        self._limits, self._weight = limits.stacked, min(1.0, step_s / _PUBLISHED_STEP_S)
        self._sums = np.zeros((len(limits.amplitude), 2))

    def restart(self) -> None:
        self._sums[:] = 0

    def update(self, signs: Floats, alarms: Integers) -> bool:
        """Adds `TAP` to the alarms of each channel whose sums are both past the threshold, and says if one is."""
        return bool(_kernels.cusum(alarms, signs, self._limits, self._sums, self._weight, _ALLOWANCE, _THRESHOLD))
