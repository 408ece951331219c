"""Thins signals to what a screen can show: the lowest and highest sample of each column."""

import itertools
import threading
from collections import deque
from typing import Any

import numpy as np

from emg_core.arrays import Floats
from emg_core.layout import Layout
from emg_core.recording import Block, Recording, is_valid

_SHOWN_S = 5.0
_COLUMNS = 250
_REVIEWED_COLUMNS = 400


class Traces:
    """Keeps the last seconds of a stream as columns."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._layout: Layout | None = None
        self._simulated = False
        self._pending: Floats = np.zeros((0, 0))
        self._columns: deque[Floats] = deque(maxlen=_COLUMNS)
        self._count = 0  # of all columns so far

    def add(self, block: Block) -> None:
        """Take the stream's next block."""
        with self._lock:
            if block.layout != self._layout:
                self._layout, self._pending = block.layout, block.samples[:0]
                self._columns.clear()
                self._count += _COLUMNS  # so that a page starts anew
            self._simulated = block.simulated
            per_column = block.layout.samples_in(_SHOWN_S / _COLUMNS)
            samples = np.vstack([self._pending, block.samples])
            whole = len(samples) - len(samples) % per_column
            self._pending = samples[whole:]
            self._columns.extend(_extremes(samples[:whole], per_column))
            self._count += whole // per_column

    def document(self, since: int = 0) -> dict[str, Any] | None:
        """Return the columns after the `end` of an earlier answer. With `channels`, they replace all earlier ones."""
        with self._lock:
            layout, missing = self._layout, self._count - since
            continues = 0 <= missing <= len(self._columns)
            columns = list(itertools.islice(self._columns, len(self._columns) - missing if continues else 0, None))
            document = {"end": self._count, "simulated": self._simulated}
        if layout is None:
            return None
        column_s = layout.rounded_s(_SHOWN_S / _COLUMNS)
        return document | {"columns": _listed(columns)} | ({} if continues else _head(layout, _COLUMNS, column_s))


def whole_recording(recording: Recording) -> dict[str, Any]:
    """Return a recording in the form of `Traces.document`.

    Lost samples show as invalid ones. The label starts in the column `settled`.
    """
    blocks = list(recording)
    first = blocks[0].first_sample
    samples = np.full((blocks[-1].end_sample - first, len(recording.layout.channels)), np.nan)
    labelled = np.zeros(len(samples), bool)
    for block in blocks:
        rows = slice(block.first_sample - first, block.end_sample - first)
        samples[rows], labelled[rows] = block.samples, block.labels is None or block.labels != ""
    per_column = -(-len(samples) // _REVIEWED_COLUMNS)
    columns = _extremes(samples[: len(samples) - len(samples) % per_column], per_column)
    head = _head(recording.layout, len(columns), per_column / recording.layout.rate_hz)
    return head | {"columns": _listed(list(columns)), "settled": int(labelled.argmax()) // per_column}


def _extremes(samples: Floats, per_column: int) -> Floats:
    """Return the lowest and highest sample of each column, as an array (columns, channels, 2)."""
    groups = samples.reshape(-1, per_column, samples.shape[1])
    return np.stack([groups.min(axis=1), groups.max(axis=1)], axis=2)


def _listed(columns: list[Floats]) -> list[Any]:
    """Return the columns as lists, with None for an invalid value, since JSON has no NaN."""
    values = np.array(columns)
    listed = values.astype(object)
    listed[~is_valid(values)] = None
    return listed.tolist()


def _head(layout: Layout, width: int, column_s: float) -> dict[str, Any]:
    channels = [vars(channel) for channel in layout.channels]
    return {"channels": channels, "rate_hz": layout.rate_hz, "width": width, "column_s": column_s}
