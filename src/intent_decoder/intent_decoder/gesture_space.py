"""Measures how far a gesture lies from each class, along the directions in which gestures differ from one another.

LDA only asks which class is nearest, so it takes any contraction for some trained gesture. This space also covers the
ways in which an untrained gesture could differ. It is the likelihood ratio of probabilistic LDA, cut to few dimensions.
"""

import numpy as np

from emg_core.arrays import Floats
from emg_features import _kernels
from emg_features.gaussian import Precision

_DIMENSIONS = 48
_ITERATIONS = 8
# Untrained gestures are expected to differ from a class by this share of the variance among the trained classes,
# half of it along the trained differences and half of it in each feature on its own.
_NEIGHBOUR_VARIANCE = 0.1
# On the line from rest (0) through a class (1), these efforts still count as that class.
_WEAKEST, _STRONGEST = 0.5, 2.0
_BEND = 0.2  # at another effort a gesture may also leave that line, by this much per unit along it


def fit_directions(means: Floats, precision: Precision) -> Floats:
    """Return the directions of the space, (dimensions, features), from the class means and the shared covariance.

    They are the leading generalised eigenvectors of the variance between gestures against that within one. Subspace
    iteration finds them in a time that grows only with the square of the number of features.
    """
    offsets = (means - means.mean(axis=0)) * np.sqrt(_NEIGHBOUR_VARIANCE / 2 / (len(means) - 1))
    variances = (offsets**2).sum(axis=0)

    def between(vectors: Floats) -> Floats:
        return vectors @ offsets.T @ offsets + vectors * variances

    directions = np.random.default_rng(0).normal(size=(_DIMENSIONS, means.shape[1])) * np.sqrt(variances)
    for _ in range(_ITERATIONS):
        weights = precision.times(directions)
        sizes, axes = np.linalg.eigh(weights @ directions.T)
        whitener = (axes / np.sqrt(np.maximum(sizes, 1e-300)))[:, sizes > 1e-12 * sizes.max(initial=0)].T
        whitened, weights = whitener @ directions, whitener @ weights
        directions = between(weights)
    ratios, axes = np.linalg.eigh(weights @ directions.T)
    found = (axes * np.sqrt(np.maximum(ratios, 0) / (1 + ratios))).T @ whitened
    return found if len(found) else np.zeros((1, means.shape[1]))


class GestureSpace:
    """Projects windows into the space. `precision` may lack a failed electrode, which then counts for nothing."""

    def __init__(self, directions: Floats, precision: Precision, means: Floats, rest: int | None) -> None:
        self._weights, self._rest = np.ascontiguousarray(precision.times(directions)), rest
        self._centre, self._zeros = means.mean(axis=0), np.zeros(len(directions))
        self.window_spread = float((self._weights * directions).sum())
        """A single training window lies at this squared distance from its class, on average."""
        self.place(means)

    def place(self, means: Floats) -> None:
        """Put the classes at these means, (classes, features)."""
        places = self.project(np.ascontiguousarray(means))
        self._origin = self._zeros if self._rest is None else places[self._rest].copy()
        self._rises = places - self._origin
        self._lengths = np.maximum((self._rises**2).sum(axis=1), 1e-12)
        self._bends = _BEND**2 * self._lengths / max(self.window_spread, 1e-9)
        self._no_biases = np.zeros(len(means))

    def project(self, values: Floats) -> Floats:
        """Return the points, (windows, dimensions), of the feature vectors (windows, features)."""
        points = np.empty((len(values), len(self._zeros)))
        _kernels.linear_scores(self._centre, self._zeros, self._weights, 0.0, values, points)
        return points

    def distances(self, points: Floats) -> Floats:
        """Return the squared distance of each point from each class at any plausible effort, (windows, classes)."""
        along = np.empty((len(points), len(self._lengths)))
        _kernels.linear_scores(self._origin, self._no_biases, self._rises, 0.0, points, along)
        efforts = np.minimum(np.maximum(along / self._lengths, _WEAKEST), _STRONGEST)
        squares = np.square(points - self._origin).sum(axis=1, keepdims=True)
        distances = squares + efforts * (efforts * self._lengths - 2 * along)
        return np.maximum(distances, 1e-9) / (1 + np.square(efforts - 1) * self._bends)
