"""Measures of a window's strength."""

import numpy as np

from emg_core.arrays import Floats
from emg_features.features.feature_input import FeatureInput


def root_mean_square(windows: FeatureInput) -> Floats:
    return np.sqrt(windows.square_sums / windows.length)


def variance(windows: FeatureInput) -> Floats:
    """Σx²/(N − 1): EMG is taken to have no mean."""
    return windows.square_sums / (windows.length - 1)


def average_amplitude_change(windows: FeatureInput) -> Floats:
    """Σ|Δx|/(N − 1)"""
    return windows.differences.magnitude_sums / (windows.length - 1)
