"""Trains a model of the end effector's trajectory."""

from collections.abc import Sequence
from dataclasses import asdict, replace

import numpy as np

from emg_core.arrays import Floats, Integers, Mask, runs
from emg_core.errors import MyographError, listing
from emg_core.model import Model
from emg_core.recording import AXES, Recording
from emg_features.extractor import FeatureExtractor
from emg_features.settings import FeatureSettings
from emg_features.training_set import TrainingSet, collect_training_set, read_all, set_up_features
from trajectory_kalman.kernel_ridge import fit_kernel_ridge
from trajectory_kalman.lags import LagChain
from trajectory_kalman.misfit import learn_fit
from trajectory_kalman.mlr import fit_mlr
from trajectory_kalman.positions import bridge_short_gaps
from trajectory_kalman.recovery import fit_recovery
from trajectory_kalman.regression import Regression
from trajectory_kalman.settings import TrajectorySettings
from trajectory_kalman.stillness import long_held
from trajectory_kalman.tuning import rms_jerk, tune_filter

_FEWEST_WINDOWS = 20
_FOLDS = 5
_FEWEST_TRIALS_TO_KEEP_WHOLE = 3
_LANDMARKS = 32


def train_trajectory(recordings: Sequence[Recording], features: FeatureSettings, settings: TrajectorySettings) -> Model:
    """Give a model of the positions in the recordings, with its cross-validated scores under `measured`."""
    if features.ring:
        raise MyographError("only intent models can follow a turned ring; train without --ring")
    axes = _common_axes(recordings)
    recordings = read_all([bridge_short_gaps(recording) for recording in recordings])
    model = set_up_features("trajectory", recordings, features, follows_posture=True)
    model = replace(model, decoder=asdict(settings), outputs=axes)
    data = collect_training_set(model, recordings)
    step_s = model.layout.rounded_s(features.step_s)
    truth = _motion(data, axes, model.layout.rate_hz)
    targets = _ahead(truth, data.segments, round(settings.lead_s / step_s))
    known = np.isfinite(truth.sum(axis=1))
    if known.sum() < _FEWEST_WINDOWS:
        raise MyographError(
            f"only {known.sum()} windows have a position, and {_FEWEST_WINDOWS} are needed; record more"
        )
    if not np.abs(truth[known, len(axes) :]).max() * step_s > 1e-9 * np.abs(truth[known, : len(axes)]).max():
        raise MyographError("the position never changes, so there is no motion to learn; check the columns x, y and z")

    lags = LagChain(settings.lags_s, step_s)
    inputs = lags.over(data.values, data.segments).reshape(len(truth), -1)
    folds, unit = _folds(data.segments, known)
    rows, all_inputs = np.arange(len(truth)), inputs
    if settings.lags_s:
        held_rows, held_inputs = long_held(data.values, truth[:, len(axes) :], data.segments, lags)
        rows, all_inputs = np.append(rows, held_rows), np.vstack([inputs, *held_inputs])
    if settings.regression == "mlr":
        arrays, held_out = fit_mlr(all_inputs, targets[rows], folds[rows], settings.kept_variance)
    else:
        arrays, held_out = fit_kernel_ridge(all_inputs, targets[rows], folds[rows], settings.centres)
    held_out = held_out[: len(truth)]
    regression = Regression(replace(model, arrays=arrays), inputs.shape[1], "centres" in arrays)
    # The published filter takes its noise from the training residuals.
    for_noise = held_out if settings.jerk_reduction else regression.predict(inputs)
    filter_arrays, filtered = tune_filter(held_out, truth, (for_noise - truth)[known], data.segments, step_s, settings)

    extractor = FeatureExtractor(model)
    channels = np.eye(len(model.layout.channels), dtype=bool)
    inputs_of_channels = [np.tile(extractor.values_of(channel), 1 + len(settings.lags_s)) for channel in channels]
    arrays |= filter_arrays | fit_recovery(inputs, inputs_of_channels, regression)
    if features.detect_faults:
        arrays |= learn_fit(model, data.levels, step_s)
    positions, decoded = truth[known, : len(axes)], filtered[:, : len(axes)]
    arrays["range_of_motion"] = _landmarks(positions)
    arrays["position_limits"] = np.array([positions.min(axis=0), positions.max(axis=0)])
    arrays["resting_position"] = np.median(positions, axis=0)
    jerk = rms_jerk(decoded, data.segments)
    measured = {
        "r2": float(1 - ((decoded[known] - positions) ** 2).mean(axis=0).sum() / positions.var(axis=0).sum()),
        "jerk_reduction": rms_jerk(held_out[:, : len(axes)], data.segments) / jerk if jerk else 1.0,
        "held_out": unit,
    }
    return replace(model, arrays={**model.arrays, **arrays}, measured=measured)


def _common_axes(recordings: Sequence[Recording]) -> tuple[str, ...]:
    axes = recordings[0].axes
    for recording in recordings:
        if not recording.axes:
            raise MyographError(f"{recording.name} has no positions to learn from; add a column x, y or z, in metres")
        if recording.axes != axes:
            raise MyographError(
                f"{recording.name} has the axes {listing(recording.axes)}, but {recordings[0].name} has "
                f"{listing(axes)}; give all files the same"
            )
    return axes


def _motion(data: TrainingSet, axes: Sequence[str], rate_hz: float) -> Floats:
    """Positions, then velocities; NaN where unknown."""
    positions = data.positions[:, [AXES.index(axis) for axis in axes]]
    velocities = np.full_like(positions, np.nan)
    for start, end in runs(data.segments):
        if end - start > 1:
            velocities[start:end] = np.gradient(positions[start:end], data.samples[start:end] / rate_hz, axis=0)
    return np.hstack([positions, velocities])


def _ahead(motion: Floats, segments: Integers, steps: int) -> Floats:
    """Each row's motion some steps later. At the end of a segment and before a gap, the latest known one."""
    ahead = motion.copy()
    known = np.isfinite(motion).all(axis=1)
    for start, end in runs(2 * segments + known):
        ahead[start:end] = motion[np.minimum(np.arange(start, end) + steps, end - 1)]
    return ahead


def _folds(segments: Integers, known: Mask) -> tuple[Integers, str]:
    """A fold for each window, and the unit that folds keep whole."""
    trials = np.unique(segments[known])
    if len(trials) >= _FEWEST_TRIALS_TO_KEEP_WHOLE:
        groups, unit = np.searchsorted(trials, segments), "trials"
    else:
        groups, unit = (np.cumsum(known) - known) * 2 * _FOLDS // known.sum(), "stretches"
    # Shifted each round, so that a protocol with five targets does not give each target a fold of its own.
    return (groups + groups // _FOLDS) % _FOLDS, unit


def _landmarks(positions: Floats) -> Floats:
    """Trained positions spread over the range of motion, each the farthest from those before it."""
    # Clipped, so that a few tracking glitches do not pass for the range.
    points = np.clip(positions, *np.percentile(positions, (0.5, 99.5), axis=0))
    chosen = []
    distances = np.linalg.norm(points - points.mean(axis=0), axis=1)
    for _ in range(_LANDMARKS):
        chosen.append(points[distances.argmax()])
        distances = np.minimum(distances, np.linalg.norm(points - chosen[-1], axis=1))
    return np.array(chosen)
