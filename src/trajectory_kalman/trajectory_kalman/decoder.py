"""Estimates the end effector's position and velocity from each window."""

import numpy as np

from emg_core.arrays import Floats
from emg_core.decoder import Decoder, Rows
from emg_core.errors import listing
from emg_core.hold import ELECTRODES, Hold
from emg_core.model import Model
from emg_features.batch import FeatureBatch
from emg_features.extractor import FeatureExtractor
from emg_features.settings import FeatureSettings
from trajectory_kalman.kalman import ConstantVelocityFilter
from trajectory_kalman.lags import LagChain
from trajectory_kalman.misfit import MisfitWatch
from trajectory_kalman.recovery import Imputer
from trajectory_kalman.regression import Regression
from trajectory_kalman.settings import TrajectorySettings
from trajectory_kalman.tuning import fixed_process_noise

# After a longer silence the old velocity says nothing, and extrapolating it would fling the estimate.
_LONGEST_COAST_S = 0.25


class TrajectoryDecoder(Decoder[FeatureBatch]):
    """Regresses each window on position and velocity, and smooths them with a Kalman filter.

    Its rows also hold `states`, (windows, 2 × axes) with the positions first, and their `covariances`. During a hold
    the rows repeat the last position, or at first the resting one. A model that stores none gives no rows then.
    Each axis stays within its trained range, if the model stores that.
    """

    def __init__(self, model: Model) -> None:
        settings, features = model.parse(TrajectorySettings, model.decoder), FeatureSettings.of_model(model)
        self.axes = model.axes
        self.columns = (*self.axes, *(f"v{axis}" for axis in self.axes), "excluded", "reason")
        self._extractor = FeatureExtractor(model)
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
        self._has_held_rows = "resting_position" in model.arrays
        self._position = model.array("resting_position", size // 2) if self._has_held_rows else np.zeros(size // 2)
        self._ranges = (
            model.array("position_limits", 2, size // 2).T.tolist() if "position_limits" in model.arrays else []
        )
        self._fit = MisfitWatch(model, step_s) if "fit_mean" in model.arrays and features.detect_faults else None
        self._emg_columns = model.layout.columns("emg")
        self.reset()

    def reset(self) -> None:
        self._last_sample = -np.inf  # the sample of the last estimate

    def step(self, batch: FeatureBatch) -> Rows:
        count, excluded, self.hold = len(batch.samples), batch.health.excluded, batch.health.hold
        if excluded and not self._imputer and not self.hold:
            cure = "refit it, or train the model again"
            self.hold = Hold(ELECTRODES, f"this model cannot do without {listing(excluded)}; {cure}")
        size = len(self.axes)
        states, covariances = np.zeros((count, 2 * size)), np.zeros((count, 2 * size, 2 * size))
        if self.hold:
            states[:, :size] = self._position
            return Rows(self._named(states) if self._has_held_rows else {}, [self.hold.reason] * count)
        if excluded != self._excluded:
            self._leave_out(excluded)
        reasons = [""] * count
        for index, sample in enumerate(batch.samples):
            self.hold = self._fit.update(batch.levels[index]) if self._fit else None
            if self.hold:
                states[index, :size], reasons[index] = self._position, self.hold.reason
            else:
                states[index], covariances[index] = self._estimate(sample, batch.values[index])
                self._position = self._kept_in_range(states[index])
        return Rows(self._named(states) | {"states": states, "covariances": covariances}, reasons)

    def _kept_in_range(self, state: Floats) -> Floats:
        """Stop each axis of `state` at the end of its trained range, and give the position."""
        position, velocity = state[: len(self.axes)], state[len(self.axes) :]
        for axis, (least, most) in enumerate(self._ranges):
            if not least <= position.item(axis) <= most:
                position[axis], velocity[axis] = min(max(position.item(axis), least), most), 0
        return position

    def _leave_out(self, excluded: tuple[str, ...]) -> None:
        self._excluded, channels = excluded, self._extractor.channels_named(excluded)
        if self._imputer:
            self._imputer.leave_out(np.tile(self._extractor.values_of(channels), self._stage_count))
            self._added = self._unmodelled + self._losses[channels].sum(axis=0)
        if self._fit:
            self._fit.leave_out(channels[self._emg_columns])

    def _named(self, states: Floats) -> dict[str, Floats]:
        return dict(zip(self.columns, states.T, strict=False))

    def _estimate(self, sample: int, values: Floats) -> tuple[Floats, Floats]:
        elapsed_s, self._last_sample = (sample - self._last_sample) / self._rate_hz, sample
        if not (goes_on := elapsed_s <= self._longest_step_s):
            self._lags.restart()
        measurement = self._regression.predict(self._inputs(values))
        state, covariance = self._filter.step(measurement, elapsed_s) if goes_on else self._filter.start(measurement)
        return state, covariance + self._added

    def prepare_next(self) -> None:
        """Do the part of the next step that needs no window, so that a live graph answers sooner. It is optional."""
        self._filter.prepare(self._step_s)

    def _inputs(self, values: Floats) -> Floats:
        stages = self._lags.peek(values)
        if self._imputer and self._excluded:
            # The estimate also becomes the channel's past, which it goes on from when it is back.
            stages = self._imputer.fill(stages.ravel()).reshape(stages.shape)
        self._lags.keep(stages)
        return stages.ravel()
