"""Computes features that say at which frequencies a window's content lies."""

import numpy as np

from emg_core.arrays import Floats
from emg_features.features.feature_input import FeatureInput

_LEVELS = 4
# The low-pass of the Daubechies wavelet with four vanishing moments.
_DB4 = np.array(
    [
        *(-0.010597401785069032, 0.0328830116668852, 0.030841381835560764, -0.18703481171909309),
        *(-0.027983769416859854, 0.6308807679298589, 0.7148465705529157, 0.2303778133088965),
    ]
)
_DB4_HIGH = _DB4[::-1] * (-1.0) ** np.arange(1, len(_DB4) + 1)


def mean_frequency(windows: FeatureInput) -> Floats:
    """Return the mean frequency of the amplitude spectrum in Hz, as (windows, channels). A flat channel gives 0."""
    frequencies, amplitudes = _spectrum(windows)
    total = amplitudes.sum(axis=-1)
    return np.divide((amplitudes * frequencies).sum(axis=-1), total, out=np.zeros_like(total), where=total > 0)


def median_frequency(windows: FeatureInput) -> Floats:
    """Return the first frequency in Hz at which the amplitude spectrum reaches half its sum, as (windows, channels)."""
    frequencies, amplitudes = _spectrum(windows)
    sums = amplitudes.cumsum(axis=-1)
    return frequencies[(sums >= sums[..., -1:] / 2).argmax(axis=-1)]


def wavelet_energy(windows: FeatureInput) -> Floats:
    """Return the log energies of a db4 wavelet decomposition, as (windows, channels, 5).

    The four detail levels come first, from the finest, and then the approximation. The window wraps around.
    """
    approximation, energies = windows.samples, []
    for _ in range(_LEVELS):
        length = approximation.shape[-1]
        centres = np.arange(0, length, 2)[:, None] + len(_DB4) // 2
        # An odd length repeats its last sample.
        taps = approximation[..., np.minimum((centres - np.arange(len(_DB4))) % (length + length % 2), length - 1)]
        taps = np.ascontiguousarray(taps)
        approximation = (taps * _DB4).sum(axis=-1)
        energies.append(((taps * _DB4_HIGH).sum(axis=-1) ** 2).sum(axis=-1))
    energies.append((approximation**2).sum(axis=-1))
    return np.log((np.stack(energies, axis=-1) + windows.floors[:, None] ** 2) / windows.scales[:, None] ** 2)


def _spectrum(windows: FeatureInput) -> tuple[Floats, Floats]:
    # Taking out the first sample leaves a flat channel exactly zero; only the 0 Hz line changes, and that is dropped.
    amplitudes = np.abs(np.fft.rfft(windows.samples - windows.samples[..., :1]))
    amplitudes[..., 0] = 0
    return np.linspace(0, windows.length // 2, amplitudes.shape[-1]) * windows.rate_hz / windows.length, amplitudes
