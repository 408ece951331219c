"""Fits a ridge regression on the inputs and on their likeness to a fixed number of training windows."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from emg_core.arrays import Floats, Integers
from emg_features.features.spatial import of_eigenvalues
from trajectory_kalman.regression import matern, squared_distances

# Cross-validation chooses among these. Inputs are scaled so that two windows are typically √2 apart.
_WIDTHS = (0.6, 1.2, 2.4, 4.8)
_RIDGES = (1e-6, 1e-5, 1e-4, 1e-3, 1e-2, 1e-1)
_LINEAR_WEIGHT = 0.3
_ROWS_AT_ONCE = 2048
_ROWS_TO_CHOOSE_WIDTH = 6000  # neighbouring windows are nearly alike


def fit_kernel_ridge(
    inputs: Floats, targets: Floats, folds: Integers, centre_count: int
) -> tuple[dict[str, Floats], Floats]:
    """Give the arrays of `Regression`, and every window's out-of-fold prediction. Targets may be NaN."""
    known = np.isfinite(targets).all(axis=1)
    offsets, spreads = inputs[known].mean(axis=0), inputs[known].std(axis=0)
    gains = np.divide(
        1, spreads * np.sqrt(len(spreads)), out=np.zeros_like(spreads), where=spreads > 1e-12 * abs(offsets)
    )
    points = (inputs - offsets) * gains
    centres = points[known][np.unique(np.linspace(0, known.sum() - 1, centre_count).astype(int))]
    middle = targets[known].mean(axis=0)
    stride = int(known.sum()) // _ROWS_TO_CHOOSE_WIDTH + 1
    few = np.flatnonzero(known)[::stride] if stride > 1 else slice(None)
    fits = (_fit(_Basis(centres, width), points[few], (targets - middle)[few], folds[few]) for width in _WIDTHS)
    best = min(fits, key=lambda fit: fit.error)
    if stride > 1:
        best = _fit(best.basis, points, targets - middle, folds)

    count = len(centres)
    weights = (_LINEAR_WEIGHT * gains[:, None] * best.coefficients[count:-1]).T
    arrays = {
        "weights": weights,
        "biases": middle + best.coefficients[-1] - weights @ offsets,
        "centres": centres / best.basis.width,
        "standardiser": np.array([offsets, gains / best.basis.width]),
        "centre_weights": best.basis.whitener @ best.coefficients[:count],
    }
    return arrays, middle + best.held_out


class _Basis:
    def __init__(self, centres: Floats, width: float) -> None:
        self.width, self._centres = width, centres / width
        self._norms = (self._centres**2).sum(axis=1)
        # With it, a plain ridge penalises the function's roughness and not the single weights (Nyström).
        self.whitener = of_eigenvalues(lambda values: values**-0.5, self._likeness(centres), least=1e-6)

    def expand(self, points: Floats, rows: Integers) -> Iterator[tuple[Integers, Floats]]:
        for start in range(0, len(rows), _ROWS_AT_ONCE):
            part = rows[start : start + _ROWS_AT_ONCE]
            likeness = self._likeness(points[part]) @ self.whitener
            yield part, np.column_stack([likeness, _LINEAR_WEIGHT * points[part], np.ones(len(part))])

    def _likeness(self, points: Floats) -> Floats:
        return matern(squared_distances(points / self.width, self._centres, self._norms))


@dataclass(frozen=True)
class _Fit:
    basis: _Basis
    coefficients: Floats
    held_out: Floats
    error: float  # of the held-out positions


def _fit(basis: _Basis, points: Floats, targets: Floats, folds: Integers) -> _Fit:
    known = np.isfinite(targets).all(axis=1)
    size = len(basis.whitener) + points.shape[1] + 1
    moments = np.zeros((folds.max() + 1, size, size + targets.shape[1]))
    for fold, sums in enumerate(moments):
        for rows, expanded in basis.expand(points, np.flatnonzero(known & (folds == fold))):
            sums += np.hstack([expanded.T @ expanded, expanded.T @ targets[rows]])
    total = moments.sum(axis=0)
    held_out = np.zeros((len(_RIDGES), *targets.shape))
    for fold, sums in enumerate(moments):
        coefficients = np.array([_solve(total - sums, ridge) for ridge in _RIDGES])
        for rows, expanded in basis.expand(points, np.flatnonzero(folds == fold)):
            held_out[:, rows] = expanded @ coefficients
    errors = ((held_out - targets)[:, known, : targets.shape[1] // 2] ** 2).sum(axis=(1, 2))
    best = int(errors.argmin())
    return _Fit(basis, _solve(total, _RIDGES[best]), held_out[best], float(errors[best]))


def _solve(moments: Floats, ridge: float) -> Floats:
    from scipy import linalg

    size = len(moments)
    # The last input is the constant 1: its moment counts the rows, and its weight is free.
    penalties = np.append(np.full(size - 1, ridge * moments[-1, size - 1]), 0)
    return linalg.cho_solve(linalg.cho_factor(moments[:, :size] + np.diag(penalties)), moments[:, size:])
