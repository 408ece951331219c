"""The inverse of a covariance, from which values can be left out without inverting again."""

from dataclasses import dataclass

import numpy as np
from scipy import linalg

from emg_core.arrays import Floats, Mask

# Added to the covariance of standardised values, so that a flat or repeated channel leaves it invertible.
_RIDGE = 1e-6


@dataclass(frozen=True)
class Precision:
    matrix: Floats  # zero in the rows and columns that are not used
    used: Mask

    @classmethod
    def of(cls, covariance: Floats, means: Floats, shrinkage: float = 0.0, used: Mask | None = None) -> "Precision":
        """`covariance` is about each of `means`, (groups, values). `shrinkage` weakens its correlations."""
        spread = np.sqrt(np.diag(covariance) + means.var(axis=0))
        # A value that never varied, beyond rounding, says nothing.
        varies = spread > 1e-12 * np.abs(means.mean(axis=0))
        used = varies if used is None else varies & used
        kept, scales = np.ix_(used, used), np.outer(spread[used], spread[used])
        standardised = covariance[kept] / scales
        diagonal = np.diag(standardised) + _RIDGE
        standardised *= 1 - shrinkage
        np.fill_diagonal(standardised, diagonal)
        matrix = np.zeros_like(covariance)
        if used.any():
            upper, _ = linalg.lapack.dpotri(linalg.cholesky(standardised))
            matrix[kept] = (upper + np.triu(upper, 1).T) / scales
        return cls(matrix, used)

    def without(self, values: Mask) -> "Precision":
        """As if the covariance had lost these rows and columns before it was inverted: a Schur complement."""
        gone = np.flatnonzero(values & self.used)
        if not len(gone):
            return self
        rows = self.matrix[gone]
        # Scaled, since values in different units may differ by many orders of magnitude.
        scales = np.sqrt(rows[np.arange(len(gone)), gone])
        rows = rows / scales[:, None]
        matrix = self.matrix - rows.T @ np.linalg.solve(rows[:, gone] / scales, rows)
        matrix[gone] = 0
        matrix[:, gone] = 0
        return Precision(matrix, self.used & ~values)
