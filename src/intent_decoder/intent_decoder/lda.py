"""Linear discriminant analysis with equal priors and the mean of the class covariances."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from emg_core.arrays import Floats, Integers
from emg_core.recording import is_rest
from emg_features.gaussian import Precision

# On the line from rest (0) through a class (1), these are still that class.
_EFFORTS = (0.25, 2.0)
_BEND = 0.4  # how far a stronger effort may leave that line, per unit along it


def rest_index(names: Sequence[str]) -> int | None:
    return next((index for index, name in enumerate(names) if is_rest(name)), None)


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
        self._offsets = means - self._centre
        self._weights = precision.times(self._offsets)
        self._biases = -0.5 * (self._weights * self._offsets).sum(axis=1)
        self._size = max(1, int(precision.used.sum()))

    def scores(self, values: Floats) -> Floats:
        """Log probabilities of the classes, up to a constant."""
        return (values - self._centre) @ self._weights.T + self._biases

    def distance(self, values: Floats) -> Floats:
        """Squared Mahalanobis distance to the nearest class, per feature: about 1 in training."""
        centred = values - self._centre
        squared = (self.precision.times(centred) * centred).sum(axis=-1)
        return (squared - 2 * self.scores(values).max(axis=-1)) / self._size

    def distances(self, values: Floats, rest: int | None) -> Floats:
        """As `distance` but at any plausible effort, and the same within the few directions that tell classes apart.

        A wild signal is far in the first sense. An untrained gesture often is only in the second.
        """
        nearest = self.scores(values).argmax(axis=-1)
        residuals = values - self._centre - self._offsets[nearest]
        rises = self._offsets[nearest] - (0 if rest is None else self._offsets[rest])
        weights = self._weights[nearest] - (0 if rest is None else self._weights[rest])
        lengths = np.maximum((weights * rises).sum(axis=-1), 1e-12)
        extra = np.clip((weights * residuals).sum(axis=-1) / lengths, _EFFORTS[0] - 1, _EFFORTS[1] - 1)
        residuals = residuals - extra[..., None] * rises
        along = residuals @ self._weights.T
        squares = np.stack(
            [
                (self.precision.times(residuals) * residuals).sum(axis=-1),
                (along @ self._inverse_gram * along).sum(axis=-1),
            ],
            axis=-1,
        )
        slack = lengths * (_BEND * np.maximum(extra, 0)) ** 2
        return (squares - slack[..., None]) / (self._size, len(self._offsets) - 1)

    @cached_property
    def _inverse_gram(self) -> Floats:
        return np.linalg.pinv(self._weights @ self._offsets.T, 1e-9, hermitian=True)


def softmax(scores: Floats) -> Floats:
    likelihoods = np.exp(scores - scores.max(axis=-1, keepdims=True))
    return likelihoods / likelihoods.sum(axis=-1, keepdims=True)
