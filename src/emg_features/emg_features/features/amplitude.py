"""Computes features that measure the strength of a window."""

import numpy as np

from emg_core.arrays import Floats
from emg_features.features.feature_input import FeatureInput


def root_mean_square(windows: FeatureInput) -> Floats:
    """Return the root mean square of each window, as (windows, channels)."""
    return np.sqrt(windows.square_sums / windows.length)


def variance(windows: FeatureInput) -> Floats:
    """Return the variance Σx²/(N − 1) as (windows, channels). EMG is taken to have zero mean."""
    return windows.square_sums / (windows.length - 1)


def average_amplitude_change(windows: FeatureInput) -> Floats:
    """Return the mean absolute step between samples, Σ|Δx|/(N − 1), as (windows, channels)."""
    return windows.differences.magnitude_sums / (windows.length - 1)
