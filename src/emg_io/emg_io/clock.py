"""Finds the sample rate of rows, and decides what shows the gaps among them."""

import math
import warnings
from dataclasses import dataclass

import numpy as np

from emg_core.arrays import Floats, Mask
from emg_core.errors import MyographError, MyographWarning
from emg_core.layout import same_rate
from emg_core.units import unit_factor
from emg_io.channel_selection import POSITIONS_ONLY
from emg_io.options import ReadOptions

# A step this many periods long has lost a sample. Rounded times alone stay below it.
GAP_PERIODS = 1.75
ASK_FOR_RATE = "give the sample rate with --rate HZ"
_MOST_UNEVEN_SHARE = 0.05
_LOWEST_RATE_HZ = 10.0
_TIME_FACTORS = (1.0, 1e-3, 1e-6, 1e-9)


@dataclass(frozen=True)
class Clock:
    """Says at what rate a file's rows were sampled, and which of its columns shows gaps and new trials."""

    rate_hz: float
    factor: float = 0.0  # takes the time column to seconds; 0 where its unit is unknown
    exact: bool = False  # the time column is the sample clock; otherwise the samples are counted
    restart_step: float = -math.inf  # the time column falls by more than this at a new trial
    steady: bool = True  # only the first rows gave the rate, so the later ones must bear it out
    counter_wrap: int | None = None  # 0 for a counter that was not seen to wrap; None for no usable one
    counter_step: int = 1  # by which the counter rises from one sample to the next
    arrival_factor: float = 0.0  # takes stamps of arrival to seconds, where they only serve to show pauses


@dataclass(frozen=True)
class Timing:
    """Holds what a file's header and first rows say about time, from which its `Clock` is found."""

    stated_hz: float = 0.0
    time: Floats | None = None
    unit: str | None = ""  # None where the column has no name, so that not even seconds may be assumed
    starts_trial: Mask | None = None
    counter: Floats | None = None
    is_time_of_day: bool = False


def find_clock(name: str, timing: Timing, options: ReadOptions) -> Clock:
    """Decide on the rate of the file `name` from the options, its header and its time column, or ask for it."""
    known_hz = options.rate_hz or timing.stated_hz
    wrap, step = counter_wrap(timing.counter, timing.time is not None), _counter_step(timing.counter)
    # Beside a stated rate, a computer's time of arrival would add only its jitter to the samples' times.
    if timing.time is None or (
        timing.stated_hz and (timing.is_time_of_day or (wrap is not None and timing.time[0] > 1e9))
    ):
        if not known_hz:
            raise MyographError(f"there is no time column, and no rate is stated; {ASK_FOR_RATE}")
        _warn_if_overridden(name, "states", timing.stated_hz, known_hz)
        arrival_factor = 0.0 if timing.time is None else _time_factor(timing, 0.0, options)
        return Clock(known_hz, counter_wrap=wrap, counter_step=step, arrival_factor=arrival_factor)

    with np.errstate(all="ignore"):
        steps = np.diff(timing.time)[slice(None) if timing.starts_trial is None else ~timing.starts_trial[1:]]
        runs_back = (steps < 0).sum() > max(2, _MOST_UNEVEN_SHARE * len(steps))
        steps = steps[(steps >= 0) & (steps < 1e30)]
        per_unit, doubt, exact = (0.0, 0.0, False) if runs_back else _steady_rate(steps)
    factor = _time_factor(timing, per_unit, options)
    own_hz = _rounded(per_unit / factor, doubt) if factor and 0 < per_unit / factor < 1e12 else 0.0
    if options.pick == POSITIONS_ONLY and not per_unit and steps.any() and (factor or np.median(steps) < 0.1):
        # Positions are only looked up by their times, which need not be even.
        return Clock(float(1 / (np.median(steps[steps > 0]) * (factor or 1))), factor or 1.0, True, 0.0, steady=False)
    if not (own_hz or known_hz):
        raise _unusable(steps, per_unit, factor)
    if own_hz and timing.stated_hz and not options.rate_hz and not same_rate(own_hz, timing.stated_hz):
        message = f"{name} states {timing.stated_hz:g} Hz, but is read at the {own_hz:g} Hz of its time column"
        warnings.warn(message, MyographWarning, stacklevel=1)
        known_hz = 0.0
    rate_hz = known_hz or own_hz
    _warn_if_overridden(
        name, "has a time column that shows" if own_hz else "states", own_hz or timing.stated_hz, rate_hz
    )
    if own_hz and exact and same_rate(own_hz, rate_hz):
        return Clock(rate_hz, factor, True, 0.0, steady=not timing.stated_hz and options.pick != POSITIONS_ONLY)
    # Stamps of arrival may run backwards a little.
    restart_step = 0.0 if per_unit or not len(steps) else -100 * float(steps.mean())
    factor = 0.0 if own_hz and not same_rate(own_hz, rate_hz) else factor
    return Clock(rate_hz, factor, restart_step=restart_step, counter_wrap=wrap, counter_step=step)


def rises_evenly(values: Floats) -> bool:
    """Tell whether the values rise so steadily that they can only be a clock's, whatever their name."""
    with np.errstate(all="ignore"):
        steps = np.diff(values)
        return bool(len(steps) >= 20 and np.mean(steps >= 0) > 0.99 and np.mean(steps > 0) > 0.4)


