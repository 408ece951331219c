"""Computes the distribution of a window's samples."""

import numpy as np

from emg_core.arrays import Floats
from emg_features.features.feature_input import FeatureInput

_BINS = 9


def histogram(windows: FeatureInput) -> Floats:
    """Count the samples in nine equal bins from each window's minimum to its maximum, as (windows, channels, 9)."""
    lowest = windows.samples.min(axis=-1, keepdims=True)
    span = windows.samples.max(axis=-1, keepdims=True) - lowest
    shares = np.divide(windows.samples - lowest, span, out=np.full_like(windows.samples, 0.5), where=span > 0)
    # The nudge puts a sample on a bin's edge into the same bin in every unit.
    bins = np.minimum((shares * _BINS + 1e-9).astype(np.int64), _BINS - 1)
    return np.stack([(bins == index).sum(axis=-1, dtype=np.float64) for index in range(_BINS)], axis=-1)
