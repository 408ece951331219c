"""Stands in for a failed electrode with what the others say about it."""

import numpy as np

from emg_core.arrays import Floats, Mask
from emg_features.gaussian import Precision
from trajectory_kalman.regression import Regression

_SHRINKAGE = 1e-3
_SAMPLE_ROWS = 1000


class Imputer:
    """Replaces missing inputs by their linear estimate from the rest, using only the stored mean and covariance."""

    def __init__(self, mean: Floats, covariance: Floats) -> None:
        self._mean = mean
        self._precision = Precision.of(covariance, mean[None], _SHRINKAGE)
        self.leave_out(np.zeros(len(mean), bool))

    def leave_out(self, missing: Mask) -> None:
        """Set which inputs are missing from now on."""
        self._missing, self._estimated = missing, missing & self._precision.used
        rows = self._precision.matrix[self._estimated]
        self._estimator = -np.linalg.solve(rows[:, self._estimated], rows).T

    def fill(self, inputs: Floats) -> Floats:
        """Give a copy of (inputs,) or (windows, inputs) in which the missing ones are estimated."""
        filled = np.where(self._missing, self._mean, inputs)
        filled[..., self._estimated] += (filled - self._mean) @ self._estimator
        return filled


def fit_recovery(inputs: Floats, inputs_of_channels: list[Mask], regression: Regression) -> dict[str, Floats]:
    """Give the statistics for `Imputer`, and for each channel the covariance of what losing it changes."""
    mean, covariance = inputs.mean(axis=0), np.atleast_2d(np.cov(inputs, rowvar=False))
    imputer, sample = Imputer(mean, covariance), inputs[:: len(inputs) // _SAMPLE_ROWS + 1]
    whole, losses = regression.predict(sample), []
    for missing in inputs_of_channels:
        imputer.leave_out(missing)
        changes = regression.predict(imputer.fill(sample)) - whole
        losses.append(changes.T @ changes / len(changes))
    return {"input_mean": mean, "input_covariance": covariance, "loss_covariances": np.array(losses)}
