"""Reduces the number of training windows. They overlap, so little is lost."""

import numpy as np

from emg_core.arrays import Integers


def thinned(classes: Integers, total: int) -> Integers:
    """Return the indices of evenly spread rows of each class, up to an equal share of about `total` for each."""
    most = total // (classes.max() + 1) + 1
    groups = [np.flatnonzero(classes == index) for index in range(classes.max() + 1)]
    return np.concatenate([rows[np.linspace(0, len(rows) - 1, min(most, len(rows))).astype(int)] for rows in groups])
