"""An autoregressive model of order four, A(z) = 1 + Σ aₖz⁻ᵏ, and its cepstrum."""

import numpy as np

from emg_core.arrays import Floats
from emg_features.features.windows import Windows

_ORDER = 4
_TOEPLITZ = np.abs(np.arange(_ORDER)[:, None] - np.arange(_ORDER))


def autoregression(windows: Windows) -> Floats:
    """a₁ to a₄, by the Yule-Walker equations."""
    samples = windows.samples
    lagged = [(samples[..., lag:] * samples[..., :-lag]).sum(axis=-1) for lag in range(1, _ORDER + 1)]
    correlations = np.stack([windows.square_sums + windows.length * windows.floors**2, *lagged], axis=-1)
    return -np.linalg.solve(correlations[..., _TOEPLITZ], correlations[..., 1:, None])[..., 0]


def cepstrum(windows: Windows) -> Floats:
    """cₙ = −aₙ − Σₖ₌₁ⁿ⁻¹ (1 − k/n) aₖ cₙ₋ₖ"""
    a = autoregression(windows)
    c = -a
    for n in range(2, _ORDER + 1):
        for k in range(1, n):
            c[..., n - 1] -= (1 - k / n) * a[..., k - 1] * c[..., n - k - 1]
    return c
