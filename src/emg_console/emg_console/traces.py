"""The last seconds of each channel, thinned to what a screen can show."""

import threading
from collections import deque
from typing import Any

import numpy as np

from emg_core.arrays import Floats
from emg_core.layout import Layout
from emg_core.recording import Block, is_valid

_SHOWN_S = 4.0
_COLUMNS = 200


class Traces:
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._layout: Layout | None = None
        self._simulated = False
        self._pending: Floats = np.zeros((0, 0))
        self._columns: deque[Floats] = deque(maxlen=_COLUMNS)  # each (2, channels): lowest and highest

    def add(self, block: Block) -> None:
        with self._lock:
            if block.layout != self._layout:
                self._layout, self._pending = block.layout, block.samples[:0]
                self._columns.clear()
            self._simulated = block.simulated
            per_column = block.layout.samples_in(_SHOWN_S / _COLUMNS)
            samples = np.vstack([self._pending, block.samples])
            whole = len(samples) - len(samples) % per_column
            groups, self._pending = samples[:whole].reshape(-1, per_column, samples.shape[1]), samples[whole:]
            self._columns.extend(np.stack([groups.min(axis=1), groups.max(axis=1)], axis=1))

    def document(self) -> dict[str, Any]:
        """Each trace runs from −100 to 100 over its channel's `span`, with null where a sample was not finite."""
        with self._lock:
            layout, columns = self._layout, np.array(self._columns)
        if layout is None or not len(columns):
            return {"channels": []}
        channels = []
        for channel, extremes in zip(layout.channels, columns.transpose(2, 1, 0), strict=True):
            valid = is_valid(extremes).all(axis=0)
            centred = np.where(valid, extremes - (np.median(extremes[:, valid]) if valid.any() else 0), 0)
            span = float(np.abs(centred).max())
            scaled = np.rint(100 * centred / (span or 1)).astype(int).astype(object)
            scaled[:, ~valid] = None
            lows, highs = scaled.tolist()
            channels.append({"name": channel.name, "unit": channel.unit, "span": span, "lows": lows, "highs": highs})
        return {
            "channels": channels,
            "columns": _COLUMNS,
            "rate_hz": layout.rate_hz,
            "simulated": self._simulated,
        }
