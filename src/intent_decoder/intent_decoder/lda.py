"""Provides linear discriminant analysis with equal priors and the mean of the class covariances."""

import operator
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from emg_core.arrays import Floats, Integers
from emg_core.recording import is_rest
from emg_features import _kernels
from emg_features.gaussian import Precision

# On the line from rest (0) through a class (1), these are still that class.
_EFFORTS = (0.25, 2.0)
_BEND = 0.4  # how far a stronger effort may leave that line, per unit along it


def rest_index(names: Sequence[str]) -> int | None:
    """Return the index of the rest class among `names`, or None if there is none."""
    return next((index for index, name in enumerate(names) if is_rest(name)), None)


def fit_lda(values: Floats, classes: Integers) -> tuple[Floats, Floats]:
    """Return the class means, (classes, features), and the shared covariance. Nothing else need be stored."""
    counts = np.bincount(classes)
    means = np.array([values[classes == index].mean(axis=0) for index in range(len(counts))])
    residuals = (values - means[classes]) / np.sqrt(len(counts) * np.maximum(counts - 1, 1))[classes, None]
    return means, residuals.T @ residuals


class Lda:
    """Scores feature vectors, (features,) or (windows, features), against class means that share one covariance."""

    def __init__(self, means: Floats, precision: Precision) -> None:
        self.precision = precision
        self._centre = means.mean(axis=0)
        self._offsets = means - self._centre
        self._weights = np.ascontiguousarray(precision.times(self._offsets))
        self._biases = -0.5 * (self._weights * self._offsets).sum(axis=1)
        self._size = max(1, int(precision.used.sum()))

    def scores(self, values: Floats) -> Floats:
        """Return the log probabilities of the classes, up to a constant."""
        return (values - self._centre) @ self._weights.T + self._biases

    def exact_scores(self, values: Floats) -> Floats:
        """Return `scores` of (windows, features), the same to the bit for one window as for many."""
        found = np.empty((len(values), len(self._biases)))
        _kernels.linear_scores(self._centre, self._biases, self._weights, 0.0, values, found)
        return found

    def probabilities(self, values: Floats, temperature: float) -> tuple[Floats, list[int], list[float]]:
        """Return the class probabilities of (windows, features), and each window's best class and its probability.

        The results are the same to the bit for one window as for many.
        """
        found = np.empty((len(values), len(self._biases)))
        best = int(_kernels.linear_scores(self._centre, self._biases, self._weights, temperature, values, found))
        if len(found) == 1:  # a live window has no time for numpy's reductions
            return found, [best], [found.item(best)]
        bests = found.argmax(axis=1)
        return found, bests.tolist(), found[np.arange(len(found)), bests].tolist()

    def distance(self, values: Floats) -> Floats:
        """Return the squared Mahalanobis distance to the nearest class, per feature, which is about 1 in training."""
        centred = values - self._centre
        squared = (self.precision.times(centred) * centred).sum(axis=-1)
        return (squared - 2 * self.scores(values).max(axis=-1)) / self._size

    def distances(self, values: Floats, rest: int | None) -> tuple[float, float]:
        """Return two squared distances from one window to its nearest class, at any plausible effort.

        The first is over all features, as in `distance`, and a wild signal is far in it. The second is within the few
        directions that tell classes apart, and an untrained gesture is often far only in that one.
        """
        gram, biases, inverse_gram = self._geometry
        centred = values - self._centre
        along = self._weights.dot(centred)
        whole, between = float(self.precision.times(centred).dot(centred)), float(inverse_gram.dot(along).dot(along))
        # All that follows needs only products with the class means, which are few.
        products = along.tolist()
        scores = list(map(operator.add, products, biases))
        best = scores.index(max(scores))
        own, at_rest, across, product_at_rest = gram[best][best], 0.0, 0.0, 0.0
        if rest is not None:
            at_rest, across, product_at_rest = gram[rest][rest], gram[best][rest], products[rest]
        length = max(own - 2 * across + at_rest, 1e-12)
        beyond = products[best] - product_at_rest - own + across
        extra = min(max(beyond / length, _EFFORTS[0] - 1), _EFFORTS[1] - 1)
        nearer = 2 * (products[best] + extra * beyond) - own - length * (extra**2 - (_BEND * max(extra, 0)) ** 2)
        return (whole - nearer) / self._size, (between - nearer) / (len(biases) - 1)

    @cached_property
    def _geometry(self) -> tuple[list[list[float]], list[float], Floats]:
        gram = self._weights @ self._offsets.T
        return gram.tolist(), self._biases.tolist(), np.linalg.pinv(gram, 1e-9, hermitian=True)


def softmax(scores: Floats) -> Floats:
    """Turn scores into probabilities that sum to 1 along the last axis."""
    likelihoods = np.exp(scores - scores.max(axis=-1, keepdims=True))
    return likelihoods / likelihoods.sum(axis=-1, keepdims=True)
