"""Linear discriminant analysis with equal priors and the mean of the class covariances."""

import numpy as np

from emg_core.arrays import Floats, Integers
from emg_features.gaussian import Precision


def fit_lda(values: Floats, classes: Integers) -> tuple[Floats, Floats]:
    """Class means (classes, features) and the shared covariance. Nothing else need be stored."""
    counts = np.bincount(classes)
    means = np.array([values[classes == index].mean(axis=0) for index in range(len(counts))])
    residuals = (values - means[classes]) / np.sqrt(len(counts) * np.maximum(counts - 1, 1))[classes, None]
    return means, residuals.T @ residuals


class Lda:
    """Values are (features,) or (windows, features)."""

    def __init__(self, means: Floats, precision: Precision) -> None:
        self.precision = precision
        self._centre = means.mean(axis=0)
        offsets = means - self._centre
        self._weights = offsets @ precision.matrix
        self._biases = -0.5 * (self._weights * offsets).sum(axis=1)
        self._size = max(1, int(precision.used.sum()))

    def scores(self, values: Floats) -> Floats:
        """Log probabilities of the classes, up to a constant."""
        return (values - self._centre) @ self._weights.T + self._biases

    def distance(self, values: Floats) -> Floats:
        """Squared Mahalanobis distance to the nearest class, per feature: about 1 in training."""
        centred = values - self._centre
        squared = ((centred @ self.precision.matrix) * centred).sum(axis=-1)
        return (squared - 2 * self.scores(values).max(axis=-1)) / self._size


def softmax(scores: Floats) -> Floats:
    likelihoods = np.exp(scores - scores.max(axis=-1, keepdims=True))
    return likelihoods / likelihoods.sum(axis=-1, keepdims=True)
