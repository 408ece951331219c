"""Defines the array types that all packages share."""

import itertools
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Mask = NDArray[np.bool_]
Texts = NDArray[Any]  # of dtype object, so that a long name is never cut


def runs(values: NDArray[Any]) -> list[tuple[int, int]]:
    """Return the start and the exclusive end of each run of equal values in a one-dimensional array."""
    edges = [0, *(np.flatnonzero(values[1:] != values[:-1]) + 1).tolist(), len(values)]
    return list(itertools.pairwise(edges)) if len(values) else []
