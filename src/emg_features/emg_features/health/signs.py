"""Measures the signs of a fault in each window and EMG channel."""

from dataclasses import dataclass, fields

import numpy as np

from emg_core.arrays import Floats, Integers
from emg_core.layout import Layout
from emg_features import _kernels
from emg_features.settings import FeatureSettings
from emg_features.window_views import WindowViews, lanes_of

SPAN_S = 0.25  # of the newest samples that are judged
_ARTEFACT_SPAN_S = 0.1
_SWING_SPAN_S = 0.02
_NEWEST_SWINGS_S = 0.025
_QUIET_SPAN_S = 0.04
_FEWEST_QUIET_SAMPLES = 16
_MAINS_HZ = (50, 60)
_HARMONICS = (1, 2, 3)
_SAMPLES_PER_LINE = 16
_NEIGHBOURS = 4
# For kernels/signs.c, which sums a window up from pieces of one step. Shorter pieces would save nothing.
_SHORTEST_PIECE = 4
_SUMS_IN_PIECE = 34
_RENEW_AFTER = 1 << 30  # windows, since the kernel counts in 32 bits


@dataclass(frozen=True)
class Signs:
    """Names the measured signs, each (windows, channels). Powers are mean squares, in a channel's usual amplitudes."""

    power: Floats  # of the filtered signal
    slope_power: Floats  # of the first difference
    bend_power: Floats  # of the second
    raw_power: Floats  # about the mean, so it includes slow artefacts
    quietest_power: Floats  # of the first difference, in the quietest stretch
    longest_run: Floats  # of equal samples
    clipped_share: Floats
    hum_power: Floats
    swing: Floats  # the largest slow departure from the mean
    amplitude: Floats  # mean absolute value of the newest stretch, before the filter
    crossing_share: Floats  # its zero crossings per sample
    correlations: Floats  # (windows, pairs), of the first differences
    measured: Floats  # all of them, as `SignMeter` gives them

    @classmethod
    def of(cls, measured: Floats, channel_count: int) -> "Signs":
        """Name the parts of what `SignMeter.measure` gave, without copying them."""
        rows = [measured[..., row * channel_count : (row + 1) * channel_count] for row in range(ROWS)]
        return cls(*[*rows, measured[..., ROWS * channel_count :], measured])


ROWS = len(fields(Signs)) - 2  # of one value per channel, in the order of kernels/signs.h


def neighbour_pairs(count: int) -> Integers:
    """Give the pairs (pairs, 2) of channels whose columns lie close, with the last beside the first."""
    pairs = {
        tuple(sorted((first, (first + step) % count))) for first in range(count) for step in range(1, _NEIGHBOURS + 1)
    }
    return np.array(sorted(pair for pair in pairs if pair[0] != pair[1]), np.int64).reshape(-1, 2)


def _distinct(lines: Floats, span: int) -> list[bool]:
    """Say which lines, in cycles per sample, a window of `span` samples can tell from each other and from drift."""
    taken, found = [0.0, 0.5], []
    for line in lines.tolist():
        folded = abs(line - round(line))
        # Every line also catches some of the EMG, so a short window can afford few.
        has_room = len(taken) - 2 < max(1, span // _SAMPLES_PER_LINE)
        found.append(line < 0.49 or (has_room and all(abs(folded - other) * span >= 1 for other in taken)))
        taken += [folded] * found[-1]
    return found


class SignMeter:
    """Measures the signs in the newest `span` samples of each window. The two arrays are (EMG channels,)."""

    def __init__(
        self,
        layout: Layout,
        settings: FeatureSettings,
        scales: Floats,
        rest_deviations: Floats,
        *,
        aliases: bool = False,
    ) -> None:
        """With `aliases`, hum is also sought where a low sample rate folds it to."""
        rate_hz = layout.rate_hz
        window_samples, step_samples = layout.samples_in(settings.window_s), layout.samples_in(settings.step_s)
        self.span = min(window_samples, max(3, round(SPAN_S * rate_hz)))
        pieces, left_over = divmod(self.span, step_samples)
        # What is left over is summed as a piece too, and a piece needs two samples.
        pieces = max(0, pieces - (left_over == 1)) if step_samples >= _SHORTEST_PIECE else 0
        spans = (
            self.span,
            min(self.span, max(3, round(_ARTEFACT_SPAN_S * rate_hz))),
            min(self.span - 1, max(_FEWEST_QUIET_SAMPLES, round(_QUIET_SPAN_S * rate_hz))),
            min(self.span - 1, max(2, round(_SWING_SPAN_S * rate_hz))),
            max(step_samples, round(_NEWEST_SWINGS_S * rate_hz)),
            step_samples,
            pieces,
        )
        lines = np.outer(_MAINS_HZ, _HARMONICS) / rate_hz
        sought = np.array([_distinct(its, self.span) for its in lines]) if aliases else lines < 0.49
        phases = 2 * np.pi * lines[..., None] * np.arange(self.span)
        waves = np.stack([np.cos(phases), np.sin(phases)], axis=2) * sought[..., None, None]
        waves = waves.reshape(-1, self.span).T
        mains = np.ascontiguousarray(np.vstack([waves, waves.sum(axis=0)]))
        pairs = neighbour_pairs(len(scales))
        self._constants = np.array(spans, np.int64), mains, scales.astype(float), rest_deviations.astype(float), pairs
        self._size = ROWS * len(scales) + len(pairs)
        self._pieces = np.zeros((len(lanes_of(len(scales))), 1 + pieces, _SUMS_IN_PIECE))
        self._earlier = 0

    def measure(self, raw: WindowViews, filtered: WindowViews, follows: bool = False) -> Floats:
        """Give one row for each window, from the signal before and after the filter. `Signs.of` names its values.

        `follows` promises that the first window ends one step after the last one measured, which saves time.
        """
        measured = np.empty((len(raw.ends), self._size))
        earlier = self._earlier if follows and self._earlier < _RENEW_AFTER else 0
        self._earlier = int(_kernels.signs(raw, filtered, *self._constants, measured, self._pieces, earlier))
        return measured
