"""Finds a table's sample rate, and places its rows on a running sample count."""

import math

import numpy as np

from emg_core.arrays import Floats, Integers, Mask
from emg_core.errors import MyographError

# A step this many periods long has lost a sample. Rounded times alone stay below it.
_GAP_PERIODS = 1.75
_MOST_UNEVEN_SHARE = 0.05
_LOWEST_RATE_HZ = 10.0
_MOST_LOST_SAMPLES = 1e12
ASK_FOR_RATE = "give the sample rate with --rate HZ"


def estimate_rate_hz(time_s: Floats, starts_trial: Mask) -> float:
    """The rate that a time column shows, with no more digits than its rounding supports."""
    steps = np.diff(time_s)[~starts_trial[1:]]
    steps = steps[np.isfinite(steps) & (steps >= 0)]
    if not steps.any():
        raise MyographError(f"the time column does not rise from row to row; {ASK_FOR_RATE}")
    typical = np.median(steps[steps > 0])
    even = steps[(steps > typical / 2.5) & (steps < _GAP_PERIODS * typical)]
    if len(steps) - len(even) > max(2, _MOST_UNEVEN_SHARE * len(steps)) or not len(even):
        raise MyographError(f"the time column rises unevenly; {ASK_FOR_RATE}")
    rate_hz = float(len(even) / even.sum())
    if rate_hz < _LOWEST_RATE_HZ:
        raise MyographError(
            f"the time column gives only {rate_hz:.3g} Hz; if it is in milliseconds "
            f"name it 'time (ms)', or {ASK_FOR_RATE}"
        )
    stretches = len(time_s) - len(even)
    doubt = min(1e-3, 1e-9 + stretches * float(np.ptp(even) / even.sum()))
    roundings = (float(f"{rate_hz:.{digits}g}") for digits in range(1, 18))
    return next(rounded for rounded in roundings if math.isclose(rounded, rate_hz, rel_tol=doubt))


def lost_before(steps_s: Floats, rate_hz: float) -> Integers:
    """How many samples are missing in each step of the time column."""
    periods = np.minimum(steps_s, _MOST_LOST_SAMPLES / rate_hz) * rate_hz
    return np.where(periods >= _GAP_PERIODS, np.rint(periods) - 1, 0).astype(np.int64)
