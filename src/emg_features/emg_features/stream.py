"""Turns blocks of samples into windows of features. How the samples are cut never changes the result."""

from collections.abc import Iterator

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from emg_core.arrays import Floats, Integers
from emg_core.errors import MyographError
from emg_core.layout import MECHANICAL_KINDS, ChannelMap, Layout, match_channels
from emg_core.recording import Block, split_blocks
from emg_features.features import FEATURES
from emg_features.filters import BandFilter, InvalidSampleHold
from emg_features.settings import FeatureSettings
from emg_features.window import Window

# Windows run on over a shorter gap; a longer one starts a new segment.
_LONG_GAP_S = 0.1
_FEWEST_WINDOW_SAMPLES = 3
# Bounds the copy of overlapping windows that a long block needs.
_MOST_WINDOWS_AT_ONCE = 32


class FeatureStream:
    def __init__(self, layout: Layout, settings: FeatureSettings) -> None:
        """`layout` is the model's. Incoming blocks may have more channels, another order and other units."""
        self.layout = layout
        self.window_samples = layout.samples_in(settings.window_s)
        self.lost_samples = 0
        if self.window_samples < _FEWEST_WINDOW_SAMPLES:
            raise MyographError(
                f"a window of {settings.window_s:g} s holds under {_FEWEST_WINDOW_SAMPLES} samples at "
                f"{layout.rate_hz:g} Hz; lengthen window_s"
            )
        self._settings = settings
        self._step_samples = layout.samples_in(settings.step_s)
        self._emg = layout.columns("emg")
        self._mechanical = layout.columns(*MECHANICAL_KINDS)
        self._filter = BandFilter(settings, layout.rate_hz, len(self._emg))
        self._source: tuple[Layout, ChannelMap] | None = None
        self._expected: tuple[int, int] | None = None  # the next block's segment and first sample
        self._segment = -1

    def push(self, block: Block) -> list[Window]:
        """The windows that end inside `block`."""
        if self._source is None or self._source[0] != block.layout:
            self._source = block.layout, match_channels(self.layout, block.layout)
            self._expected = None
        channel_map = self._source[1]
        windows: list[Window] = []
        for part in split_blocks([block], _MOST_WINDOWS_AT_ONCE * self._step_samples):
            self._follow(part)
            windows += self._windows(part, channel_map)
        return windows

    def _follow(self, block: Block) -> None:
        lost = -1
        if self._expected is not None and self._expected[0] == block.segment:
            lost = block.first_sample - self._expected[1]
            self.lost_samples += max(0, lost)
        if not 0 <= lost <= _LONG_GAP_S * self.layout.rate_hz:
            self._restart()
        self._expected = block.segment, block.end_sample

    def _restart(self) -> None:
        channel_count = len(self.layout.channels)
        self._segment += 1
        self._filter.restart()
        self._hold = InvalidSampleHold(channel_count)
        self._history = np.zeros((channel_count, 0))
        self._invalid_history = np.zeros((channel_count, 0), bool)
        self._until_window = self.window_samples

    def _windows(self, block: Block, channel_map: ChannelMap) -> Iterator[Window]:
        samples, invalid = self._hold.apply(channel_map.apply(block.samples))
        samples[:, self._emg] = self._filter.apply(samples[:, self._emg])
        recent = np.hstack([self._history, samples.T])
        recent_invalid = np.hstack([self._invalid_history, invalid.T])
        rows = np.arange(self._until_window - 1, len(block), self._step_samples)
        starts = rows + self._history.shape[1] + 1 - self.window_samples
        self._until_window += len(rows) * self._step_samples - len(block)
        self._history = recent[:, 1 - self.window_samples :]
        self._invalid_history = recent_invalid[:, 1 - self.window_samples :]
        if not len(rows):
            return
        values, levels = self._features(recent, starts)
        has_invalid = recent_invalid.any()
        for index, (row, start) in enumerate(zip(rows.tolist(), starts, strict=True)):
            excluded: tuple[str, ...] = ()
            if has_invalid:
                faulty = recent_invalid[:, start : start + self.window_samples].any(axis=1)
                excluded = tuple(self.layout.names[column] for column in np.flatnonzero(faulty))
            yield Window(
                self._segment,
                block.first_sample + row,
                float(block.time_s[row]),
                block.stamp_of(row),
                values[index],
                levels[index],
                excluded,
                trust=1 - len(excluded) / len(self.layout.channels),
            )

    def _features(self, recent: Floats, starts: Integers) -> tuple[Floats, Floats]:
        windows = sliding_window_view(recent, self.window_samples, axis=1).swapaxes(0, 1)[starts]
        # Contiguous rows are summed in one order, however many windows there are.
        emg, mechanical = (np.ascontiguousarray(windows[:, c]) for c in (self._emg, self._mechanical))
        if self._settings.remove_mean:
            emg -= emg.mean(axis=-1, keepdims=True)
        values = [FEATURES[name](emg) for name in self._settings.emg]
        values += [FEATURES[name](mechanical) for name in self._settings.mechanical]
        # Only a channel that has had no valid sample yet is NaN, and that one is excluded.
        return np.nan_to_num(np.hstack(values)), np.nan_to_num(np.abs(emg).mean(axis=-1))
