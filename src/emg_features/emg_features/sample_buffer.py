"""Keeps the recent samples of some channels, before and after their filter."""

import numpy as np

from emg_core.arrays import Floats
from emg_core.layout import ChannelMap
from emg_core.recording import LARGEST_SAMPLE
from emg_features import _kernels
from emg_features.filters import Band
from emg_features.window_views import LANES, WindowViews, lanes_of


class SampleBuffer:
    """Filters some channels of a stream, and keeps enough `raw` and `filtered` samples to cut windows from.

    An invalid sample would poison a filter for good, so the last valid one stands in for it, or zero before any. The
    filter starts at the level of each channel's first sample, so an offset makes no transient.
    """

    def __init__(self, source: ChannelMap, band: Band, window_samples: int) -> None:
        self.channels, lanes = len(source.columns), lanes_of(len(source.columns))
        self._columns, self._factors = source.columns[lanes], source.factors[lanes].astype(np.float64)
        self._sections, self._passes_offset = band.sections, band.passes_offset
        self._states = np.zeros((len(lanes) // LANES, 2 + 2 * len(band.sections), LANES))
        self._states[:, :2] = np.nan  # the last valid sample, and the first
        self._window_samples = window_samples
        self.raw = self.filtered = self._states[:, :0]
        self.filled = self._capacity = 0

    def append(self, samples: Floats) -> bool:
        """Filter and keep the next samples, and return whether one in this buffer's channels was invalid.

        `samples` must be C-contiguous, with the shape (samples, source channels).
        """
        count, stride = samples.shape
        if self.filled + count > self._capacity:
            self._move_on(count)
        at, self.filled = self.filled, self.filled + count
        return bool(
            _kernels.append(
                count,
                stride,
                samples,
                self._columns,
                self._factors,
                LARGEST_SAMPLE,
                self._sections,
                self._passes_offset,
                self._states,
                at,
                self.raw,
                self.filtered,
            )
        )

    def _move_on(self, count: int) -> None:
        """Make room for `count` samples in new arrays, since windows that were handed out point into the old ones."""
        kept = min(self.filled, self._window_samples)
        self._capacity = 3 * self._window_samples + count

        def moved(old: Floats) -> Floats:
            new = np.empty((len(old), self._capacity, LANES))
            new[:, :kept] = old[:, self.filled - kept : self.filled]
            return new

        self.raw = moved(self.raw)
        self.filtered = moved(self.filtered) if len(self._sections) else self.raw
        self.filled = kept


def filter_whole(samples: Floats, source: ChannelMap, band: Band) -> tuple[Floats, Floats]:
    """Return the channels that `source` selects, before and after the filter, each as (samples, channels)."""
    buffer = SampleBuffer(source, band, 0)
    buffer.append(np.ascontiguousarray(samples, np.float64))
    raw, filtered = (
        WindowViews(its, buffer.channels, [len(samples)], len(samples)) for its in (buffer.raw, buffer.filtered)
    )
    return raw.copies()[0].T, filtered.copies()[0].T
