"""Estimates the end effector's position and velocity from each window."""

from dataclasses import dataclass

import numpy as np

from emg_core.arrays import Floats
from emg_core.errors import listing
from emg_core.model import Model
from emg_features.batch import Window
from emg_features.extractor import FeatureExtractor
from emg_features.health.advice import refit_advice
from emg_features.settings import FeatureSettings
from trajectory_kalman.kalman import ConstantVelocityFilter
from trajectory_kalman.lags import LagChain
from trajectory_kalman.recovery import Imputer
from trajectory_kalman.regression import Regression
from trajectory_kalman.settings import TrajectorySettings
from trajectory_kalman.tuning import fixed_process_noise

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
        settings, features = model.parse(TrajectorySettings, model.decoder), FeatureSettings.of_model(model)
        self.axes = model.axes
        self._extractor, self._least_trust = FeatureExtractor(model), features.least_system_trust
        self._rate_hz = model.layout.rate_hz
        self._step_s = step_s = model.layout.rounded_s(features.step_s)
        self._longest_step_s = step_s + _LONGEST_COAST_S
        self._lags, self._stage_count = LagChain(settings.lags_s, step_s), 1 + len(settings.lags_s)
        size, input_count = 2 * len(self.axes), self._stage_count * len(self._extractor.values)
        self._regression = Regression(model, input_count, settings.regression == "kernel_ridge")
        measurement_noise = model.covariance("measurement_noise", size)
        self._imputer: Imputer | None = None
        if "jerk_reduction" in model.decoder:
            process_noise, (smoothing_s,) = model.covariance("process_noise", size), model.array("smoothing_s", 1)
            self._imputer = Imputer(
                model.array("input_mean", input_count), model.covariance("input_covariance", input_count)
            )
            self._losses = model.array("loss_covariances", len(model.layout.channels), size, size)
            # What remains of the filter's own covariance is what a start or a gap adds to the measured error.
            self._unmodelled = model.covariance("error_covariance", size) - model.covariance("settled_covariance", size)
        else:  # the earliest models stored nothing to recover or calibrate from
            process_noise, smoothing_s, self._unmodelled = (
                fixed_process_noise(settings, size),
                0.0,
                np.zeros((size, size)),
            )
        self._filter = ConstantVelocityFilter(measurement_noise, process_noise, step_s, max(0.0, smoothing_s))
        self._added = self._unmodelled
        self._excluded: tuple[str, ...] = ()
        self._previous: Window | None = None

    def doubt(self, window: Window) -> str:
        """Why nothing may move on this window; empty if it may."""
        if window.trust < self._least_trust:
            return refit_advice(window.excluded)
        if window.excluded and not self._imputer:
            return f"this model cannot do without {listing(window.excluded)}; refit it, or train the model again"
        return ""

    def estimate(self, window: Window) -> Estimate | None:
        """None on doubt."""
        if self.doubt(window):
            return None
        previous, self._previous = self._previous, window
        elapsed_s = (window.sample - previous.sample) / self._rate_hz if previous else np.inf
        goes_on = window.follows(previous) and elapsed_s <= self._longest_step_s
        if not goes_on:
            self._lags.restart()
        measurement = self._regression.predict(self._inputs(window))
        state, covariance = self._filter.step(measurement, elapsed_s) if goes_on else self._filter.start(measurement)
        return Estimate(state[: len(self.axes)].copy(), state[len(self.axes) :].copy(), covariance + self._added)

    def prepare_next(self) -> None:
        """After an estimate, and optional: does now what the next estimate can do without its window."""
        self._filter.prepare(self._step_s)

    def _inputs(self, window: Window) -> Floats:
        stages = self._lags.peek(window.values)
        if self._imputer and window.excluded != self._excluded:
            self._excluded, channels = window.excluded, self._extractor.channels_named(window.excluded)
            self._imputer.leave_out(np.tile(self._extractor.values_of(channels), self._stage_count))
            self._added = self._unmodelled + self._losses[channels].sum(axis=0)
        if self._imputer and window.excluded:
            # The estimate also becomes the channel's past, which it goes on from when it is back.
            stages = self._imputer.fill(stages.ravel()).reshape(stages.shape)
        self._lags.keep(stages)
        return stages.ravel()
