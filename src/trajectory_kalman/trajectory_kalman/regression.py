"""Maps inputs to position and velocity, with a linear part and, for kernel_ridge, a nonlinear one."""

import numpy as np

from emg_core.arrays import Floats
from emg_core.model import Model


def squared_distances(points: Floats, centres: Floats, centre_norms: Floats) -> Floats:
    """Give the squared distances (..., centres) of the points. `centre_norms` are squared too."""
    return np.maximum((points * points).sum(axis=-1, keepdims=True) - 2 * points @ centres.T + centre_norms, 0)


def matern(squared: Floats) -> Floats:
    """Give the Matérn kernel of order 3/2. Its long tails extrapolate more gently than a Gaussian's."""
    distances = np.sqrt(3 * squared)
    return (1 + distances) * np.exp(-distances)


class Regression:
    """Applies the regression that a model stores."""

    def __init__(self, model: Model, input_count: int, has_kernel: bool) -> None:
        size = 2 * len(model.axes)
        self._weights, self._biases = model.array("weights", size, input_count), model.array("biases", size)
        self._has_kernel = has_kernel
        if has_kernel:
            self._centres = model.array("centres", None, input_count)
            self._centre_norms = (self._centres**2).sum(axis=1)
            self._offsets, self._gains = model.array("standardiser", 2, input_count)
            self._centre_weights = model.array("centre_weights", len(self._centres), size)

    def predict(self, inputs: Floats) -> Floats:
        """Give the positions and then the velocities, for (inputs,) or (windows, inputs)."""
        linear = inputs @ self._weights.T + self._biases
        if not self._has_kernel:
            return linear
        squared = squared_distances((inputs - self._offsets) * self._gains, self._centres, self._centre_norms)
        return linear + matern(squared) @ self._centre_weights
