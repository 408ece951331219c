"""Computes the cepstrum of the autoregressive model A(z) = 1 + Σ aₖz⁻ᵏ."""

from emg_core.arrays import Floats
from emg_features.features.compiled import Compiled
from emg_features.features.feature_input import FeatureInput


def cepstrum(windows: FeatureInput) -> Floats:
    """Return the cepstral coefficients cₙ = −aₙ − Σₖ₌₁ⁿ⁻¹ (1 − k/n) aₖ cₙ₋ₖ, as (windows, channels, 4)."""
    a = Compiled("autoregression")(windows)
    c = -a
    for n in range(2, a.shape[-1] + 1):
        for k in range(1, n):
            c[..., n - 1] -= (1 - k / n) * a[..., k - 1] * c[..., n - k - 1]
    return c
