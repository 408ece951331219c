"""A constant-velocity Kalman filter that measures position and velocity."""

import numpy as np
from filterpy.kalman import KalmanFilter

from emg_core.arrays import Floats


class ConstantVelocityFilter:
    """The state is the positions of all axes, then their velocities."""

    def __init__(self, measurement_noise: Floats, process_noise: Floats, step_s: float) -> None:
        """`process_noise` is that of one step of `step_s`."""
        size = len(measurement_noise)
        self._filter = KalmanFilter(dim_x=size, dim_z=size)
        self._filter.H = np.eye(size)
        self._filter.R = measurement_noise
        self._process_noise_per_s = process_noise / step_s
        self._velocity_into_position = np.eye(size, k=size // 2)

    def start(self, measurement: Floats) -> tuple[Floats, Floats]:
        """Begin from a measurement, since the true position is not known. Returns state and covariance."""
        self._filter.x = measurement.copy()
        self._filter.P = self._filter.R.copy()
        return self._filter.x, self._filter.P

    def step(self, measurement: Floats, elapsed_s: float) -> tuple[Floats, Floats]:
        transition = self._filter.H + elapsed_s * self._velocity_into_position
        self._filter.predict(F=transition, Q=elapsed_s * self._process_noise_per_s)
        self._filter.update(measurement)
        return self._filter.x, self._filter.P
