"""Inverts a covariance in such a way that values can later be left out without inverting again."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from emg_core.arrays import Floats, Mask

# Added to the covariance of standardised values, so that a flat or repeated channel leaves it invertible.
_RIDGE = 1e-6


@dataclass(frozen=True)
class Precision:
    """Holds the inverse of a covariance matrix over the values that `used` marks."""

    _whole: Floats
    _correction: Floats  # its square is taken from the whole
    used: Mask

    @classmethod
    def of(cls, covariance: Floats, means: Floats, shrinkage: float = 0.0, used: Mask | None = None) -> "Precision":
        """Invert the covariance within groups whose `means` are (groups, values).

        `shrinkage`, from 0 to 1, weakens its correlations. Values that never varied or are not `used` are left out.
        """
        spread = np.sqrt(np.diag(covariance) + means.var(axis=0))
        # A value that never varied, beyond rounding, says nothing.
        varies = spread > 1e-12 * np.abs(means.mean(axis=0))
        used = varies if used is None else varies & used
        kept: Any = ... if used.all() else np.ix_(used, used)
        scales = np.outer(spread[used], spread[used])
        standardised = covariance[kept] / scales
        diagonal = np.diag(standardised) + _RIDGE
        standardised *= 1 - shrinkage
        np.fill_diagonal(standardised, diagonal)
        matrix = np.zeros_like(covariance)
        if used.any():
            root = _inverse_of_lower(np.linalg.cholesky(standardised))
            matrix[kept] = root.T @ root / scales
        return cls(matrix, matrix[:0], used)

    def without(self, values: Mask) -> "Precision":
        """Return the inverse as if the covariance had lacked the marked rows and columns: a Schur complement.

        It is kept as a correction of low rank, since a large matrix takes longer than a step to write anew.
        """
        gone = np.flatnonzero(values & self.used)
        if not len(gone):
            return self
        rows = self._whole[gone] - self._correction[:, gone].T @ self._correction
        # Scaled, since values in different units may differ by many orders of magnitude.
        scales = np.sqrt(rows[np.arange(len(gone)), gone])
        rows /= scales[:, None]
        added = _inverse_of_lower(np.linalg.cholesky(rows[:, gone] / scales)) @ rows
        return Precision(self._whole, np.concatenate([self._correction, added]), self.used & ~values)

    def times(self, vectors: Floats) -> Floats:
        """Multiply (values,) or (vectors, values) by the inverse. Values that are not used count for nothing."""
        if not len(self._correction):
            return vectors @ self._whole
        vectors = vectors * self.used
        return (vectors @ self._whole - vectors @ self._correction.T @ self._correction) * self.used

    @property
    def matrix(self) -> Floats:
        """Return the inverse as (values, values), with zeros for the values that are not used."""
        return (self._whole - self._correction.T @ self._correction) * np.outer(self.used, self.used)


def _inverse_of_lower(lower: NDArray[Any]) -> NDArray[Any]:
    """Invert a lower triangular matrix by halves, since numpy has no solver for one and scipy is slow to import."""
    if (half := len(lower) // 2) < 12:
        return np.linalg.inv(lower)
    inverse = np.zeros_like(lower)
    inverse[:half, :half] = first = _inverse_of_lower(lower[:half, :half])
    inverse[half:, half:] = second = _inverse_of_lower(lower[half:, half:])
    inverse[half:, :half] = -second @ (lower[half:, :half] @ first)
    return inverse
