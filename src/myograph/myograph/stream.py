"""Runs a model on samples as they come, with no ROS. `decode` and `evaluate` are built on it."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from emg_core.decoder import Rows, WindowBatch
from emg_core.errors import MyographError, listing
from emg_core.model import Model
from emg_core.recording import Block
from emg_core.settings import parse_settings
from intent_decoder.parameters import DEFAULT_STILLNESS, IntentNodeSettings
from myograph.kinds import kind_of

Row = dict[str, Any]


class Stream:
    """Decodes samples from your own loop, with the same stages and the same results as the running graph.

    `channels` names the columns that `push` expects, and `rate_hz` their sample rate.
    """

    def __init__(self, model: Model) -> None:
        kind, self._layout = kind_of(model), model.layout
        self.channels, self.rate_hz = model.layout.names, model.layout.rate_hz
        self.windows, self.decoder = kind.windows(model), kind.decoder(model)
        self.reasons: Counter[str] = Counter()  # how many windows each reason has kept from moving
        self.window_count = self._segment = self._pushed = self._segment_start = 0

    @property
    def stillness(self) -> float:
        """This trades stillness against responsiveness for an intent model, from 0 to 1. It may be set at any time."""
        return getattr(self.decoder, "stillness", DEFAULT_STILLNESS)

    @stillness.setter
    def stillness(self, value: float) -> None:
        if not hasattr(self.decoder, "stillness"):
            raise MyographError("stillness is for intent models; leave it out")
        self.decoder.stillness = parse_settings(IntentNodeSettings, {"stillness": value}, "the decoder").stillness

    def push(self, samples: ArrayLike) -> list[Row]:
        """Decode the next samples, and return the rows of `myograph decode` that fall due in them.

        `samples` is (n, channels) in the model's order and units, and n may be 0. The rows do not depend on how the
        samples are cut. Their `trial` counts the segments from "1", and their `time` starts at 0 in each.
        """
        values = self._checked(samples)
        first, self._pushed = self._pushed, self._pushed + len(values)
        times_s = (np.arange(first, self._pushed) - self._segment_start) / self.rate_hz
        block = Block(self._layout, values, times_s, first, self._segment, str(self._segment + 1))
        return [row for batch, rows in self.decode_block(block) for row in self.as_dicts(block, batch, rows)]

    def restart(self) -> None:
        """Begin a new segment, as after a pause. Filters, windows and smoothing restart; trust and adaptation stay."""
        if self._pushed > self._segment_start:
            self._segment, self._segment_start = self._segment + 1, self._pushed

    def decode_block(self, block: Block) -> Iterator[tuple[WindowBatch, Rows]]:
        """Yield each batch of windows that ends in `block`, with the decoder's rows for it."""
        for batch in self.windows.push(block):
            rows = self.decoder.decode(batch)
            self.window_count += len(rows.reasons)
            if any(rows.reasons):
                self.reasons.update(filter(None, rows.reasons))
            yield batch, rows

    def as_columns(self, block: Block, batch: WindowBatch, rows: Rows) -> dict[str, Any]:
        """Return the columns of `decode` for one batch, or none where the decoder gave no rows."""
        count, excluded = len(rows.reasons), ";".join(map(_quoted, batch.health.excluded))
        common = {"trial": [block.trial] * count, "time": batch.times_s, "excluded": [excluded] * count}
        columns = {**common, "reason": rows.reasons, **rows.columns}
        return {name: columns[name] for name in ("trial", "time", *self.decoder.columns)} if rows.columns else {}

    def as_dicts(self, block: Block, batch: WindowBatch, rows: Rows) -> list[Row]:
        """Return the same as `as_columns`, but as one dict of plain values for each row."""
        columns = self.as_columns(block, batch, rows)
        lists = {name: its if isinstance(its, list) else its.tolist() for name, its in columns.items()}
        if lists:
            lists["time"] = [round(time_s, 9) for time_s in lists["time"]]
        return [dict(zip(lists, row, strict=True)) for row in zip(*lists.values(), strict=True)]

    def _checked(self, samples: ArrayLike) -> Any:
        expected = f"(n, {len(self.channels)}), with a column for each of {listing(self.channels)}"
        try:
            values = np.asarray(samples)
            values = values.astype(np.float64, casting="same_kind" if values.dtype != object else "unsafe", copy=False)
        except (TypeError, ValueError):
            raise MyographError(f"the samples must be real numbers of the shape {expected}") from None
        if values.shape != (0,) and (values.ndim != 2 or values.shape[1] != len(self.channels)):
            raise MyographError(f"the samples have the shape {values.shape}, but the model needs {expected}")
        return values.reshape(-1, len(self.channels))


def _quoted(name: str) -> str:
    """Quote a channel's name as in CSV where a list that is separated by `;` would be ambiguous."""
    return '"' + name.replace('"', '""') + '"' if ";" in name or name.startswith('"') else name
