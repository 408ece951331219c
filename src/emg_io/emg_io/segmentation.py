"""Cuts a file's rows into blocks at each new trial and each gap."""

import itertools
import warnings
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from emg_core.arrays import Floats, Integers, Mask, Texts
from emg_core.errors import MyographError, MyographWarning
from emg_core.layout import Layout
from emg_core.recording import Block, join_blocks
from emg_io.clock import GAP_PERIODS, Clock

_MOST_LOST_SAMPLES = 1e12
# Radio links deliver in bursts, so stamps of arrival show only a long gap.
_LONGEST_BURST_S = 1.0
_JITTER_S = 0.25  # by which such stamps and a counter may differ, and still agree
_RATE_WINDOW_ROWS = 100
_MOST_RATE_CHANGE = 0.02


@dataclass(frozen=True)
class Chunk:
    """Holds some consecutive rows of a file as they were read, before gaps and trials are looked for."""

    places: Integers  # the number of each row in its file
    samples: Floats
    time: Floats | None = None
    counter: Floats | None = None
    trials: Texts | None = None
    labels: Texts | None = None


def cut_blocks(
    chunks: Iterable[Chunk], layout: Layout, clock: Clock, start_s: float = 0.0, place: str = "line"
) -> Iterator[Block]:
    """Yield the rows as blocks, with a new segment at each trial and a jump of the sample count at each gap.

    `start_s` is the time of each trial's first sample where the samples are counted. Messages call a row a `place`.
    """
    segment, segment_start, next_sample = -1, 0, 0
    previous: Chunk | None = None
    has_own_starts = clock.exact
    for chunk, following in _with_following(chunks, clock):
        if clock.exact and chunk.time is not None and _has_run_out_of_digits(chunk.time, clock):
            clock = replace(clock, exact=False)
            message = "late times have too few digits to tell rows apart, so gaps of under a second will not show"
            warnings.warn(message, MyographWarning, stacklevel=1)
        with np.errstate(invalid="ignore", over="ignore"):
            starts, lost = _starts_and_losses(chunk, previous, following, clock, place)
            time_s = chunk.time * clock.factor if clock.exact and chunk.time is not None else None
        edges = [0, *(np.flatnonzero((starts | (lost > 0))[1:]) + 1).tolist()]
        for start, end in zip(edges, [*edges[1:], len(starts)], strict=True):
            first_sample = next_sample + int(lost[start])
            next_sample = first_sample + end - start
            if starts[start]:
                segment, segment_start = segment + 1, first_sample
                start_s = chunk.time[start] * clock.factor if has_own_starts and chunk.time is not None else start_s
            yield Block(
                layout,
                chunk.samples[start:end],
                start_s + (np.arange(first_sample, next_sample) - segment_start) / layout.rate_hz
                if time_s is None
                else time_s[start:end],
                first_sample,
                segment,
                trial=str(segment + 1) if chunk.trials is None else chunk.trials[start],
                labels=None if chunk.labels is None else chunk.labels[start:end],
            )
        previous = chunk


def in_whole_steps(blocks: Iterable[Block], step: int) -> Iterator[Block]:
    """Cut the blocks anew to multiples of `step` samples, but for gaps and trials, so that a replay is even."""
    rest: list[Block] = []
    for block in blocks:
        if rest and (block.segment, block.first_sample) != (rest[-1].segment, rest[-1].end_sample):
            yield join_blocks(rest)
            rest = []
        start = min(len(block), -sum(map(len, rest)) % step)
        end = len(block) - (len(block) - start) % step
        rest += [block.cut(0, start)] if start else []
        if rest and sum(map(len, rest)) == step:
            yield join_blocks(rest)
            rest = []
        if end > start:
            yield block.cut(start, end)
        rest += [block.cut(end, len(block))] if end < len(block) else []
    if rest:
        yield join_blocks(rest)


def _with_following(chunks: Iterable[Chunk], clock: Clock) -> Iterable[tuple[Chunk, Chunk | None]]:
    """Pair each chunk with the next, where that is needed to tell a late burst from a pause."""
    if clock.counter_wrap is None or not (clock.factor or clock.arrival_factor):
        return ((chunk, None) for chunk in chunks)
    return ((chunk, later) for chunk, later in itertools.pairwise(itertools.chain(chunks, [None])) if chunk)


