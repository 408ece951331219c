"""Filters blocks of samples and cuts them into windows. How the samples were cut into blocks changes nothing."""

import functools
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from emg_core.arrays import Floats, Mask
from emg_core.errors import MyographError
from emg_core.layout import MECHANICAL_KINDS, ChannelMap, Layout, match_channels
from emg_core.recording import LONG_GAP_S, Block, is_valid, split_blocks
from emg_features.filters import ALL_PASS, Band
from emg_features.sample_buffer import SampleBuffer
from emg_features.settings import FeatureSettings
from emg_features.window_views import WindowViews

FEWEST_WINDOW_SAMPLES = 3
_views = functools.partial(tuple.__new__, WindowViews)  # half the time of the constructor, at every step
# Bound the samples of a batch's windows, or of the batch itself, so that they stay in the processor's cache.
_MOST_VALUES_AT_ONCE = 1 << 16


@dataclass(slots=True)
class SignalBatch:
    """Holds the samples of the windows that end in one block, before any feature is computed."""

    segment: int
    block: Block
    rows: range  # of each window's newest sample in the block
    raw: WindowViews  # EMG before the filter
    emg: WindowViews
    mechanical: WindowViews
    invalid: Mask | None  # (windows, all channels): the window held a NaN or infinite sample; None if none did

    def places(self, rows: range) -> tuple[int, range, Floats, list[int]]:
        """Return the first four fields of a `WindowBatch` for the windows that end at `rows` of the block."""
        block, start, stop, step = self.block, rows.start, rows.stop, rows.step
        samples = range(block.first_sample + start, block.first_sample + stop, step)
        stamps_ns = list(map(block.stamp_of, rows)) if block.stamp_ns else []
        return self.segment, samples, block.time_s[start:stop:step], stamps_ns


class WindowStream:
    """Filters a stream and cuts it into overlapping windows. It starts afresh after a long gap or in a new segment."""

    def __init__(self, layout: Layout, settings: FeatureSettings, *, for_copies: bool = True) -> None:
        """Prepare for the model's `layout`. Incoming blocks may have more channels, another order and other units.

        Set `for_copies` if the windows will be copied, which makes the batches smaller.
        """
        self.layout = layout
        self.window_samples = layout.samples_in(settings.window_s)
        self.lost_samples = 0
        if self.window_samples < FEWEST_WINDOW_SAMPLES:
            raise MyographError(
                f"a window of {settings.window_s:g} s holds under {FEWEST_WINDOW_SAMPLES} samples at "
                f"{layout.rate_hz:g} Hz; lengthen window_s"
            )
        self._no_channels = WindowViews(np.zeros((0, 0, 4)), 0, [], self.window_samples)
        self._remove_mean = bool(settings.remove_mean)
        self.step_samples = layout.samples_in(settings.step_s)
        values_each = (self.window_samples if for_copies else self.step_samples) * len(layout.channels)
        self._most_samples = max(1, _MOST_VALUES_AT_ONCE * (1 if for_copies else 2) // values_each) * self.step_samples
        self._band = Band.of(settings, layout.rate_hz)
        self._most_lost = LONG_GAP_S * layout.rate_hz
        self._source: Layout | None = None
        self._expected: tuple[int, int] | None = None  # the next block's segment and first sample
        self._segment = -1
        self._count = self._until_window = 0  # samples of this segment so far, and until the next window ends
        self._clean_from = 0  # the count from which on windows hold no invalid sample

    def push(self, block: Block) -> Iterator[SignalBatch]:
        """Take the next block, and yield the windows that end inside it, in one or more batches."""
        if block.layout is not self._source:
            if block.layout != self._source:
                self._map, self._expected = match_channels(self.layout, block.layout), None
            self._source = block.layout
        for part in (
            (block,) if 0 < len(block.samples) <= self._most_samples else split_blocks([block], self._most_samples)
        ):
            if batch := self._batch(part):
                yield batch

    def _restart(self) -> None:
        def buffer(kinds: tuple[str, ...], band: Band) -> SampleBuffer:
            own = self.layout.columns(*kinds)
            return SampleBuffer(ChannelMap(self._map.columns[own], self._map.factors[own]), band, self.window_samples)

        self._segment += 1
        self._emg, self._mechanical = buffer(("emg",), self._band), buffer(MECHANICAL_KINDS, ALL_PASS)
        self._count, self._until_window, self._clean_from = 0, self.window_samples, 0
        self._newest_invalid = np.full(len(self.layout.channels), -self.window_samples)

    def _batch(self, block: Block) -> SignalBatch | None:
        samples = np.ascontiguousarray(block.samples, np.float64)
        count, length, expected = len(samples), self.window_samples, self._expected
        lost = block.first_sample - expected[1] if expected and expected[0] == block.segment else -1
        if lost:
            self.lost_samples += max(0, lost)
            if not 0 < lost <= self._most_lost:
                self._restart()
        self._expected = block.segment, block.first_sample + count

        emg, mechanical = self._emg, self._mechanical
        has_invalid = emg.append(samples)
        if mechanical.channels:
            has_invalid |= mechanical.append(samples)
        rows = range(self._until_window - 1, count, self.step_samples)
        invalid = self._invalid_in(block, rows) if has_invalid or self._count < self._clean_from else None
        self._count += count
        self._until_window += len(rows) * rows.step - count
        if not rows:
            return None
        ends = list(range(emg.filled - count + rows.start + 1, emg.filled + 1, rows.step))
        return SignalBatch(
            self._segment,
            block,
            rows,
            _views((emg.raw, emg.channels, ends, length, False)),
            _views((emg.filtered, emg.channels, ends, length, self._remove_mean)),
            WindowViews(mechanical.raw, mechanical.channels, ends, length)
            if mechanical.channels
            else self._no_channels,
            invalid,
        )

    def _invalid_in(self, block: Block, rows: range) -> Mask | None:
        counts = self._count + np.arange(len(block))[:, None]
        newest = np.maximum.accumulate(np.where(is_valid(self._map.apply(block.samples)), self._newest_invalid, counts))
        self._newest_invalid, self._clean_from = newest[-1], int(newest[-1].max()) + self.window_samples
        held = (newest > counts - self.window_samples)[rows.start :: rows.step]
        return held if held.any() else None
