"""Measures how channels move together. Each feature gives (windows, parts, pairs), for the pairs of `channel_pairs`."""

from collections.abc import Callable
from functools import cache, lru_cache

import numpy as np

from emg_core.arrays import Floats, Integers, Mask
from emg_features import _kernels
from emg_features.features.feature_input import FeatureInput, channel_groups

# Short of 2, so that two nearly equal channels give no wild logarithm.
_SUM_AND_DIFFERENCE = np.array([[1.98], [-1.98]])


def channel_pairs(count: int, least_apart: int) -> list[tuple[int, int]]:
    """List the pairs of channels that these features cover. With `least_apart` 0 a channel also pairs with itself."""
    return [
        (first, second)
        for group in channel_groups(count)
        for first in range(group.start, group.stop)
        for second in range(first + least_apart, group.stop)
    ]


def tangent_covariance(windows: FeatureInput) -> Floats:
    """Return log(R^-½ C R^-½) among the usable channels, for the signal and its difference; R is the training mean."""
    parts = []
    plans = _whiteners(np.asarray(windows.references, np.float64).tobytes(), windows.usable.tobytes())
    for covariances, (whitener, usable) in zip(windows.covariances, plans, strict=True):
        used = covariances if usable is None else _without(covariances, usable)
        size = whitener.shape[-1]
        parts.append(tangents := np.empty((len(used), 2, size * (size + 1) // 2)))
        _kernels.tangents(np.ascontiguousarray(used), whitener, size, tangents)
    return parts[0] if len(parts) == 1 else np.concatenate(parts, axis=2)


def pair_power(windows: FeatureInput) -> Floats:
    """Return the log power of the sum and of the difference of each two channels' first differences."""
    parts = []
    for covariances in windows.covariances:
        entries = covariances[:, 1].reshape(len(covariances), -1).take(_places(covariances.shape[-1], 1), axis=1)
        parts.append(entries[:, 1:2] + entries[:, 2:] + _SUM_AND_DIFFERENCE * entries[:, :1])
    return np.log(np.concatenate(parts, axis=2))


def of_eigenvalues(function: Callable[[Floats], Floats], matrices: Floats, least: float = 1e-12) -> Floats:
    """Apply a function, such as the logarithm, to symmetric matrices by way of their eigenvalues."""
    values, vectors = np.linalg.eigh(matrices)
    return (vectors * function(np.maximum(values, least))[..., None, :]) @ vectors.swapaxes(-1, -2)


@cache
def _places(count: int, least_apart: int) -> Integers:
    """(3, pairs): in a flattened matrix, each pair's entry and those of its two channels."""
    first, second = np.triu_indices(count, least_apart)
    return np.array([first * count + second, first * (count + 1), second * (count + 1)])


def _without(covariances: Floats, usable: Mask) -> Floats:
    return np.where(usable & usable[:, None], covariances, np.eye(len(usable)))


@lru_cache(maxsize=64)
def _whiteners(reference_bytes: bytes, usable_bytes: bytes) -> list[tuple[Floats, Mask | None]]:
    """For each group, with its usable channels unless all are."""
    usable = np.frombuffer(usable_bytes, bool)
    references = _without(np.frombuffer(reference_bytes).reshape(2, len(usable), len(usable)), usable)
    return [
        (of_eigenvalues(lambda v: v**-0.5, references[:, group, group]), None if usable[group].all() else usable[group])
        for group in channel_groups(len(usable))
    ]
