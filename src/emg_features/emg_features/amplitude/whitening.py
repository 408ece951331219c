"""Designs the bank of adaptive whitening filters, after Clancy and Farry. Everything is in MVC units."""

from collections.abc import Sequence

import numpy as np

from emg_core.arrays import Floats

BANK_SIZE = 100
_TOP_GAIN = 100.0
_FEWEST_TAPS = 13
_STANDARD_ERRORS = 3  # by which a contraction must exceed rest at a frequency, to count there
_STOP_BAND = 0.1  # of the gain at the signal's peak
_FLOOR = 1e-12


def tap_count(length_s: float, rate_hz: float) -> int:
    """Give the number of taps of a whitening filter of this length."""
    return max(_FEWEST_TAPS, round(length_s * rate_hz) + 1)


def spectrum_points(taps: int) -> int:
    """Give the length of the spectra from which a filter is designed, such as 256 for order 60."""
    return 1 << (4 * taps - 1).bit_length()


def mean_spectrum(stretches: Sequence[Floats], points: int) -> tuple[Floats, int]:
    """Give Welch's spectrum (channels, points / 2 + 1), whose mean is the variance, and the number of its segments."""
    from scipy import signal

    window, total, count = signal.get_window("hann", points), 0.0, 0
    for stretch in stretches:
        segments = np.lib.stride_tricks.sliding_window_view(stretch, points, axis=-1)[:, :: points // 2]
        total += (np.abs(np.fft.rfft(segments * window)) ** 2).sum(axis=1)
        count += segments.shape[1]
    return total / (count * (window**2).sum()), count


def signal_shape(rest: Floats, contraction: Floats, level: float, standard_error: float) -> Floats:
    """Give the signal's spectrum S = (M − N) / c² at MVC, interpolated where M is not clearly above the noise N."""
    excess, bins = contraction - rest, np.arange(len(rest))
    clear = excess > _STANDARD_ERRORS * standard_error * rest
    clear[excess.argmax()] = True
    between = np.exp(np.interp(bins, bins[clear], np.log(np.maximum(excess[clear], _FLOOR))))
    # More than this would have shown. Without the bound, the filters would pass bands of pure noise.
    return np.maximum(np.where(clear, excess, np.minimum(between, standard_error / 2 * rest)), _FLOOR) / level**2


def design_bank(shape: Floats, rest: Floats, levels: Floats, taps: int) -> Floats:
    """Give filters (levels, taps): the whitener min(1/√S, 100), then the Wiener stage s²S / (s²S + N) at level s."""
    powers = levels[:, None] ** 2 * shape
    gains = np.minimum(shape**-0.5, _TOP_GAIN) * powers / (powers + rest)
    gains = np.maximum(gains, _STOP_BAND * gains[:, [shape.argmax()]])
    filters = np.array([_prediction_error_filter(its, taps) for its in gains])
    responses = np.abs(np.fft.rfft(filters, 2 * len(shape) - 2)) ** 2
    return filters / np.sqrt((responses * shape).mean(axis=1, keepdims=True))


def _prediction_error_filter(gains: Floats, taps: int) -> Floats:
    """The filter that whitens the spectrum 1 / gains², and so has those gains.

    Its phase is minimal, so it adds next to no delay. Where it is too short to follow the gains it stays below
    them, whereas a windowed design smears the large gain under the band into the band, and undoes the whitening.
    """
    correlations = np.fft.irfft(gains**-2)[:taps]
    from scipy import linalg

    return np.concatenate([[1.0], -linalg.solve_toeplitz(correlations[:-1], correlations[1:])])
