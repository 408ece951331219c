"""Computes features of the rectified signal."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from emg_core.arrays import Floats
from emg_features.features.feature_input import FeatureInput

_PEAKS = 20
_SMOOTHING_S = 0.025


def envelope_integral(windows: FeatureInput) -> Floats:
    """Return the integral of the rectified signal, in its unit times seconds, as (windows, channels)."""
    return windows.magnitude_sums / windows.rate_hz


def envelope_percent(windows: FeatureInput) -> Floats:
    """Return each channel's percentage of the rectified sum over all usable channels, as (windows, channels)."""
    sums = windows.magnitude_sums * windows.usable
    total = sums.sum(axis=1, keepdims=True)
    return np.divide(100 * sums, total, out=np.zeros_like(sums), where=total > 0)


def envelope_peaks(windows: FeatureInput) -> Floats:
    """Return the mean of the envelope's 20 highest peaks, or its maximum if it has no peak, as (windows, channels).

    The envelope is the rectified signal averaged over 25 ms.
    """
    span = min(windows.length, max(1, round(_SMOOTHING_S * windows.rate_hz)))
    envelope = sliding_window_view(windows.magnitudes, span, axis=-1).mean(axis=-1)
    # From the samples that enter and leave the average, so that rounding makes no peak on a plateau.
    rises = windows.magnitudes[..., span:] - windows.magnitudes[..., :-span] > 1e-6 * windows.floors[:, None]
    is_peak = rises[..., :-1] & ~rises[..., 1:]
    highest = np.sort(np.where(is_peak, envelope[..., 1:-1], 0.0), axis=-1)[..., -_PEAKS:]
    counts = np.minimum(is_peak.sum(axis=-1), _PEAKS)
    return np.where(counts > 0, highest.sum(axis=-1) / np.maximum(counts, 1), envelope.max(axis=-1))
