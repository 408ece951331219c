"""Trains a model of the end effector's trajectory."""

from collections.abc import Sequence
from dataclasses import asdict

import numpy as np

from emg_core.arrays import Floats, runs
from emg_core.errors import MyographError, listing
from emg_core.model import Model
from emg_core.recording import AXES, Recording
from emg_features.settings import FeatureSettings
from emg_features.training_set import TrainingSet, collect_training_set
from trajectory_kalman.mlr import fit_mlr
from trajectory_kalman.settings import TrajectorySettings

_FEWEST_WINDOWS = 20
_LANDMARKS = 32


def train_trajectory(recordings: Sequence[Recording], features: FeatureSettings, settings: TrajectorySettings) -> Model:
    axes = recordings[0].axes
    for recording in recordings:
        if not recording.axes:
            raise MyographError(f"{recording.name} has no positions to learn from; add a column x, y or z, in metres")
        if recording.axes != axes:
            raise MyographError(
                f"{recording.name} has the axes {listing(recording.axes)}, but {recordings[0].name} has "
                f"{listing(axes)}; give all files the same"
            )
    data = collect_training_set(recordings, features)
    positions = data.positions[:, [AXES.index(axis) for axis in axes]]
    positions = np.where(np.isfinite(positions), positions, np.nan)
    targets = np.hstack([positions, _velocities(positions, data)])
    known = np.isfinite(targets).all(axis=1)
    values, targets = data.values[known], targets[known]
    if len(targets) < _FEWEST_WINDOWS:
        raise MyographError(
            f"only {len(targets)} windows have a position, and {_FEWEST_WINDOWS} are needed; record more"
        )
    if not np.ptp(targets[:, : len(axes)], axis=0).any():
        raise MyographError("the position never changes, so there is no motion to learn; check the columns x, y and z")
    if not np.ptp(values, axis=0).any():
        raise MyographError("every EMG channel is flat; check the electrodes and the columns")
    weights, biases = fit_mlr(values, targets, settings.kept_variance)
    arrays = {
        "weights": weights,
        "biases": biases,
        "measurement_noise": np.cov(targets - values @ weights.T - biases, rowvar=False),
        "range_of_motion": _landmarks(positions[known]),
    }
    return Model("trajectory", data.layout, asdict(features), asdict(settings), axes, arrays, data.simulated)


def _velocities(positions: Floats, data: TrainingSet) -> Floats:
    velocities = np.full_like(positions, np.nan)
    for start, end in runs(data.segments):
        if end - start > 1:
            time_s = data.samples[start:end] / data.layout.rate_hz
            velocities[start:end] = np.gradient(positions[start:end], time_s, axis=0)
    return velocities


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
