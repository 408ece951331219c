"""Provides a constant-velocity Kalman filter that measures position and velocity."""

import numpy as np

from emg_core.arrays import Floats
from trajectory_kalman.lags import LagChain

_MOST_STEPS_TO_SETTLE = 300


class ConstantVelocityFilter:
    """Filters a state that holds the positions of all axes, and then their velocities."""

    def __init__(self, measurement_noise: Floats, process_noise: Floats, step_s: float, smoothing_s: float = 0) -> None:
        """`process_noise` is that of one step of `step_s`.

        A Kalman filter passes a share of each measurement's roughness straight to the position. Two running averages
        over `smoothing_s` take that out first.
        """
        from filterpy.kalman import KalmanFilter  # it brings scipy, which takes a second

        size = len(measurement_noise)
        self._filter = KalmanFilter(dim_x=size, dim_z=size)
        self._filter.H = np.eye(size)
        self._filter.R = measurement_noise
        self._step_s, self._process_noise_per_s = step_s, process_noise / step_s
        self._velocity_into_position = np.eye(size, k=size // 2)
        self._smoother = LagChain((smoothing_s, smoothing_s) if smoothing_s else (), step_s)
        self._prepared_s: float | None = None

    def start(self, measurement: Floats) -> tuple[Floats, Floats]:
        """Begin from a measurement, since the true position is not known. Returns state and covariance."""
        self._smoother.restart()
        self._state, self._covariance = self._smoother.step(measurement)[-1].copy(), self._filter.R.copy()
        self._prepared_s = None
        return self._state, self._covariance

    def prepare(self, elapsed_s: float) -> None:
        """Do all of a step that needs no measurement. The update is linear, so it takes zero for now."""
        kalman, self._prepared_s = self._filter, elapsed_s
        kalman.x, kalman.P = self._state, self._covariance
        kalman.predict(F=kalman.H + elapsed_s * self._velocity_into_position, Q=elapsed_s * self._process_noise_per_s)
        kalman.update(np.zeros(kalman.dim_z))

    def step(self, measurement: Floats, elapsed_s: float) -> tuple[Floats, Floats]:
        """Take a measurement `elapsed_s` after the last one, and return the state and its covariance."""
        if elapsed_s != self._prepared_s:
            self.prepare(elapsed_s)
        self._state = self._filter.x + self._filter.K.dot(self._smoother.step(measurement)[-1])
        self._covariance, self._prepared_s = self._filter.P, None
        return self._state, self._covariance

    def settled(self) -> tuple[Floats, Floats]:
        """Return the gain and the covariance that the filter tends to, with a measurement at every step."""
        zero = np.zeros(self._filter.dim_x)
        _, covariance = self.start(zero)
        for _ in range(_MOST_STEPS_TO_SETTLE):
            previous, (_, covariance) = covariance, self.step(zero, self._step_s)
            if (np.abs(np.diag(covariance - previous)) <= 1e-5 * np.diag(covariance)).all():
                break
        return self._filter.K, covariance
