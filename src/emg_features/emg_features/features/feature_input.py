"""Defines the input from which every feature is computed."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from emg_core.arrays import Floats, Mask
from emg_features import _kernels
from emg_features.window_views import WindowViews

# Pairs grow with the square of the channels, so a large array is taken in groups of neighbouring columns.
_MOST_IN_ONE_GROUP = 16
_MOST_IN_EACH_OF_MANY = 8


def channel_groups(count: int) -> list[slice]:
    """Split `count` channels into the groups of neighbours within which features of channel pairs are computed."""
    groups = 1 if count <= _MOST_IN_ONE_GROUP else -(-count // _MOST_IN_EACH_OF_MANY)
    return [slice(count * index // groups, count * (index + 1) // groups) for index in range(groups)]


def covariances_of(views: WindowViews, scales: Floats, group: slice) -> Floats:
    """Return the covariances of a group's channels, for the signal and for its first difference.

    The shape is (windows, 2, channels, channels), and each channel is in units of its entry in `scales`.
    """
    matrices = np.empty((len(views.ends), 2, group.stop - group.start, group.stop - group.start))
    _kernels.covariances(views, scales, group.start, group.stop, matrices)
    return matrices


@dataclass
class FeatureInput:
    """Holds filtered windows of the EMG or the mechanical channels, and caches the results that features share."""

    frames: WindowViews
    rate_hz: float
    thresholds: Floats  # (channels,) just above the noise at rest
    scales: Floats  # (channels,) the usual amplitude in training; positive
    usable: Mask  # (channels,) a feature that mixes channels must leave the others out
    references: Floats  # (2, channels, channels) the usual `covariances` in training

    @property
    def length(self) -> int:
        return self.frames.length

    @cached_property
    def samples(self) -> Floats:
        """Return the samples as (windows, channels, samples)."""
        return self.frames.copies()

    @cached_property
    def differences(self) -> "FeatureInput":
        """Return the same input with the steps from each sample to the next in place of the samples."""
        return replace(self, frames=WindowViews.of(self.samples[..., 1:] - self.samples[..., :-1]))

    @cached_property
    def magnitudes(self) -> Floats:
        return np.abs(self.samples)

    @cached_property
    def magnitude_sums(self) -> Floats:
        return self.magnitudes.sum(axis=-1)

    @cached_property
    def square_sums(self) -> Floats:
        return (self.samples * self.samples).sum(axis=-1)

    @cached_property
    def crossings(self) -> Mask:
        """Mark where neighbouring samples have strictly opposite signs, so that a flat channel has no crossings."""
        # A sample that is zero in counts is a rounding error in volts, and must not count there either.
        return self.samples[..., 1:] * self.samples[..., :-1] < -((1e-6 * self.thresholds[:, None]) ** 2)

    @cached_property
    def covariances(self) -> list[Floats]:
        """Return the result of `covariances_of` for each of the `channel_groups`."""
        return [covariances_of(self.frames, self.scales, group) for group in channel_groups(self.frames.channels)]

    @cached_property
    def floors(self) -> Floats:
        """Return a tiny amplitude for each channel, which keeps logarithms and ratios of a flat channel finite."""
        return 1e-3 * self.scales
