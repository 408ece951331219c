"""Weighs, for each window, whether all channels together are the wearer's EMG.

Some input needs no weighing: most channels are flat, railing, copies of each other, full of hum, or far outside the
trained levels. Noise is harder, since EMG is noise too. But EMG spreads from a few muscles over the electrodes, and
has a colour. Five cues show that, and docs/electrodes.md describes them.

Near rest, EMG is itself mostly amplifier noise. So training stores each cue's mean and deviation at six levels, and a
window is compared with EMG of its own level. The ratios of the likelihoods are multiplied. A cue in which the
training data is like noise has a ratio near 1, and so drops out.
"""

from enum import IntEnum

import numpy as np

from emg_core.arrays import Floats, Integers
from emg_core.model import Model
from emg_features import _kernels
from emg_features.health.patterns import POWERS
from emg_features.health.signs import neighbour_pairs

# The columns of a window's result, as in kernels/whole_signal.c. The cues and the share of hum come first.
_CUES = 6
_LEVEL, MEDIAN_LEVEL, _LIKENESS, _ODDS, EVIDENCE, LOOK, _COLUMNS = range(_CUES, _CUES + 7)
_COLOUR, _SPREAD = 3, 4
_KNOTS = 6

# Levels are logarithms of power. Input is foreign beyond these multiples of the trained amplitudes.
_LOUDER = 2 * np.log(8)
_FAINTER = 2 * np.log(10)
_FEWEST_FAINT_SAMPLES = 16  # fewer may all be equal at rest
# The root mean square of the correlations, on Fisher's scale, at which the channels are copies of each other.
_LEAST_LIKENESS = 2.0
_LIKENESS_MARGIN = 1.1
# The logarithm of the odds on noise must exceed this to count. As quiet as rest, noise moves little and may be rest.
_ALLOWANCE = 2.5
_QUIET_ALLOWANCE = 14.0
_POSTURE_ALLOWANCE = 5.0
_EFFORT_MARGIN = 2.0
_FEWEST_TO_WEIGH_EFFORT = 4  # channels
_MOST_EFFORT = 5.0  # times MVC
_NO_ALARMS = np.zeros(0, np.int64)


class Look(IntEnum):
    """Names what a window's signal looks like."""

    EMG = 0
    PERHAPS_NOISE = 1  # or the noise of rest, at a higher gain
    NOISE = 2
    HUM = 3
    OTHER_UNIT = 4


class WholeSignal:
    """Compares windows with what `learn_whole_signal` found. `scales` and `rest_deviations` are (EMG channels,)."""

    def __init__(self, weights: Floats, knots: Floats, limits: Floats, scales: Floats, rest_deviations: Floats) -> None:
        offsets = 2 * np.log(np.column_stack([scales / _floored(rest_deviations, scales), scales]))
        self._constants = offsets, neighbour_pairs(len(scales)), weights, knots, limits
        self.trained_levels: tuple[float, float] = limits[1], limits[2]

    @classmethod
    def of_model(cls, model: Model, scales: Floats, rest_deviations: Floats) -> "WholeSignal | None":
        """Give None for a model that was trained before there was this check."""
        if "signal_limits" not in model.arrays:
            return None
        limits = model.array("signal_limits", 9)
        if limits[0] < 1 or limits[1] >= limits[2]:
            raise model.damaged("its limits of the signal contradict each other")
        weights = model.array("signal_weights", len(neighbour_pairs(len(scales))) + 1)
        return cls(weights, model.array("signal_cues", _KNOTS, 2, _CUES), limits, scales, rest_deviations)

    def weigh(self, signs: Floats, descriptions: Floats, alarms: Integers | None = None) -> tuple[Floats, bool]:
        """Give a row for each window, whose columns this module names, and whether any looks unlike EMG."""
        results = np.empty((len(signs), _COLUMNS))
        alarms = _NO_ALARMS if alarms is None else alarms
        return results, bool(_kernels.whole_signal(len(signs), *self._constants, signs, descriptions, alarms, results))


def learn_whole_signal(
    signs: Floats,
    descriptions: Floats,
    span: int,
    scales: Floats,
    rest_deviations: Floats,
    *,
    follows_posture: bool = False,
    for_effort: bool = False,
) -> dict[str, Floats]:
    """Give a model's arrays, from the signs and descriptions of the training windows of `span` samples.

    A decoder that `follows_posture` moves even on what is as quiet as rest, so such input is judged more strictly.
    A calibration `for_effort` shows few of the levels and mixes that will come; its `scales` are those at MVC.
    """
    count = len(scales)
    # The limits are in the order of `Range` in kernels/whole_signal.c. These first ones only let the cues be measured.
    knots, limits = np.ones((_KNOTS, 2, _CUES)), np.array([span, 0, 1, -np.inf, np.inf, np.inf, 0, 0, 0])
    strengths, correlations = descriptions[:, :count].mean(axis=1), descriptions[:, POWERS * count :]
    pattern = correlations[strengths >= np.median(strengths)].mean(axis=0)
    pattern -= pattern.sum() / max(1, len(pattern))
    # One more value, since a model cannot store the empty array of a single channel.
    weights = np.append(pattern / max(1e-9, float(np.linalg.norm(pattern))), 0)

    def weighed() -> Floats:
        return WholeSignal(weights, knots, limits, scales, rest_deviations).weigh(signs, descriptions)[0]

    results = weighed()
    levels, cues = results[:, _LEVEL], results[:, :_CUES]
    lowest, highest = np.quantile(np.maximum(levels, -_FAINTER), (0.02, 0.98)) + np.array([0, 1e-3])
    nearness = (levels - np.linspace(lowest, highest, _KNOTS)[:, None]) * (_KNOTS + 1) / (highest - lowest)
    shares = np.exp(-0.5 * nearness**2) + 1e-9
    shares /= shares.sum(axis=1, keepdims=True)
    means = shares @ cues
    knots = np.stack([means, np.sqrt(np.maximum(shares @ cues**2 - means**2, 0))], axis=1)
    if for_effort:
        # All muscles may work equally hard, and then the colour is not that of one at work among others at rest.
        knots[:, 0, _SPREAD], knots[:, 1, _COLOUR] = -10, 1
    faintest, loudest = np.quantile(results[:, MEDIAN_LEVEL], (0.02, 0.99))
    faintest = min(faintest, 0) - _FAINTER if span >= _FEWEST_FAINT_SAMPLES else -1e9
    if for_effort:
        loudest = np.median(2 * np.log(_MOST_EFFORT * scales / _floored(rest_deviations, scales))) - _LOUDER
    likeness = max(_LEAST_LIKENESS, np.quantile(results[:, _LIKENESS], 0.95) + _LIKENESS_MARGIN)
    limits = np.array([span, lowest, highest, faintest, loudest + _LOUDER, likeness, 0, 0, follows_posture])
    allowance = max(_ALLOWANCE, np.quantile(weighed()[:, _ODDS], 0.95))
    if for_effort:
        allowance = allowance + _EFFORT_MARGIN if count >= _FEWEST_TO_WEIGH_EFFORT else 1e9
    limits[-3:-1] = allowance, max(allowance, _POSTURE_ALLOWANCE if follows_posture else _QUIET_ALLOWANCE)
    return {"signal_weights": weights, "signal_cues": knots, "signal_limits": limits}


def _floored(rest_deviations: Floats, scales: Floats) -> Floats:
    return np.maximum(rest_deviations, 1e-4 * scales)
