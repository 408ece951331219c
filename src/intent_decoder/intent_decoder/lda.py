"""Linear discriminant analysis with equal priors and the mean of the class covariances."""

import numpy as np
from scipy import linalg

from emg_core.arrays import Floats, Integers, Mask

# Added to the covariance of standardised features, so that a flat or repeated channel leaves it invertible.
_RIDGE = 1e-6


def fit_lda(values: Floats, classes: Integers) -> tuple[Floats, Floats]:
    """Class means (classes, features) and the shared covariance. Nothing else need be stored."""
    groups = [values[classes == index] for index in range(classes.max() + 1)]
    means = np.array([group.mean(axis=0) for group in groups])
    covariance = np.mean([np.atleast_2d(np.cov(group, rowvar=False)) for group in groups], axis=0)
    return means, covariance


class Lda:
    def __init__(self, means: Floats, covariance: Floats, used: Mask | None = None) -> None:
        """Solve for the discriminants. Features outside `used` get no weight."""
        self._centre = means.mean(axis=0)
        spread = np.sqrt(np.diag(covariance) + means.var(axis=0))
        # A feature that never varied, beyond rounding, says nothing.
        varies = spread > 1e-12 * np.abs(self._centre)
        kept = np.flatnonzero(varies if used is None else varies & used)
        scale = spread[kept]
        offsets = (means - self._centre)[:, kept] / scale
        self._weights = np.zeros_like(means)
        self._biases = np.zeros(len(means))
        if len(kept):
            standardised = covariance[np.ix_(kept, kept)] / np.outer(scale, scale) + _RIDGE * np.eye(len(kept))
            weights = linalg.cho_solve(linalg.cho_factor(standardised), offsets.T).T
            self._weights[:, kept] = weights / scale
            self._biases = -0.5 * (weights * offsets).sum(axis=1)

    def probabilities(self, values: Floats) -> Floats:
        scores = self._weights @ (values - self._centre) + self._biases
        likelihoods = np.exp(scores - scores.max())
        return likelihoods / likelihoods.sum()
