"""How channels move together. Each feature gives (windows, parts, channels, channels), of which pairs are kept."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np

from emg_core.arrays import Floats, Mask
from emg_features.features.windows import Windows

# Pairs grow with the square of the channels, so a large array is taken in groups of neighbouring columns.
_MOST_IN_ONE_GROUP = 16
_MOST_IN_EACH_OF_MANY = 8


def channel_groups(count: int) -> list[slice]:
    groups = 1 if count <= _MOST_IN_ONE_GROUP else -(-count // _MOST_IN_EACH_OF_MANY)
    return [slice(count * index // groups, count * (index + 1) // groups) for index in range(groups)]


def tangent_covariance(windows: Windows) -> Floats:
    """log(R^-½ C R^-½) among the usable channels, for the signal and its difference, with R the training mean."""
    covariances = _without(windows.covariances, windows.usable)
    tangents = np.zeros_like(covariances)
    whiteners = _whiteners(np.asarray(windows.references, np.float64).tobytes(), windows.usable.tobytes())
    for group, whitener in zip(channel_groups(len(windows.usable)), whiteners, strict=True):
        tangents[..., group, group] = of_eigenvalues(np.log, whitener @ covariances[..., group, group] @ whitener)
    return tangents


def pair_power(windows: Windows) -> Floats:
    """Log power of the sum and of the difference of two channels' first differences."""
    covariances = windows.covariances[:, 1:]
    powers = np.einsum("...ii->...i", covariances)
    # Short of 2, so that two nearly equal channels give no wild logarithm.
    return np.log(powers[..., None] + powers[..., None, :] + np.array([1.98, -1.98])[:, None, None] * covariances)


def of_eigenvalues(function: Callable[[Floats], Floats], matrices: Floats, least: float = 1e-12) -> Floats:
    """A function of symmetric matrices, such as their logarithm."""
    values, vectors = np.linalg.eigh(matrices)
    return (vectors * function(np.maximum(values, least))[..., None, :]) @ vectors.swapaxes(-1, -2)


def _without(covariances: Floats, usable: Mask) -> Floats:
    return covariances if usable.all() else np.where(usable & usable[:, None], covariances, np.eye(len(usable)))


@lru_cache(maxsize=64)
def _whiteners(reference_bytes: bytes, usable_bytes: bytes) -> list[Floats]:
    usable = np.frombuffer(usable_bytes, bool)
    references = _without(np.frombuffer(reference_bytes).reshape(2, len(usable), len(usable)), usable)
    return [of_eigenvalues(lambda v: v**-0.5, references[:, group, group]) for group in channel_groups(len(usable))]
