"""The four time-domain features of Hudgins."""

import numpy as np

from emg_core.arrays import Floats


def mean_absolute_value(windows: Floats) -> Floats:
    return np.abs(windows).mean(axis=-1)


def waveform_length(windows: Floats) -> Floats:
    """Σ|Δx|"""
    return np.abs(np.diff(windows)).sum(axis=-1)


def zero_crossings(windows: Floats) -> Floats:
    """Neighbours of strictly opposite sign, so that a flat channel has none."""
    signs = np.sign(windows)
    return (signs[..., 1:] * signs[..., :-1] < 0).sum(axis=-1, dtype=np.float64)


def slope_sign_changes(windows: Floats) -> Floats:
    return zero_crossings(np.diff(windows))
