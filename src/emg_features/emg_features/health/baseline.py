"""Learns what each electrode looks like when all is well, and warns of one that was not well in training."""

import warnings
from collections.abc import Callable, Sequence

import numpy as np

from emg_core.arrays import Floats
from emg_core.errors import MyographWarning
from emg_features.clipping import clipped_share, repeats_of
from emg_features.health.limits import HUM_SHARE, Limits
from emg_features.health.patterns import describe, learn_patterns
from emg_features.health.signs import Signs
from emg_features.health.whole_signal import learn_whole_signal
from emg_features.ring import Ring

_NOTABLE_SHARE = 0.05  # of the windows
_LEAST_REPEATS = 1.5
_HUM_SHARE = 0.4


def learn_baseline(
    signs: Signs,
    rate_hz: float,
    span: int,
    scales: Floats,
    rest_deviations: Floats,
    ring: Ring | None,
    follows_posture: bool,
) -> dict[str, Floats]:
    """Give the arrays of `FaultDetector`, from the signs of the training windows of `span` samples."""
    descriptions = describe(signs.measured, len(scales))
    patterns, covariance, anomaly_scores = learn_patterns(descriptions, len(scales), ring)
    limits = Limits.learn(signs, rate_hz)
    return {
        # A posture follows every disturbance at once, and does well with an estimate in a channel's place.
        "health_limits": (limits if follows_posture else limits.lenient(signs)).stacked,
        "health_patterns": patterns,
        "health_covariance": covariance,
        "health_oddness": anomaly_scores,
        "health_hum_share": np.array([_HUM_SHARE]),
        **learn_whole_signal(
            signs.measured, descriptions, span, scales, rest_deviations, follows_posture=follows_posture
        ),
    }


def warn_of_bad_channels(signs: Signs, names: Sequence[str], span: int, samples_of: Callable[[int], Floats]) -> None:
    """Warn of each electrode that was faulty for much of the training. `samples_of` gives one's raw samples."""
    quiet, loud = np.quantile(signs.power + 1e-6, (0.02, 0.98), axis=0)
    responses = np.sqrt(loud / quiet)
    is_white = np.median(signs.bend_power - 2.3 * signs.slope_power, axis=0) > 0
    # In a short window any signal can pass for hum, or for flat.
    long_enough = span >= 25
    complaints = {
        "has flat stretches": long_enough & ((signs.longest_run >= span).mean(axis=0) > _NOTABLE_SHARE),
        "clips": (signs.clipped_share > 0.1).mean(axis=0) > _NOTABLE_SHARE,
        "has strong mains hum": long_enough & ((signs.hum_power > HUM_SHARE * signs.power).mean(axis=0) > 0.25),
        "shows only noise, and no muscle": is_white & (responses < 1.5) & (np.median(responses) > 4),
    }
    # Samples that are merely repeated also fill a window's extremes, but do not pile up at one level.
    for channel in np.flatnonzero(complaints["clips"]).tolist():
        samples = (raw := samples_of(channel))[np.isfinite(raw)]
        complaints["clips"][channel] = (
            repeats_of(samples) < _LEAST_REPEATS or clipped_share(samples) > 0.1 * _NOTABLE_SHARE
        )
    for channel, name in enumerate(names):
        if complaint := next((text for text, found in complaints.items() if found[channel]), ""):
            message = f"{name} {complaint} in the training data; for a better model, refit it and record again"
            warnings.warn(message, MyographWarning, stacklevel=1)
