"""Brings mechanical streams at other rates onto the EMG's samples."""

import math
from collections.abc import Sequence

import numpy as np

from emg_acquisition.amplifier import DeviceFault, Layout
from emg_core.arrays import Floats
from emg_core.errors import listing

# A value is held for this long, or for three of its periods. Past that the channel is NaN.
_LONGEST_HOLD_S = 0.2
_SAME_TIME_S = 1e-7


class Aligner:
    """Gives each EMG row the newest row of every other stream that is not later. All times are on one clock."""

    def __init__(self, others: Sequence[Layout], stall_s: float, most_wait_s: float = 0.05) -> None:
        self._others = others
        self._stall_s = stall_s
        self._most_wait_s = most_wait_s
        self._waiting: list[Floats] = []
        self._first_s: float | None = None
        # Time is the first column of every array here. A row of NaN stands before each stream's start.
        self._held = [np.array([[-math.inf] + [math.nan] * len(other.channels)]) for other in others]

    def add_other(self, index: int, times_s: Floats, rows: Floats) -> None:
        """Take new rows (n, channels) of the stream at `index`, with their times (n,)."""
        held = np.vstack([self._held[index], np.column_stack([times_s, rows])])
        held[:, 0] = np.maximum.accumulate(held[:, 0])
        self._held[index] = held

    def add_emg(self, times_s: Floats, rows: Floats) -> tuple[Floats, Floats]:
        """Take new EMG rows, and return the times and the joined rows that no longer wait for another stream."""
        emg = np.vstack([*self._waiting, np.column_stack([times_s, rows])])
        ready = self._ready_rows(emg[:, 0]) if len(emg) else 0
        self._waiting, emg = [emg[ready:]], emg[:ready]
        values = [self._values_at(index, emg[:, 0]) for index in range(len(self._others))]
        return emg[:, 0], np.hstack([emg[:, 1:], *values])

    def _ready_rows(self, times_s: Floats) -> int:
        if self._first_s is None:
            self._first_s = float(times_s[0])
        complete_s = math.inf
        for other, held in zip(self._others, self._held, strict=True):
            next_s = held[-1, 0] + 1 / other.rate_hz
            if times_s[-1] - max(next_s, self._first_s) > self._stall_s:
                raise DeviceFault(
                    "stall", f"no samples of {listing(other.names, 3)} for {self._stall_s:g} s; check that sensor"
                )
            complete_s = min(complete_s, next_s - _SAME_TIME_S)
        waits = times_s >= max(complete_s, times_s[-1] - self._most_wait_s)
        return int(waits.argmax()) if waits.any() else len(times_s)

    def _values_at(self, index: int, times_s: Floats) -> Floats:
        held = self._held[index]
        rows = np.maximum(np.searchsorted(held[:, 0], times_s + _SAME_TIME_S, "right") - 1, 0)
        values = held[rows, 1:]
        values[times_s - held[rows, 0] > max(_LONGEST_HOLD_S, 3 / self._others[index].rate_hz)] = math.nan
        if len(rows):
            self._held[index] = held[rows[-1] :]
        return values
