"""What a feature is computed from."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from emg_core.arrays import Floats, Mask


@dataclass(frozen=True)
class Windows:
    """Filtered windows of the EMG channels, or of the mechanical ones. Results that features share are kept."""

    samples: Floats  # (windows, channels, n)
    rate_hz: float
    thresholds: Floats  # (channels,) just above the noise at rest
    scales: Floats  # (channels,) the usual amplitude in training; positive
    usable: Mask  # (channels,) a feature that mixes channels must leave the others out
    references: Floats  # (2, channels, channels) the usual `covariances` in training

    def __post_init__(self) -> None:
        # Integers would overflow, and only contiguous rows are summed in one order however many windows there are.
        object.__setattr__(self, "samples", np.ascontiguousarray(self.samples, np.float64))

    @property
    def length(self) -> int:
        return self.samples.shape[-1]

    @cached_property
    def differences(self) -> "Windows":
        return replace(self, samples=self.samples[..., 1:] - self.samples[..., :-1])

    @cached_property
    def magnitudes(self) -> Floats:
        return np.abs(self.samples)

    @cached_property
    def magnitude_sums(self) -> Floats:
        return self.magnitudes.sum(axis=-1)

    @cached_property
    def squares(self) -> Floats:
        return self.samples * self.samples

    @cached_property
    def square_sums(self) -> Floats:
        return self.squares.sum(axis=-1)

    @cached_property
    def crossings(self) -> Mask:
        """Where neighbours have strictly opposite signs, so that a flat channel has none."""
        # A sample that is zero in counts is a rounding error in volts, and must not count there either.
        return self.samples[..., 1:] * self.samples[..., :-1] < -((1e-6 * self.thresholds[:, None]) ** 2)

    @cached_property
    def covariances(self) -> Floats:
        """(windows, 2, channels, channels): of the signal and of its difference, in units of `scales`."""
        products = [part.samples @ part.samples.swapaxes(1, 2) / part.length for part in (self, self.differences)]
        covariances = np.stack(products, axis=1) / np.outer(self.scales, self.scales)
        # Keeps them invertible when a channel is flat, or a copy of another.
        diagonals = np.einsum("...ii->...i", covariances)
        diagonals += 1e-4 * diagonals + 1e-6
        return covariances

    @cached_property
    def floors(self) -> Floats:
        """An amplitude far below any signal, which keeps logarithms and ratios of a flat channel finite."""
        return 1e-3 * self.scales