def wavers(values: Floats) -> bool:
    """Tell whether the values fall too often to be a clock's, whatever their name."""
    return bool(np.sum(values[1:] < values[:-1]) > max(2, len(values) / 5))


def counter_wrap(counter: Floats | None, has_time: bool = False) -> int | None:
    """Return the count at which a sample counter starts again, 0 if it is not seen to, and None if it is no counter.

    A counter also falls at a new trial. So one fall shows a wrap only at a power of two, or if a clock can check it.
    """
    if counter is None or not (step := _counter_step(counter)):
        return None
    falls = np.flatnonzero(np.diff(counter) < 0)
    top, span = int(counter.max()) + 1, int(np.ptp(counter)) + step
    if not len(falls) or span < 8:
        return 0
    if top & (top - 1) == 0 and not counter.min() == step == 1:
        return top
    is_whole_turn = counter[falls] - counter[falls + 1] == span - step
    return span if has_time or is_whole_turn.sum() > 1 or top & (top - 1) == 0 else 0


def _counter_step(counter: Floats | None) -> int:
    """Return 1, or 2 for a board that numbers the two packets of each sample, or 0 for values that do not count."""
    if counter is None or len(counter) < 3 or not (np.abs(counter) < 2**53).all():
        return 0
    steps = np.diff(counter)
    return 1 if np.mean(steps == 1) >= 0.75 else 2 if np.mean(steps == 2) >= 0.75 and (steps < 0).any() else 0


def _steady_rate(steps: Floats) -> tuple[float, float, bool]:
    """Rows per unit of time (0 if uneven), the relative doubt of that, and whether each time is exact."""
    if not steps.any():
        return 0.0, 0.0, False
    typical = np.median(steps[steps > 0])
    even = steps[(steps > typical / 2.5) & (steps < GAP_PERIODS * typical)]
    odd_count, repeats = len(steps) - len(even), int((steps == 0).sum())
    if len(steps) >= 50 and (repeats > 2 or odd_count > 0.15 * len(steps)):
        # Times with too few digits stay within their last digit of a straight line.
        rows, times = np.arange(len(steps)), np.cumsum(steps) / typical
        slope, offset = np.polyfit(rows, times, 1)
        if np.ptp(times - slope * rows - offset) * typical < 1.2 * steps[steps > 0].min():
            return float(1 / (slope * typical)), min(1e-3, 0.2 / times[-1]), False
    on_grid = not repeats and np.allclose(steps / typical, np.rint(steps / typical), rtol=0, atol=0.01)
    if not len(even) or odd_count > max(2, (0.3 if on_grid else _MOST_UNEVEN_SHARE) * len(steps)):
        return 0.0, 0.0, False
    doubt = min(1e-3, 1e-9 + (odd_count + 1) * float(np.ptp(even) / even.sum()))
    return float(len(even) / even.sum()), doubt, repeats <= 2


def _time_factor(timing: Timing, per_unit: float, options: ReadOptions) -> float:
    assert timing.time is not None
    if unit := timing.unit or options.time_unit.replace("auto", ""):
        if factor := unit_factor(unit, "s"):
            return factor
        if not (options.rate_hz or timing.stated_hz):
            raise MyographError(f"the column time is in {unit!r}; give it in s, or {ASK_FOR_RATE}")
        return 0.0
    for factor in _TIME_FACTORS:
        is_unix_time = 1e9 < timing.time[0] * factor < 4e9 and (not per_unit or 1 < per_unit / factor < 1e6)
        if is_unix_time or any(hz and same_rate(per_unit / factor, hz) for hz in (options.rate_hz, timing.stated_hz)):
            return factor
    return 1.0 if timing.unit is not None and per_unit >= _LOWEST_RATE_HZ * 0.999 else 0.0


def _unusable(steps: Floats, per_unit: float, factor: float) -> MyographError:
    if not steps.any():
        return MyographError(f"the time column does not rise from row to row; {ASK_FOR_RATE}")
    if per_unit or (not factor and steps.mean() > 1 / _LOWEST_RATE_HZ):
        return MyographError(
            f"the time column rises by {np.median(steps[steps > 0]):.3g} a row and states no unit; name the unit, "
            f"as in --time-unit ms for milliseconds, or {ASK_FOR_RATE}"
        )
    return MyographError(
        f"the time column rises unevenly, at {1 / (steps.mean() * (factor or 1)):.4g} rows a second; {ASK_FOR_RATE}"
    )


def _rounded(rate_hz: float, doubt: float) -> float:
    """With no more digits than the times support."""
    roundings = (float(f"{rate_hz:.{digits}g}") for digits in range(1, 18))
    return next(rounded for rounded in roundings if math.isclose(rounded, rate_hz, rel_tol=doubt))


def _warn_if_overridden(name: str, verb: str, own_hz: float, rate_hz: float) -> None:
    if own_hz and not same_rate(own_hz, rate_hz):
        message = f"{name} {verb} {own_hz:g} Hz, but it is read at the given {rate_hz:g} Hz"
        warnings.warn(message, MyographWarning, stacklevel=1)
