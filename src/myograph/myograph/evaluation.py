"""Scores a model against the truth in recordings. Each decision meets the truth at its newest sample."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from emg_core.errors import MyographError, listing
from emg_core.model import Model
from emg_core.recording import AXES, Block, Recording
from myograph.decoding import Row, decode_with_source


def evaluate(model: Model, recordings: Sequence[Recording]) -> dict[str, Any]:
    """What `myograph evaluate --json` prints. Shares run from 0 to 1."""
    for recording in recordings:
        if model.kind == "intent" and not recording.has_labels:
            raise MyographError(f"{recording.name} has no labels to score against; add a column named label")
        if model.kind == "trajectory" and (missing := [axis for axis in model.axes if axis not in recording.axes]):
            raise MyographError(
                f"{recording.name} has no true position to score against; add the columns {listing(missing)}"
            )
    simulated = model.simulated

    def decoded() -> Iterator[tuple[Row, Block, int]]:
        nonlocal simulated
        for recording in recordings:
            for row, block, index in decode_with_source(model, recording):
                simulated |= block.simulated
                yield row, block, index

    scores = _score_classes(decoded()) if model.kind == "intent" else _score_positions(decoded(), model.outputs)
    return {"kind": model.kind, "simulated": simulated, **scores}


def _score_classes(decoded: Iterator[tuple[Row, Block, int]]) -> dict[str, Any]:
    triples = [
        (block.labels[index], row["raw_class"], row["class"])
        for row, block, index in decoded
        if block.labels is not None and block.labels[index]
    ]
    if not triples:
        raise MyographError("no decision falls on a labelled row; fill in the column label")
    truth, raw, smoothed = np.array(triples, object).T
    return {
        "decisions": len(truth),
        "accuracy": float(np.mean(raw == truth)),
        "smoothed_accuracy": float(np.mean(smoothed == truth)),
        "recall": {name: float(np.mean(raw[truth == name] == name)) for name in sorted(set(truth))},
    }


def _score_positions(decoded: Iterator[tuple[Row, Block, int]], axes: Sequence[str]) -> dict[str, Any]:
    columns = [AXES.index(axis) for axis in axes]
    pairs = [
        (block.positions[index, columns], [row[axis] for axis in axes])
        for row, block, index in decoded
        if block.positions is not None and np.isfinite(block.positions[index, columns]).all()
    ]
    if not pairs:
        raise MyographError("no estimate falls on a row with a position; fill in the columns x, y and z")
    truth, estimates = np.array(pairs).swapaxes(0, 1)
    errors = ((truth - estimates) ** 2).mean(axis=0)
    variances = np.where(np.ptp(truth, axis=0) > 0, truth.var(axis=0), 0.0)

    def r_squared(error: float, variance: float) -> float | None:
        return float(1 - error / variance) if variance else None

    return {
        "decisions": len(truth),
        "r2": r_squared(errors.sum(), variances.sum()),
        "axes": {
            axis: {"r2": r_squared(error, variance), "rms_error_m": float(np.sqrt(error))}
            for axis, error, variance in zip(axes, errors, variances, strict=True)
        },
    }
