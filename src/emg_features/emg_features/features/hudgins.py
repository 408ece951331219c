"""The four time-domain features of Hudgins."""

import numpy as np

from emg_core.arrays import Floats
from emg_features.features.windows import Windows


def mean_absolute_value(windows: Windows) -> Floats:
    return windows.magnitude_sums / windows.length


def waveform_length(windows: Windows) -> Floats:
    """Σ|Δx|"""
    return windows.differences.magnitude_sums


def zero_crossings(windows: Windows) -> Floats:
    return windows.crossings.sum(axis=-1, dtype=np.float64)


def slope_sign_changes(windows: Windows) -> Floats:
    return zero_crossings(windows.differences)
