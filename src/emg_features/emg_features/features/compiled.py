"""Computes in C the features that the presets use at every step. One pass gives as many of them as are asked for."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from emg_core.arrays import Floats, Integers
from emg_features import _kernels
from emg_features.features.feature_input import FeatureInput

# Each with its parts, in the order of kernels/features.c.
ROWS = {
    "level": 1,
    "mean_absolute_value": 1,
    "waveform_length": 1,
    "zero_crossings": 1,
    "slope_sign_changes": 1,
    "log_amplitude": 2,
    "autoregression": 4,
    "skewness": 2,
    "mean": 1,
    "deviation": 1,
    "minimum": 1,
    "maximum": 1,
}


def places_of(starts: Mapping[str, int], channel_count: int) -> Integers:
    """Return the index in a window's feature vector at which the kernel writes each part in `ROWS`, or −1 to skip it.

    `starts` gives the index at which each wanted feature begins.
    """
    rows = [(name, part) for name, parts in ROWS.items() for part in range(parts)]
    return np.array([starts[name] + part * channel_count if name in starts else -1 for name, part in rows], np.int64)


@dataclass(frozen=True)
class Compiled:
    """Computes one compiled feature on its own, so that it can be called like any other feature."""

    name: str

    def __call__(self, windows: FeatureInput) -> Floats:
        frames, parts = windows.frames, ROWS[self.name]
        values = np.empty((len(frames.ends), parts, frames.channels))
        places, levels = places_of({self.name: 0}, frames.channels), np.empty((len(values), frames.channels))
        thresholds, scales = (np.ascontiguousarray(its, np.float64) for its in (windows.thresholds, windows.scales))
        _kernels.time_features(
            frames, thresholds, scales, places, frames.length, parts * frames.channels, values, levels
        )
        return values[:, 0] if parts == 1 else values.swapaxes(1, 2)
