"""Measures the signs of a fault in each window and EMG channel."""

from dataclasses import dataclass, fields

import numpy as np

from emg_core.arrays import Floats, Integers
from emg_core.layout import Layout
from emg_features.settings import FeatureSettings

SPAN_S = 0.25  # of the newest samples that are judged
_ARTEFACT_SPAN_S = 0.1
_SWING_SPAN_S = 0.02
_NEWEST_SWINGS_S = 0.025
_QUIET_SPAN_S = 0.04
_FEWEST_QUIET_SAMPLES = 16
_MAINS_HZ = (50, 60)
_HARMONICS = (1, 2, 3)
_NEIGHBOURS = 4
_FEWEST_CLIPPED_LEVELS = 15.5


@dataclass(frozen=True)
class Signs:
    """Each is (windows, channels). Powers are mean squares, in units of the channel's usual amplitude."""

    power: Floats  # of the filtered signal
    raw_power: Floats  # about the mean, so it includes slow artefacts
    slope_power: Floats  # of the first difference
    bend_power: Floats  # of the second
    quietest_power: Floats  # of the first difference, in the quietest stretch
    longest_run: Floats  # of equal samples
    clipped_share: Floats
    hum_power: Floats
    swing: Floats  # the largest slow departure from the mean
    amplitude: Floats  # mean absolute value of the newest stretch, before the filter
    crossing_share: Floats  # its zero crossings per sample
    correlations: Floats  # (windows, pairs), of the first differences

    @classmethod
    def joined(cls, parts: list["Signs"]) -> "Signs":
        return cls(*(np.concatenate([getattr(part, field.name) for part in parts]) for field in fields(cls)))


def neighbour_pairs(count: int) -> Integers:
    """(pairs, 2): channels whose columns lie close, with the last beside the first."""
    pairs = {
        tuple(sorted((first, (first + step) % count))) for first in range(count) for step in range(1, _NEIGHBOURS + 1)
    }
    return np.array(sorted(pair for pair in pairs if pair[0] != pair[1]), np.int64).reshape(-1, 2)


class SignMeter:
    def __init__(self, layout: Layout, settings: FeatureSettings, scales: Floats, rest_deviations: Floats) -> None:
        rate_hz = layout.rate_hz
        window_samples, step_samples = layout.samples_in(settings.window_s), layout.samples_in(settings.step_s)
        self.span = min(window_samples, max(3, round(SPAN_S * rate_hz)))
        self._artefact_span = min(self.span, max(3, round(_ARTEFACT_SPAN_S * rate_hz)))
        self._quiet_span = min(self.span - 1, max(_FEWEST_QUIET_SAMPLES, round(_QUIET_SPAN_S * rate_hz)))
        self._swing_span = min(self.span - 1, max(2, round(_SWING_SPAN_S * rate_hz)))
        self._swings = max(step_samples, round(_NEWEST_SWINGS_S * rate_hz))
        self._scales = scales
        self._power_scales = scales**2
        self._rest_deviations = rest_deviations
        self._pairs = neighbour_pairs(len(scales)).T
        self._places = np.arange(1, self.span, dtype=np.int32)
        lines_hz = np.outer(_MAINS_HZ, _HARMONICS)[..., None]
        phases = 2 * np.pi * lines_hz * np.arange(self.span) / rate_hz
        waves = np.stack([np.cos(phases), np.sin(phases)], axis=2) * (lines_hz < 0.49 * rate_hz)[:, :, None]
        self._mains = np.ascontiguousarray(waves.reshape(-1, self.span).T) * np.sqrt(2) / self.span

    def measure(self, raw: Floats, filtered: Floats) -> Signs:
        """From windows (windows, channels, samples) before and after the filter."""
        raw, filtered = raw[..., -self.span :], _centred(filtered[..., -self.span :])
        slopes = raw[..., 1:] - raw[..., :-1]
        slope_products = slopes @ slopes.swapaxes(1, 2) / (self.span - 1)
        slope_powers = np.einsum("wcc->wc", slope_products)
        spreads = np.sqrt(slope_powers + 1e-6 * self._power_scales)
        first, second = self._pairs
        stretches = slopes[..., (self.span - 1) % self._quiet_span :].reshape(*raw.shape[:2], -1, self._quiet_span)
        lines = ((filtered @ self._mains) ** 2).reshape(*raw.shape[:2], len(_MAINS_HZ), -1)
        centred = _centred(raw)
        sums = centred[..., -self._swing_span - self._swings :].cumsum(axis=-1)
        swings = np.abs(sums[..., self._swing_span :] - sums[..., : -self._swing_span]).max(axis=-1) / self._swing_span
        newest = _centred(raw[..., -self._artefact_span :])
        return Signs(
            power=_power(filtered) / self._power_scales,
            raw_power=_power(centred) / self._power_scales,
            slope_power=slope_powers / self._power_scales,
            bend_power=_power(slopes[..., 1:] - slopes[..., :-1]) / self._power_scales,
            quietest_power=_power(stretches).min(axis=-1) / self._power_scales,
            longest_run=(self._places - np.maximum.accumulate((slopes != 0) * self._places, axis=-1)).max(axis=-1)
            + 1.0,
            clipped_share=self._clipped_share(raw, slopes),
            hum_power=lines.sum(axis=-1).max(axis=-1) / self._power_scales,
            swing=swings / self._scales,
            amplitude=np.abs(newest).sum(axis=-1) / (self._artefact_span * self._scales),
            crossing_share=(newest[..., 1:] * newest[..., :-1] < 0).sum(axis=-1) / self._artefact_span,
            correlations=slope_products[:, first, second] / (spreads[:, first] * spreads[:, second]),
        )

    def _clipped_share(self, raw: Floats, slopes: Floats) -> Floats:
        lowest, highest = raw.min(axis=-1), raw.max(axis=-1)
        repeats = ((raw == lowest[..., None]) | (raw == highest[..., None])).sum(axis=-1) - 2
        # A quiet, coarsely quantised channel sits on its extremes too, without clipping.
        finest = np.minimum(np.where(slopes == 0, np.inf, np.abs(slopes)).min(axis=-1), self._rest_deviations)
        return repeats * (highest - lowest > _FEWEST_CLIPPED_LEVELS * finest) / self.span


def _centred(windows: Floats) -> Floats:
    return windows - windows.sum(axis=-1, keepdims=True) / windows.shape[-1]


def _power(windows: Floats) -> Floats:
    return (windows * windows).sum(axis=-1) / windows.shape[-1]
