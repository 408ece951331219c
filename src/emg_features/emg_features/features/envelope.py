"""Features of the rectified signal."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from emg_core.arrays import Floats
from emg_features.features.feature_input import FeatureInput

_PEAKS = 20
_SMOOTHING_S = 0.025


def envelope_integral(windows: FeatureInput) -> Floats:
    return windows.magnitude_sums / windows.rate_hz


def envelope_percent(windows: FeatureInput) -> Floats:
    """Each channel's percent of the sum over all usable channels."""
    sums = windows.magnitude_sums * windows.usable
    total = sums.sum(axis=1, keepdims=True)
    return np.divide(100 * sums, total, out=np.zeros_like(sums), where=total > 0)


def envelope_peaks(windows: FeatureInput) -> Floats:
    """Mean of the 20 highest peaks of the magnitude averaged over 25 ms; its maximum where it has no peak."""
    span = min(windows.length, max(1, round(_SMOOTHING_S * windows.rate_hz)))
    envelope = sliding_window_view(windows.magnitudes, span, axis=-1).mean(axis=-1)
    # From the samples that enter and leave the average, so that rounding makes no peak on a plateau.
    rises = windows.magnitudes[..., span:] - windows.magnitudes[..., :-span] > 1e-6 * windows.floors[:, None]
    is_peak = rises[..., :-1] & ~rises[..., 1:]
    highest = np.sort(np.where(is_peak, envelope[..., 1:-1], 0.0), axis=-1)[..., -_PEAKS:]
    counts = np.minimum(is_peak.sum(axis=-1), _PEAKS)
    return np.where(counts > 0, highest.sum(axis=-1) / np.maximum(counts, 1), envelope.max(axis=-1))
