"""Scores how closely, how soon and how smoothly a decoded path follows the true one."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from emg_core.arrays import Floats, Integers
from emg_core.errors import MyographError, listing
from emg_core.model import Model
from emg_core.recording import AXES, Recording
from emg_features.settings import FeatureSettings
from myograph.decoding import batches_of
from trajectory_kalman.positions import bridge_short_gaps
from trajectory_kalman.tuning import rms_jerk


@dataclass(frozen=True)
class DecodedPath:
    """Holds a row for each estimate that has a true position, with a column for each of the model's axes."""

    stretches: Integers  # within one, rows are a step apart
    truth: Floats
    decoded: Floats
    covariances: Floats
    step_s: float
    simulated: bool


def collect_path(model: Model, recordings: Sequence[Recording]) -> DecodedPath:
    """Decode all recordings, and keep the estimates that were not held and have a true position."""
    for recording in recordings:
        if missing := [axis for axis in model.axes if axis not in recording.axes]:
            raise MyographError(
                f"{recording.name} has no true position to score against; add the columns {listing(missing)}"
            )
    columns, rows = [AXES.index(axis) for axis in model.axes], []
    stretch, simulated = 0, model.simulated
    for recording in recordings:
        previous = None
        for block, batch, decoded in batches_of(model, bridge_short_gaps(recording)):
            simulated |= block.simulated
            stretch, previous = stretch + (not batch.follows(previous)), batch
            if any(decoded.reasons) or block.positions is None:
                stretch += 1
                continue
            truths = block.positions[np.array(batch.samples) - block.first_sample][:, columns]
            for truth, state, covariance in zip(
                truths, decoded.columns["states"], decoded.columns["covariances"], strict=True
            ):
                if np.isnan(truth).any():
                    stretch += 1
                else:
                    rows.append((stretch, truth, state[: len(columns)], covariance[: len(columns), : len(columns)]))
    if not rows:
        raise MyographError("no estimate falls on a row with a position; fill in the columns x, y and z")
    step_s = model.layout.rounded_s(FeatureSettings.of_model(model).step_s)
    stretches, true, positions, covariances = map(np.array, zip(*rows, strict=True))
    return DecodedPath(stretches, true, positions, covariances, step_s, simulated)


def score_path(model: Model, path: DecodedPath) -> dict[str, Any]:
    """Return R² and the coverage of the stated 95% region, and each axis's error, lag and jerk."""
    from scipy import special

    misses = path.decoded - path.truth
    errors = (misses**2).mean(axis=0)
    variances = np.where(np.ptp(path.truth, axis=0) > 0, path.truth.var(axis=0), 0.0)
    distances = (misses * (np.linalg.pinv(path.covariances, hermitian=True) @ misses[..., None])[..., 0]).sum(axis=1)

    def explained(error: float, variance: float) -> float | None:
        return float(1 - error / variance) if variance else None

    def of_axis(index: int) -> dict[str, float | None]:
        fit = explained(errors[index], variances[index])
        return {
            "r2": fit,
            "fit": fit,  # the published 1 − ‖ref − est‖²/‖ref − mean(ref)‖² is R² by another name
            "rms_error_m": float(np.sqrt(errors[index])),
            "deviation_m": float(np.sqrt(path.covariances[:, index, index].mean())),
            "lag_s": _lag_s(path, index) if variances[index] else None,
            "rms_jerk_m_s3": rms_jerk(path.decoded[:, [index]], path.stretches) / path.step_s**3,
            "true_rms_jerk_m_s3": rms_jerk(path.truth[:, [index]], path.stretches) / path.step_s**3,
        }

    return {
        "kind": model.kind,
        "simulated": path.simulated,
        "decisions": len(misses),
        "r2": explained(errors.sum(), variances.sum()),
        "coverage": float(np.mean(distances <= special.chdtri(len(model.axes), 0.05))),
        "axes": {axis: of_axis(index) for index, axis in enumerate(model.axes)},
    }


def _lag_s(path: DecodedPath, axis: int) -> float:
    """Return the delay of the true path that brings it closest to the decoded one, to the nearest step."""

    def error(shift: int) -> float:
        rows = np.arange(max(0, shift), len(path.truth) + min(0, shift))
        rows = rows[path.stretches[rows] == path.stretches[rows - shift]]
        enough = len(rows) >= len(path.truth) / 2
        return float((path.decoded[rows, axis] - path.truth[rows - shift, axis]).var()) if enough else np.inf

    # Downhill from no delay, since a repeated movement also matches itself one period away.
    shift = 0
    while (best := min((shift, shift - 1, shift + 1), key=error)) != shift:
        shift = best
    return shift * path.step_s
