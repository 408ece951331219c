"""Keeps a fault from reading as effort in the time that the checks of `faults` need to find it.

The newest samples count only up to about the present effort. Once `vetting_s` more have followed them, quick tests
say whether they looked like EMG. If so they count in full, and if not they never count for more than the effort
before them. So a false alarm costs an onset one step's worth of signal, and holds nothing.
"""

from collections.abc import Sequence

import numpy as np

from emg_core.arrays import Floats, Mask
from emg_features.amplitude.stretches import SteadyEffort

# The fault that each test looks for. Two look at a short stretch and a long one, since a weak fault shows late.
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
_PENDING_AMPLITUDE = 1.4  # times the present effort, which a steady one seldom passes


class QuickTests:
    """Compares, for each test and channel, a sign of the fault with a measure of the signal."""

    def __init__(self, short_samples: int, most_samples: int, rate_hz: float) -> None:
        short = min(max(short_samples, _FEWEST_SAMPLES), most_samples)
        self.samples = long = min(_LONG_OVER_SHORT * short, most_samples)
        self._short, self._lag = short, max(1, min(round(_LAG_S * rate_hz), long - short))
        spans = np.array([short, long])
        self._means = (np.arange(long)[:, None] >= long - spans) / spans
        # For each span and mains, two orthonormal waves, scaled so that their squares sum to a mean power.
        waves = np.zeros((long, 2, len(_MAINS_HZ), 2))
        for index, span in enumerate(spans):
            phases = 2 * np.pi * np.outer(_MAINS_HZ, np.arange(span)) / rate_hz
            bases = np.linalg.qr(np.stack([np.cos(phases), np.sin(phases)], axis=2))[0]
            waves[long - span :, index] = bases.swapaxes(0, 1) / np.sqrt(span)
        self._waves = waves.reshape(long, -1)

    def measure(self, raw: Floats, highpassed: Floats) -> tuple[Floats, Floats]:
        """Give the signs and the measures, both (tests, channels), of the newest samples of (channels, n)."""
        samples, raw, short = highpassed[:, -self.samples :], raw[:, -self._short :], self._means[:, 0]
        signs, measures = np.ones((2, len(samples), len(TESTS)))
        lines = np.square(samples @ self._waves)
        signs[:, :2] = (lines[:, 0::2] + lines[:, 1::2]).reshape(-1, 2, len(_MAINS_HZ)).max(axis=2)
        measures[:, :2] = np.square(samples) @ self._means
        # Absolute values, so that the corner of an abrupt onset counts for little.
        slopes = samples[:, 1:] - samples[:, :-1]
        signs[:, 2:4] = np.abs(slopes[:, 1:] - slopes[:, :-1]) @ self._means[2:]
        measures[:, 2:4] = np.abs(slopes) @ self._means[1:]
        signs[:, 4] = np.abs(samples) @ short
        measures[:, 4] = np.abs(samples[:, self._lag :] - samples[:, : -self._lag]) @ short[self._lag :]
        signs[:, 5] = ((raw == raw.max(axis=1, keepdims=True)) | (raw == raw.min(axis=1, keepdims=True))).sum(axis=1)
        return signs.T, measures.T

    def learn(self, rest: Sequence[SteadyEffort], contractions: Sequence[SteadyEffort]) -> Floats:
        """Give the limits (2, tests, channels): a sign may be the first times its measure, plus the second."""

        def windows(stretches: Sequence[Floats]) -> Floats:
            views = (np.lib.stride_tricks.sliding_window_view(its, self.samples, axis=1) for its in stretches)
            return np.hstack([view[:, :: max(1, self.samples // 8)] for view in views]).reshape(-1, self.samples)

        def measured(stretches: Sequence[SteadyEffort]) -> Floats:
            found = self.measure(windows([s.raw for s in stretches]), windows([s.highpassed for s in stretches]))
            return np.reshape(found, (2, len(TESTS), len(stretches[0].raw), -1))

        (signs, measures), (resting, rest_measures) = measured(contractions), measured(rest)
        usual, highest = np.quantile(signs / (measures + 1e-300), (0.5, _SHOWN), axis=2)
        ratios = _MARGINS * highest
        ratios[2:4] = np.maximum(ratios[2:4], usual[2:4] + _TOWARDS_WHITE * (np.sqrt(3) - usual[2:4]))
        ratios[:2] = np.clip(ratios[:2], *_HUM_SHARES)
        excesses = np.quantile(resting - ratios[..., None] * rest_measures, _SHOWN, axis=2)
        floors = 2 * np.maximum(excesses, 0) + 0.5 * resting.mean(axis=2)
        floors[5] = np.maximum(resting[5].max(axis=1) - ratios[5], 0) + 0.5  # coarse counts repeat their extremes
        return np.array([ratios, floors])

    def excesses(self, raw: Floats, highpassed: Floats, limits: Floats) -> Floats:
        """Give each sign (tests, channels) of the newest samples as a multiple of its limit, so that over 1 fails."""
        signs, measures = self.measure(raw, highpassed)
        return signs / (limits[0] * measures + limits[1] + 1e-300)


class VettedSmoother:
    """Smooths each muscle's detected signal, of which the newest `pending` samples are not yet vetted."""

    def __init__(self, muscles: int, weights: Floats, pending: int, step: int, exponent: int) -> None:
        self._weights, self._pending, self._step = weights, pending, step
        self._most_rise = _PENDING_AMPLITUDE**exponent
        self._detected = np.zeros((muscles, len(weights) + pending + step))
        self._stand_ins = np.full_like(self._detected, np.nan)  # for the samples that failed a test

    def start(self, detected: Floats, failed: Mask) -> None:
        """Begin a segment, given the first window and the tests (tests, muscles) that it fails."""
        self._detected[:] = detected.mean(axis=1, keepdims=True)
        self._stand_ins[:] = np.where(failed[_IS_SURE].any(axis=0), 0, np.nan)[:, None]

    def advance(self, detected: Floats, failed: Mask) -> Floats:
        """Move on one step, and give the smoothed values. `detected` (muscles, n) replaces the newest n samples."""
        weights, step, length, pending = self._weights, self._step, len(self._weights), self._pending
        self._detected[:, :-step], self._stand_ins[:, :-step] = self._detected[:, step:], self._stand_ins[:, step:]
        self._detected[:, -detected.shape[1] :], self._stand_ins[:, -pending - step :] = detected, np.nan
        counted = np.where(np.isnan(self._stand_ins), self._detected, self._stand_ins)
        if len(doubted := np.flatnonzero(failed.any(axis=0))):
            due = np.s_[doubted, length : length + step]
            stand_ins = np.minimum(counted[doubted, :length] @ weights, counted[due].mean(axis=1))
            counted[due] = self._stand_ins[due] = stand_ins[:, None]
        most, newest = self._most_rise * (counted[:, step:-pending] @ weights), counted[:, -pending:]
        newest *= np.minimum(1, pending * most / (newest.sum(axis=1) + 1e-300))[:, None]
        return counted[:, -length:] @ weights