def _checked_by_clock(counted: Floats, has_fallen: Mask, elapsed: Floats, time_s: Floats, clock: Clock) -> Floats:
    """Correct the periods between rows that a counter gives, where those that the stamps give are far from them.

    A counter is exact, but cannot show its whole turns or a stop of the device. Stamps of arrival show those, roughly.
    """
    turn = (clock.counter_wrap or 0) / clock.counter_step
    # A counter that falls while no time passes was only set back.
    is_known = elapsed > -_LONGEST_BURST_S * clock.rate_hz  # the time of day starts again at midnight
    counted = np.where(has_fallen & is_known & (counted - elapsed > _JITTER_S * clock.rate_hz), 1.0, counted)
    for row in np.flatnonzero(elapsed - np.maximum(counted, 1) > _LONGEST_BURST_S * clock.rate_hz):
        # Rows that were only held up come in a rush, which makes up for the wait.
        ahead = int(min(elapsed[row], len(time_s) - 1 - row))
        caught_up = np.clip(ahead - (time_s[row + ahead] - time_s[row]) * clock.rate_hz, 0, None)
        periods = elapsed[row] - (caught_up if caught_up > ahead / 4 else 0)
        if periods - max(counted[row], 1) > _LONGEST_BURST_S * clock.rate_hz / 2:
            by_turns = counted[row] + turn * np.rint((periods - counted[row]) / (turn or 1))
            counted[row] = by_turns if abs(by_turns - periods) < _JITTER_S * clock.rate_hz else periods
    return counted


def _has_run_out_of_digits(time: Floats, clock: Clock) -> bool:
    """MATLAB's csvwrite keeps five digits and C's %g six, which late in a recording is coarser than a period."""
    repeated = time[1:][time[1:] == time[:-1]]
    if not len(repeated) or not 0 < abs(repeated[0]) < np.inf:
        return False
    digits = next((d for d in (5, 6, 7) if all(float(f"{t:.{d}g}") == t for t in time.tolist())), 17)
    last_digit = 10.0 ** (np.floor(np.log10(abs(repeated[0]))) + 1 - digits)
    return bool(last_digit * clock.factor * clock.rate_hz > 1.01)


def _check_rate(periods: Floats, places: Integers, clock: Clock, place: str) -> None:
    """Only even steps show another rate, since a computer's clock may wander."""
    windows = periods[: len(periods) - len(periods) % _RATE_WINDOW_ROWS].reshape(-1, _RATE_WINDOW_ROWS)
    means = windows.mean(axis=1)
    for i in np.flatnonzero(np.abs(means - 1) > _MOST_RATE_CHANGE):
        if np.ptp(windows[i]) < means[i] / 4:
            raise MyographError(
                f"the rate is {clock.rate_hz / means[i]:.4g} Hz near {place} {places[i * _RATE_WINDOW_ROWS]}, but "
                f"{clock.rate_hz:.4g} Hz at the start; save each rate in a file of its own"
            )


def _starts_and_losses(
    chunk: Chunk, previous: Chunk | None, following: Chunk | None, clock: Clock, place: str
) -> tuple[Mask, Integers]:
    """Whether each row starts a trial, and how many samples are missing before it."""

    def require(holds: Mask, fault: str) -> None:
        if not holds.all():
            raise MyographError(f"{place} {chunk.places[np.argmin(holds)]} {fault}; mend or delete it")

    def steps_of(field: str) -> Floats:
        return np.diff(getattr(chunk, field), prepend=np.nan if previous is None else getattr(previous, field)[-1])

    steps = np.zeros(len(chunk.places)) if chunk.time is None else steps_of("time")
    if chunk.trials is None:
        starts = steps < clock.restart_step
    else:
        last = None if previous is None or previous.trials is None else previous.trials[-1]
        starts = np.r_[chunk.trials[0] != last, chunk.trials[1:] != chunk.trials[:-1]]
        if (chunk.trials[starts] == "").any():
            require(chunk.trials != "", "has no trial")
    starts[0] |= previous is None

    factor = clock.factor or clock.arrival_factor
    periods = steps * (factor * clock.rate_hz)
    if clock.exact and chunk.time is not None:
        require(np.isfinite(chunk.time), "has no time")
        require(starts | (steps > 0), "is not later than the row before it")
        if clock.steady:
            _check_rate(periods, chunk.places, clock, place)
        has_lost = periods >= GAP_PERIODS
    elif clock.counter_wrap is not None and chunk.counter is not None:
        rises = steps_of("counter")
        counted = (rises % clock.counter_wrap if clock.counter_wrap else rises) / clock.counter_step
        if factor and chunk.time is not None:
            later = () if following is None or following.time is None else following.time
            counted = _checked_by_clock(counted, rises < 0, periods, np.r_[chunk.time, later] * factor, clock)
        periods, has_lost = counted, counted > 1
    else:
        has_lost = steps * factor > max(_LONGEST_BURST_S, GAP_PERIODS / clock.rate_hz)
    lost = np.where(has_lost & ~starts, np.rint(np.minimum(periods, _MOST_LOST_SAMPLES)) - 1, 0)
    return starts, lost.astype(np.int64)
