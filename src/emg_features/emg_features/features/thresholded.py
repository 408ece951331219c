"""Computes features that count what rises above a threshold set by the noise at rest."""

import numpy as np

from emg_core.arrays import Floats
from emg_features.features.feature_input import FeatureInput


def willison_amplitude(windows: FeatureInput) -> Floats:
    """Count the steps from one sample to the next that exceed the threshold, as (windows, channels)."""
    return (windows.differences.magnitudes > windows.thresholds[:, None]).sum(axis=-1, dtype=np.float64)


def myopulse_rate(windows: FeatureInput) -> Floats:
    """Return the share of the samples whose magnitude exceeds the threshold, as (windows, channels)."""
    return (windows.magnitudes > windows.thresholds[:, None]).mean(axis=-1)


def zero_crossing_rate(windows: FeatureInput) -> Floats:
    """Return the zero crossings per second whose step exceeds the threshold, as (windows, channels)."""
    large = windows.differences.magnitudes > windows.thresholds[:, None]
    return (windows.crossings & large).sum(axis=-1) * windows.rate_hz / windows.length
