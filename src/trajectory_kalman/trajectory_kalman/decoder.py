"""Estimates the end effector's position and velocity from each window."""

from dataclasses import dataclass

import numpy as np

from emg_core.arrays import Floats
from emg_core.model import Model
from emg_features.settings import FeatureSettings
from emg_features.window import Window
from trajectory_kalman.kalman import ConstantVelocityFilter
from trajectory_kalman.settings import TrajectorySettings

_M2_PER_MM2 = 1e-6
# After a longer silence the old velocity says nothing, and extrapolating it would fling the estimate.
_LONGEST_COAST_S = 0.25


@dataclass(frozen=True)
class Estimate:
    """Over the model's axes only."""

    position: Floats
    velocity: Floats
    covariance: Floats  # of position, then velocity


class TrajectoryDecoder:
    def __init__(self, model: Model) -> None:
        settings = model.parse(TrajectorySettings, model.decoder)
        features = FeatureSettings.of_model(model)
        self.axes = model.axes
        size = 2 * len(self.axes)
        self._weights = model.array("weights", size, len(features.value_channels(model.layout)))
        self._biases = model.array("biases", size)
        self._rate_hz = model.layout.rate_hz
        step_s = model.layout.samples_in(features.step_s) / self._rate_hz
        self._longest_step_s = step_s + _LONGEST_COAST_S
        process_noise = settings.process_noise_mm2 * _M2_PER_MM2 * np.eye(size)
        self._filter = ConstantVelocityFilter(model.covariance("measurement_noise", size), process_noise, step_s)
        self._previous: Window | None = None

    def estimate(self, window: Window) -> Estimate | None:
        """None on doubt: nothing may move on this window."""
        if window.excluded:
            return None
        measurement = self._weights @ window.values + self._biases
        previous, self._previous = self._previous, window
        elapsed_s = (window.sample - previous.sample) / self._rate_hz if previous else np.inf
        if window.follows(previous) and elapsed_s <= self._longest_step_s:
            state, covariance = self._filter.step(measurement, elapsed_s)
        else:
            state, covariance = self._filter.start(measurement)
        return Estimate(state[: len(self.axes)].copy(), state[len(self.axes) :].copy(), covariance.copy())
