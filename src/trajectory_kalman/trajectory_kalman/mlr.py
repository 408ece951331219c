"""Principal components, then multivariate linear regression."""

import numpy as np

from emg_core.arrays import Floats


def fit_mlr(values: Floats, targets: Floats, kept_variance: float) -> tuple[Floats, Floats]:
    """Weights (targets, features) and biases, with the projection on the components folded in."""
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
