"""Sets the Kalman filter from out-of-fold predictions, and measures how wrong it then is."""

import itertools

import numpy as np

from emg_core.arrays import Floats, Integers, runs
from trajectory_kalman.kalman import ConstantVelocityFilter
from trajectory_kalman.lags import LagChain
from trajectory_kalman.settings import TrajectorySettings

_M2_PER_MM2 = 1e-6
_SMOOTHINGS_S = (0.02, 0.035, 0.05, 0.08)
# How much of the velocity's variance is new each second.
_AGILITIES = (0.01, 0.1, 0.3, 1.0, 3.0, 10.0, 100.0)
# The regressed velocity errs to one side for a whole movement, which adds up in the position.
_VELOCITY_DISTRUST = 10.0


def tune_filter(
    held_out: Floats, truth: Floats, residuals: Floats, segments: Integers, step_s: float, settings: TrajectorySettings
) -> tuple[dict[str, Floats], Floats]:
    """Give the filter's arrays, and the filtered predictions. Rows are (positions, velocities); truth may be NaN."""
    known, axes = np.isfinite(truth).all(axis=1), truth.shape[1] // 2
    variances = truth[known].var(axis=0)
    # An axis that never moves must not make a matrix singular.
    floors = np.repeat(1e-9 * variances.reshape(2, axes).sum(axis=1), axes)
    if settings.jerk_reduction:
        measurement_noise = np.diag(((residuals**2).mean(axis=0) + floors) * np.repeat([1, _VELOCITY_DISTRUST], axes))
        wander = np.kron(
            [[step_s**3 / 3, step_s**2 / 2], [step_s**2 / 2, step_s]], np.diag((variances + floors)[axes:])
        )
        candidates = [(agility * wander, time_s) for agility, time_s in itertools.product(_AGILITIES, _SMOOTHINGS_S)]
    else:
        measurement_noise = np.cov(residuals, rowvar=False)
        candidates = [(fixed_process_noise(settings, 2 * axes), 0.0)]

    settled = [ConstantVelocityFilter(measurement_noise, noise, step_s).settled() for noise, _ in candidates]
    paths = _filtered(held_out, segments, step_s, np.array([gain for gain, _ in settled]), [s for _, s in candidates])
    errors = ((paths - truth)[:, known, :axes] ** 2).sum(axis=(1, 2))
    unfiltered_jerk = rms_jerk(held_out[:, :axes], segments)
    excesses = np.array(
        [settings.jerk_reduction * rms_jerk(path[:, :axes], segments) - unfiltered_jerk for path in paths]
    )
    best = int(np.where(excesses <= 0, errors, np.inf).argmin() if excesses.min() <= 0 else excesses.argmin())

    misses = (paths[best] - truth)[known]
    arrays = {
        "measurement_noise": measurement_noise,
        "process_noise": candidates[best][0],
        "smoothing_s": np.array([candidates[best][1]]),
        "settled_covariance": (settled[best][1] + settled[best][1].T) / 2,
        # The regression's errors last for seconds, which no filter averages away: so they are measured, not derived.
        "error_covariance": misses.T @ misses / len(misses) + np.diag(floors),
    }
    return arrays, paths[best]


def fixed_process_noise(settings: TrajectorySettings, size: int) -> Floats:
    """Give the untuned filter's Q, (size, size), in metres."""
    return settings.process_noise_mm2 * _M2_PER_MM2 * np.eye(size)


def rms_jerk(positions: Floats, segments: Integers) -> float:
    """Give the root mean square of the jerk within the segments, in the positions' unit per step³."""
    jerks = np.diff(positions, 3, axis=0)[segments[3:] == segments[:-3]]
    return float(np.sqrt((jerks**2).sum(axis=1).mean())) if len(jerks) else 0.0


def _filtered(
    measurements: Floats, segments: Integers, step_s: float, gains: Floats, smoothings_s: list[float]
) -> Floats:
    """(candidates, windows, state): all candidates at once, each with its settled gain."""
    size = measurements.shape[1]
    paths = np.zeros((len(gains), *measurements.shape))
    for time_s in set(smoothings_s):
        smoothed = LagChain((time_s, time_s) if time_s else (), step_s).over(measurements, segments)[:, -1]
        paths[np.equal(smoothings_s, time_s)] = smoothed
    carried = (np.eye(size) - gains) @ (np.eye(size) + step_s * np.eye(size, k=size // 2))
    for start, end in runs(segments):
        paths[:, start + 1 : end] = paths[:, start + 1 : end] @ gains.swapaxes(1, 2)
        for row in range(start + 1, end):
            paths[:, row] += (carried @ paths[:, row - 1, :, None])[..., 0]
    return paths
