"""Keeps a fault from reading as effort in the time that the checks of `faults` need to find it.

The newest samples count only up to about the present effort. Once `vetting_s` more have followed them, quick tests
say whether they looked like EMG. If so they count in full, and if not they never count for more than the effort
before them. So a false alarm costs an onset one step's worth of signal, and holds nothing.
"""

from collections.abc import Sequence

import numpy as np

from emg_core.arrays import Floats, Mask
from emg_features import _kernels
from emg_features.amplitude.stretches import SteadyEffort
from emg_features.window_views import WindowViews

# The fault that each test in kernels/vetting.c looks for.
# Two look at a short stretch and a long one, since a weak fault shows late.
TESTS = ("hum", "hum", "noise", "noise", "artefact", "saturation")
SWING = TESTS.index("artefact")
_IS_SURE = np.array([False, True, False, True, True, False])  # it seldom mistakes EMG
_MAINS_HZ = (50, 60)
_LONG_OVER_SHORT = 4
_FEWEST_SAMPLES = 6
_LAG_S = 0.0025  # over which EMG changes by about its own size, and a slow swing far less
_SHOWN = 0.995
_MARGINS = np.array([1.0, 1.5, 1.0, 1.03, 1.15, 1.0])[:, None]
# Shares of the power. Above the second, hum is doubted even if the calibration had as much.
_HUM_SHARES = np.array([[0.75, 0.35], [0.85, 0.85]])[..., None]
# The bend of white noise is √3 times its slope. Other movements than the calibration's get this far towards that.
_TOWARDS_WHITE = np.array([[0.45], [0.6]])
_REST_ALLOWANCES = np.array([0.5, 1.0])[:, None, None]
_PENDING_AMPLITUDE = 1.4  # times the present effort, which a steady one seldom passes


class QuickTests:
    """Compares, for each test and channel, a sign of the fault with a measure of the signal."""

    def __init__(self, short_samples: int, most_samples: int, rate_hz: float) -> None:
        short = min(max(short_samples, _FEWEST_SAMPLES), most_samples)
        self._long = min(_LONG_OVER_SHORT * short, most_samples)
        self._spans = short, self._long, max(1, min(round(_LAG_S * rate_hz), short // 2))
        # For each sample of both spans, two orthonormal waves of each mains.
        phases = [2 * np.pi * np.outer(_MAINS_HZ, np.arange(span)) / rate_hz for span in (short, self._long)]
        bases = [np.linalg.qr(np.stack([np.cos(its), np.sin(its)], axis=2))[0] for its in phases]
        self._waves = np.ascontiguousarray(np.hstack(bases).swapaxes(0, 1))

    def measure(self, raw: WindowViews, highpassed: WindowViews) -> Floats:
        """Give the signs and the measures of each window's newest samples, as (windows, 2, tests, channels)."""
        results = np.empty((len(raw.ends), 2, len(TESTS), raw.channels))
        _kernels.quick_tests(raw, highpassed, *self._spans, self._waves, results)
        return results

    def learn(self, rest: Sequence[SteadyEffort], contractions: Sequence[SteadyEffort]) -> Floats:
        """Give the limits (2, tests, channels): a sign may be the first times its measure, plus the second."""

        def windows(stretch: Floats) -> WindowViews:
            ends = list(range(self._long, stretch.shape[1] + 1, max(1, self._long // 8)))
            return WindowViews.of(stretch[None])._replace(ends=ends, length=self._long)

        def measured(stretches: Sequence[SteadyEffort]) -> Floats:
            found = [self.measure(windows(its.raw), windows(its.highpassed)) for its in stretches]
            return np.moveaxis(np.concatenate(found), 0, -1)

        (signs, measures), (resting, rest_measures) = measured(contractions), measured(rest)
        usual, highest = np.quantile(signs / (measures + 1e-300), (0.5, _SHOWN), axis=2)
        ratios = _MARGINS * highest
        ratios[2:4] = np.maximum(ratios[2:4], usual[2:4] + _TOWARDS_WHITE * (np.sqrt(3) - usual[2:4]))
        ratios[:2] = np.clip(ratios[:2], *_HUM_SHARES)
        excesses = np.quantile(resting - ratios[..., None] * rest_measures, _SHOWN, axis=2)
        floors = 2 * np.maximum(excesses, 0) + 0.5 * resting.mean(axis=2)
        floors[5] = np.maximum(resting[5].max(axis=1) - ratios[5], 0) + 0.5  # coarse counts repeat their extremes
        return np.array([ratios, floors])

    def excesses(self, raw: WindowViews, highpassed: WindowViews, limits: Floats) -> Floats:
        """Give each sign of one window as a multiple of its limit, so that over 1 fails, as (2, tests, channels).

        The first row allows for half of the limits' part for rest, and so also doubts a rest that is a little noisier.
        """
        found = self.measure(raw, highpassed)[0]
        return found[0] / (limits[0] * found[1] + _REST_ALLOWANCES * limits[1] + 1e-300)


class VettedSmoother:
    """Smooths each muscle's detected signal, of which the newest `pending` samples are not yet vetted."""

    def __init__(self, muscles: int, weights: Floats, pending: int, step: int, exponent: int) -> None:
        self._weights, self._pending, self._step = weights, pending, step
        self._most_rise = _PENDING_AMPLITUDE**exponent
        self._counted = np.zeros((muscles, len(weights) + pending + step))
        self._is_own = np.ones(self._counted.shape, bool)  # False where a sample failed, and another stands in

    def start(self, detected: Floats, failed: Mask) -> None:
        """Begin a segment, given the first window and the tests (tests, muscles) that it fails."""
        self._is_own[:] = ~failed[_IS_SURE].any(axis=0)[:, None]
        self._counted[:] = self._is_own * detected.mean(axis=1, keepdims=True)

    def advance(self, detected: Floats, failed: Mask) -> Floats:
        """Move on one step, and give the smoothed values. `detected` (muscles, n) replaces the newest n samples."""
        weights, step, length, pending = self._weights, self._step, len(self._weights), self._pending
        counted, is_own, count = self._counted, self._is_own, detected.shape[1]
        counted[:, :-step], is_own[:, :-step] = counted[:, step:], is_own[:, step:]
        is_own[:, length:] = True
        np.copyto(counted[:, -count:], detected, where=is_own[:, -count:])
        if failed.any():
            doubted = np.flatnonzero(failed.any(axis=0))
            due = np.s_[doubted, length : length + step]
            counted[due] = np.minimum(counted[doubted, :length] @ weights, counted[due].mean(axis=1))[:, None]
            is_own[due] = False
        most, newest = self._most_rise * (counted[:, step:-pending] @ weights), counted[:, -pending:]
        cut = np.maximum(0, 1 - pending * most / (newest.sum(axis=1) + 1e-300))
        shared = min(pending, length)
        return np.maximum(0, counted[:, -length:] @ weights - cut * (newest[:, -shared:] @ weights[-shared:]))
