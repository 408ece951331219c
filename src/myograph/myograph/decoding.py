"""Decodes a whole recording, by passing its blocks through a `Stream`."""

import warnings
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from emg_core.decoder import Rows
from emg_core.errors import MyographError, MyographWarning, listing
from emg_core.hold import ELECTRODES
from emg_core.layout import match_channels
from emg_core.model import Model
from emg_core.recording import Block, Recording
from emg_features.health.advice import named_faults
from myograph.stream import Row, Stream


def decode(model: Model, recording: Recording) -> Iterator[Row]:
    """Yield the rows of `myograph decode`, each as a dict by column."""
    stream = Stream(model)
    for part in batches_of(model, recording, stream):
        yield from stream.as_dicts(*part)


def decode_columns(model: Model, recording: Recording) -> dict[str, NDArray[Any]]:
    """Return the same as `decode`, but as one array for each column, which is quicker."""
    stream = Stream(model)
    parts = [columns for part in batches_of(model, recording, stream) if (columns := stream.as_columns(*part))]
    table = {name: _joined([part[name] for part in parts]) for name in parts[0]}
    # A date has no digits to spare, and numpy's rounding would change its last one.
    np.copyto(table["time"], table["time"].round(9), where=np.abs(table["time"]) < 1e6)
    return table


def batches_of(model: Model, recording: Recording, stream: Stream | None = None) -> Iterator[tuple[Block, Any, Rows]]:
    """Yield each batch of windows with the block in which it ends and the decoder's rows for it.

    At the end, it warns if the signal itself would have made the robot hold.
    """
    match_channels(model.layout, recording.layout, recording.name, model.name)
    stream, has_rows, is_notable = stream or Stream(model), False, False
    holds: set[str] = set()
    causes: Counter[str] = Counter()
    for block in recording:
        for batch, rows in stream.decode_block(block):
            has_rows = has_rows or bool(rows.columns)
            if hold := stream.decoder.hold:
                holds.add(hold.reason)
                faults = named_faults(model.layout.names, batch.health.faults) if hold.cause == ELECTRODES else ()
                causes.update(dict.fromkeys(faults or [hold.reason], len(batch.samples)))
                # Training has already warned of a classifier that holds for a single electrode.
                is_notable |= bool(batch.health.hold) or hold.cause != ELECTRODES
            yield block, batch, rows
    if not stream.window_count:
        window_s = stream.windows.window_samples / model.layout.rate_hz
        raise MyographError(f"no trial of {recording.name} lasts the model's window of {window_s:.3g} s")
    why = listing(cause for cause, _ in causes.most_common())
    if not has_rows:
        raise MyographError(f"the robot would hold in every window of {recording.name}: {why}; check the electrodes")
    if is_notable:
        held = sum(stream.reasons[reason] for reason in holds)
        message = f"{recording.name}: the robot would hold for {held} of {stream.window_count} windows: {why}"
        warnings.warn(message, MyographWarning, stacklevel=1)


def _joined(parts: Sequence[Any]) -> NDArray[Any]:
    if not isinstance(parts[0], list):
        return np.concatenate(parts)
    column = np.empty(sum(map(len, parts)), object if isinstance(parts[0][0], str) else type(parts[0][0]))
    end = 0
    for part in parts:
        # Most columns hardly change, and filling one with a single value is many times as quick.
        is_even = part[0] is part[-1] and part.count(part[0]) == len(part)
        column[end : end + len(part)] = part[0] if is_even else part
        end += len(part)
    return column
