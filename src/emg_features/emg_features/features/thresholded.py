"""Counts of what rises above the noise at rest."""

import numpy as np

from emg_core.arrays import Floats
from emg_features.features.feature_input import FeatureInput


def willison_amplitude(windows: FeatureInput) -> Floats:
    """Steps from one sample to the next that are larger than the threshold."""
    return (windows.differences.magnitudes > windows.thresholds[:, None]).sum(axis=-1, dtype=np.float64)


def myopulse_rate(windows: FeatureInput) -> Floats:
    """Share of the samples whose magnitude is above the threshold."""
    return (windows.magnitudes > windows.thresholds[:, None]).mean(axis=-1)


def zero_crossing_rate(windows: FeatureInput) -> Floats:
    """Crossings per second whose step is larger than the threshold."""
    large = windows.differences.magnitudes > windows.thresholds[:, None]
    return (windows.crossings & large).sum(axis=-1) * windows.rate_hz / windows.length
