"""Causal filters that carry their state from block to block."""

import numpy as np
from scipy import signal

from emg_core.arrays import Floats, Mask
from emg_core.errors import MyographError
from emg_core.recording import is_valid
from emg_features.settings import FeatureSettings

_HIGHEST_EDGE_SHARE = 0.45  # of the sample rate


class InvalidSampleHold:
    """Replaces NaN and infinite samples by the last valid one, since one of them would poison a filter for good."""

    def __init__(self, channel_count: int) -> None:
        self._last_valid = np.full(channel_count, np.nan)

    def apply(self, samples: Floats) -> tuple[Floats, Mask]:
        """The samples, NaN only before a channel's first valid one, and which of them were invalid."""
        invalid = ~is_valid(samples)
        if invalid.any():
            newest_valid = np.maximum.accumulate(np.where(invalid, 0, np.arange(1, len(samples) + 1)[:, None]))
            samples = np.take_along_axis(np.vstack([self._last_valid, samples]), newest_valid, axis=0)
        self._last_valid = samples[-1].copy()
        return samples, invalid


class BandFilter:
    """A Butterworth filter that starts at the level of each channel's first sample, so an offset makes no transient."""

    def __init__(self, settings: FeatureSettings, rate_hz: float, channel_count: int) -> None:
        low_hz = settings.highpass_hz if rate_hz > settings.highpass_above_rate_hz else 0.0
        top_hz = _HIGHEST_EDGE_SHARE * rate_hz
        high_hz = min(settings.lowpass_hz, top_hz)
        if low_hz >= (high_hz or top_hz):
            raise MyographError(
                f"highpass_hz is {low_hz:g}, which leaves no band below {high_hz or top_hz:g} Hz; lower it"
            )
        edges = {"bandpass": (low_hz, high_hz)} if low_hz and high_hz else {"highpass": low_hz, "lowpass": high_hz}
        self._sections = next(
            (
                signal.butter(settings.filter_order, hz, kind, fs=rate_hz, output="sos")
                for kind, hz in edges.items()
                if hz
            ),
            None,
        )
        self._passes_offset = not low_hz
        self._channel_count = channel_count
        self.restart()

    def restart(self) -> None:
        self._offsets = np.full(self._channel_count, np.nan)
        self._state = np.zeros((0 if self._sections is None else len(self._sections), 2, self._channel_count))

    def apply(self, samples: Floats) -> Floats:
        """Filter (n, channels). A channel may be NaN until its first valid sample."""
        if self._sections is None:
            return samples
        if (unset := np.isnan(self._offsets)).any():
            first_valid = samples[np.isnan(samples).argmin(axis=0), np.arange(self._channel_count)]
            self._offsets[unset] = first_valid[unset]
            centred = np.nan_to_num(samples - self._offsets)
        else:
            centred = samples - self._offsets
        filtered, self._state = signal.sosfilt(self._sections, centred, axis=0, zi=self._state)
        return np.where(np.isnan(samples), np.nan, filtered + self._offsets) if self._passes_offset else filtered
