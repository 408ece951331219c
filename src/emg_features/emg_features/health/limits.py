"""Checks each channel for one kind of fault after another, against limits beyond what it showed in training."""

from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np

from emg_core.arrays import Floats, Integers
from emg_features import _kernels
from emg_features.health.signs import Signs

# Not the extremes, so that one knock during training does not blind a check.
SHOWN = 0.998
_SHORTEST_FLAT_S = 0.02
_FEWEST_FLAT_SAMPLES = 12
_LEAST_CLIPPED_SHARE = 0.15
HUM_SHARE = 0.5
_SWING_SHOWN = 0.9
_SWING_MARGIN = 3.5
_SWING_FLOOR = 2.0
_LEAST_SWING = 0.4
_BARE_SWING_MARGIN = 4.0
_GROSS_SWING = 2.0
_MOST_SWING_LEEWAY = 4.0
# As published.
_CUSUM_STEP_S = 0.08
_CUSUM_ALLOWANCE = 0.05
_CUSUM_THRESHOLD = 0.1

# The bits of a channel's alarms, as in kernels/checks.c. A knock is a swing that may be too mild to count as a fault.
KNOCK, TAP = 32, 64
# An earlier kind explains a later one.
FAULT_BITS = {"saturation": 1, "flat": 2, "hum": 4, "noise": 8, "artefact": 16 | TAP}


@dataclass(frozen=True)
class Limits:
    """Holds the limit of each check, as an array (channels,) in the units of `Signs`."""

    longest_run: Floats
    quietest_power: Floats
    clipped_share: Floats
    hum_power: Floats
    whiteness: Floats  # bend power over slope power; 3 for white noise
    hiss_power: Floats  # bend power beyond that whiteness
    swing: Floats  # over the slope's RMS plus a floor, so that a small swing at rest counts for little
    bare_swing: Floats  # without the floor, which no contraction passes however strong
    amplitude: Floats
    crossing_share: Floats

    @classmethod
    def learn(cls, signs: Signs, rate_hz: float) -> "Limits":
        """Set the limits from the signs of the training windows."""

        def highest(values: Floats) -> Floats:
            return np.quantile(values, SHOWN, axis=0)

        def among_strong(values: Floats, share: float) -> Floats:
            strong = signs.slope_power >= np.quantile(signs.slope_power, 0.75, axis=0)
            return np.array([np.quantile(column[rows], share) for column, rows in zip(values.T, strong.T, strict=True)])

        whiteness = 1.2 * among_strong(signs.bend_power / (signs.slope_power + 1e-6), 0.98)
        humming = signs.hum_power * (signs.hum_power > 0.6 * HUM_SHARE * signs.power)
        hiss = highest(signs.bend_power - whiteness * signs.slope_power)
        slopes = np.sqrt(signs.slope_power)
        swings = np.quantile(signs.swing / (slopes + _SWING_FLOOR), _SWING_SHOWN, axis=0)
        return cls(
            longest_run=np.maximum(
                2 * highest(signs.longest_run), max(_FEWEST_FLAT_SAMPLES, _SHORTEST_FLAT_S * rate_hz)
            ),
            quietest_power=np.quantile(signs.quietest_power, 1 - SHOWN, axis=0) / 25,
            clipped_share=np.maximum(2 * highest(signs.clipped_share), _LEAST_CLIPPED_SHARE),
            hum_power=np.maximum(16 * highest(humming), 4 * np.quantile(signs.power, 0.05, axis=0)),
            whiteness=whiteness,
            hiss_power=10 * np.maximum(hiss, np.quantile(signs.bend_power, 0.05, axis=0)),
            # Small knocks are common even in training, so this limit rests on the usual windows. Hum raises a
            # channel's usual swing, but needs no wider margin.
            swing=np.maximum(swings + _SWING_MARGIN * np.minimum(swings, np.median(swings)), _LEAST_SWING),
            bare_swing=_BARE_SWING_MARGIN * among_strong(signs.swing / (slopes + 1e-3), 0.5),
            amplitude=highest(signs.amplitude) + 1e-3,
            crossing_share=np.minimum(
                0.8 * among_strong(signs.crossing_share, 1 - SHOWN), 0.5 * among_strong(signs.crossing_share, 0.5)
            ),
        )

    def lenient(self, signs: Signs) -> "Limits":
        """Give wider limits, for a decoder that loses more by leaving a channel out than by a mild disturbance.

        An electrode that was often knocked in the training windows `signs` may swing as it did there. Weak noise is
        left to the check of patterns, which is less often misled by a sharp contraction.
        """
        slopes = np.sqrt(signs.slope_power)
        swings = signs.swing / np.maximum(self.swing * (slopes + _SWING_FLOOR), self.bare_swing * slopes)
        leeway = np.clip(1.25 * np.quantile(swings, SHOWN, axis=0), 1, _MOST_SWING_LEEWAY)
        return replace(
            self,
            whiteness=1.1 * self.whiteness,
            hiss_power=8 * self.hiss_power,
            swing=leeway * self.swing,
            bare_swing=leeway * self.bare_swing,
        )

    @cached_property
    def stacked(self) -> Floats:
        """The limits as one array (limits, channels), as a model stores them."""
        return np.array([getattr(self, field.name) for field in fields(self)], float)


class ChannelChecks:
    """Holds each channel to its limits, and runs the CUSUM test for taps and motion artefacts.

    In a tap a channel grows stronger while it crosses zero less often. The test sums S⁺ = max(0, S⁺ + x − μ − k) on the
    amplitude and S⁻ = max(0, S⁻ + μ − k − x) on the crossings, both in multiples of μ. That is the edge of what the
    undisturbed channel showed, not its mean, since a contraction would otherwise count.
    """

    def __init__(self, limits: Limits, step_s: float, hum_share: float = HUM_SHARE) -> None:
        """Hum counts once it has `hum_share` of a channel's power."""
        self._limits, self._count = limits.stacked, len(limits.amplitude)
        weight = min(1.0, step_s / _CUSUM_STEP_S)
        self._constants = np.array([hum_share, _SWING_FLOOR, _GROSS_SWING, weight, _CUSUM_ALLOWANCE, _CUSUM_THRESHOLD])
        self._sums = np.zeros((self._count, 2))

    def restart(self) -> None:
        """Forget the windows so far."""
        self._sums[:] = 0

    def alarms(self, signs: Floats) -> Integers | None:
        """Give the alarm bits (windows, channels) for the signs of consecutive windows, or None if there is none."""
        count, stride = signs.shape
        alarms = np.empty((count, self._count), np.int64)
        found = _kernels.check_channels(count, stride, signs, self._limits, self._constants, self._sums, alarms)
        return alarms if found else None
