"""Filters blocks of samples and cuts them into windows. How the samples were cut into blocks changes nothing."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from emg_core.arrays import Floats, Integers, Mask
from emg_core.errors import MyographError
from emg_core.layout import MECHANICAL_KINDS, ChannelMap, Layout, match_channels
from emg_core.recording import Block, split_blocks
from emg_features.filters import BandFilter, InvalidSampleHold
from emg_features.settings import FeatureSettings

# Windows run on over a shorter gap; a longer one starts a new segment.
_LONG_GAP_S = 0.1
FEWEST_WINDOW_SAMPLES = 3
# Bounds the copies of overlapping windows that a long block needs, so that they stay in the processor's cache.
_MOST_VALUES_AT_ONCE = 1 << 16


@dataclass(frozen=True)
class Batch:
    """The windows that end in one block. Signals are (windows, channels, samples), and finite."""

    segment: int
    block: Block
    rows: Integers  # of each window's newest sample in the block
    raw: Floats  # EMG before the filter
    emg: Floats
    mechanical: Floats
    invalid: Mask  # (windows, all channels): the window held a NaN or infinite sample


class WindowStream:
    def __init__(self, layout: Layout, settings: FeatureSettings) -> None:
        """`layout` is the model's. Incoming blocks may have more channels, another order and other units."""
        self.layout = layout
        self.window_samples = layout.samples_in(settings.window_s)
        self.lost_samples = 0
        if self.window_samples < FEWEST_WINDOW_SAMPLES:
            raise MyographError(
                f"a window of {settings.window_s:g} s holds under {FEWEST_WINDOW_SAMPLES} samples at "
                f"{layout.rate_hz:g} Hz; lengthen window_s"
            )
        self._remove_mean = settings.remove_mean
        self._step_samples = layout.samples_in(settings.step_s)
        windows_at_once = max(1, _MOST_VALUES_AT_ONCE // (self.window_samples * len(layout.channels)))
        self._most_samples = windows_at_once * self._step_samples
        self._emg = layout.columns("emg")
        self._mechanical = layout.columns(*MECHANICAL_KINDS)
        self._filter = BandFilter(settings, layout.rate_hz, len(self._emg))
        self._source: tuple[Layout, ChannelMap] | None = None
        self._expected: tuple[int, int] | None = None  # the next block's segment and first sample
        self._segment = -1

    def push(self, block: Block) -> Iterator[Batch]:
        if self._source is None or self._source[0] != block.layout:
            self._source = block.layout, match_channels(self.layout, block.layout)
            self._expected = None
        for part in split_blocks([block], self._most_samples):
            self._follow(part)
            if batch := self._batch(part, self._source[1]):
                yield batch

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
        self._history = np.zeros((2 * len(self._emg) + len(self._mechanical), 0))
        self._invalid_history = np.zeros((channel_count, 0), bool)
        self._until_window = self.window_samples

    def _batch(self, block: Block, channel_map: ChannelMap) -> Batch | None:
        samples, invalid = self._hold.apply(channel_map.apply(block.samples))
        raw = samples[:, self._emg]
        signals = np.concatenate([raw, self._filter.apply(raw), samples[:, self._mechanical]], axis=1)
        if invalid.any():
            signals = np.nan_to_num(signals)  # a channel that has had no valid sample yet
        recent = np.concatenate([self._history, signals.T], axis=1)
        recent_invalid = np.concatenate([self._invalid_history, invalid.T], axis=1)
        rows = np.arange(self._until_window - 1, len(block), self._step_samples)
        ends = (rows + self._history.shape[1] + 1).tolist()
        self._until_window += len(rows) * self._step_samples - len(block)
        self._history = recent[:, 1 - self.window_samples :]
        self._invalid_history = recent_invalid[:, 1 - self.window_samples :]
        if not ends:
            return None

        def windows(signal: Floats) -> Floats:
            return np.array([signal[:, end - self.window_samples : end] for end in ends], order="C")

        count = len(self._emg)
        emg = windows(recent[count : 2 * count])
        if self._remove_mean:
            emg -= emg.sum(axis=-1, keepdims=True) / self.window_samples
        held = np.array([recent_invalid[:, end - self.window_samples : end].any(axis=1) for end in ends])
        return Batch(self._segment, block, rows, windows(recent[:count]), emg, windows(recent[2 * count :]), held)
