"""Measures of a window's strength."""

import numpy as np

from emg_core.arrays import Floats
from emg_features.features.hudgins import mean_absolute_value
from emg_features.features.windows import Windows


def root_mean_square(windows: Windows) -> Floats:
    return np.sqrt(windows.square_sums / windows.length)


def variance(windows: Windows) -> Floats:
    """Σx²/(N − 1): EMG is taken to have no mean."""
    return windows.square_sums / (windows.length - 1)


def average_amplitude_change(windows: Windows) -> Floats:
    """Σ|Δx|/(N − 1)"""
    return mean_absolute_value(windows.differences)


def log_amplitude(windows: Windows) -> Floats:
    """Of the signal and of its first difference, relative to the channel's usual amplitude."""
    amplitudes = np.stack([mean_absolute_value(windows), average_amplitude_change(windows)], axis=-1)
    return np.log((amplitudes + windows.floors[:, None]) / windows.scales[:, None])
