"""The distribution of a window's samples."""

import numpy as np

from emg_core.arrays import Floats
from emg_features.features.windows import Windows

_BINS = 9


def mean(windows: Windows) -> Floats:
    return windows.samples.mean(axis=-1)


def deviation(windows: Windows) -> Floats:
    return windows.samples.std(axis=-1)


def minimum(windows: Windows) -> Floats:
    return windows.samples.min(axis=-1)


def maximum(windows: Windows) -> Floats:
    return windows.samples.max(axis=-1)


def skewness(windows: Windows) -> Floats:
    """mean(x³) / mean(x²)^1.5, of the signal and of its first difference."""

    def of(part: Windows) -> Floats:
        power = part.square_sums / part.length + part.floors**2
        return (part.squares * part.samples).sum(axis=-1) / (part.length * power * np.sqrt(power))

    return np.stack([of(windows), of(windows.differences)], axis=-1)


def histogram(windows: Windows) -> Floats:
    """Samples in each of nine equal bins from the window's minimum to its maximum."""
    lowest = minimum(windows)[..., None]
    span = maximum(windows)[..., None] - lowest
    shares = np.divide(windows.samples - lowest, span, out=np.full_like(windows.samples, 0.5), where=span > 0)
    # The nudge puts a sample on a bin's edge into the same bin in every unit.
    bins = np.minimum((shares * _BINS + 1e-9).astype(np.int64), _BINS - 1)
    return np.stack([(bins == index).sum(axis=-1, dtype=np.float64) for index in range(_BINS)], axis=-1)
