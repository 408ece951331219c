"""Fits a multivariate linear regression on the principal components of the inputs."""

import numpy as np

from emg_core.arrays import Floats, Integers


def fit_mlr(inputs: Floats, targets: Floats, folds: Integers, kept_variance: float) -> tuple[dict[str, Floats], Floats]:
    """Give the arrays of `Regression`, and every window's out-of-fold prediction. Targets may be NaN."""
    known = np.isfinite(targets).all(axis=1)
    held_out = np.zeros_like(targets)
    for fold in np.unique(folds):
        others = known & (folds != fold)
        weights, biases = regress(inputs[others], targets[others], kept_variance)
        held_out[folds == fold] = inputs[folds == fold] @ weights.T + biases
    weights, biases = regress(inputs[known], targets[known], kept_variance)
    return {"weights": weights, "biases": biases}, held_out


def regress(values: Floats, targets: Floats, kept_variance: float) -> tuple[Floats, Floats]:
    """Give weights (targets, features) and biases, with the projection on the components folded in."""
    centre = values.mean(axis=0)
    # Standardised, so that an electrode's gain does not decide which components are kept.
    scale = np.where(np.ptp(values, axis=0) > 0, values.std(axis=0), np.inf)
    centred = (values - centre) / scale
    variances, directions = np.linalg.eigh(centred.T @ centred)
    variances, directions = variances[::-1], directions[:, ::-1]
    count = int(np.searchsorted(np.cumsum(variances), kept_variance * variances.sum())) + 1
    components = directions[:, :count]
    target_centre = targets.mean(axis=0)
    coefficients = np.linalg.lstsq(centred @ components, targets - target_centre, rcond=1e-9)[0]
    weights = (components @ coefficients).T / scale
    return weights, target_centre - weights @ centre
