"""Cuts a file's rows into blocks at each new trial and each gap."""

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
_RATE_WINDOW_ROWS = 100
_MOST_RATE_CHANGE = 0.02


@dataclass(frozen=True)
class Chunk:
    places: Integers  # the number of each row in its file
    samples: Floats
    time: Floats | None = None
    counter: Floats | None = None
    trials: Texts | None = None
    labels: Texts | None = None


def cut_blocks(
    chunks: Iterable[Chunk], layout: Layout, clock: Clock, start_s: float = 0.0, place: str = "line"
) -> Iterator[Block]:
    """`start_s` is the time of each trial's first sample where the samples are counted."""
    segment, segment_start, next_sample = -1, 0, 0
    previous: Chunk | None = None
    has_own_starts = clock.exact
    for chunk in chunks:
        if clock.exact and chunk.time is not None and _has_run_out_of_digits(chunk.time, clock):
            clock = replace(clock, exact=False)
            message = "late times have too few digits to tell rows apart, so gaps of under a second will not show"
            warnings.warn(message, MyographWarning, stacklevel=1)
        with np.errstate(invalid="ignore", over="ignore"):
            starts, lost = _starts_and_losses(chunk, previous, clock, place)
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
    """Only a gap or a new trial ends a block off a multiple of `step` samples, so that a replay's blocks are even."""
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


def _starts_and_losses(chunk: Chunk, previous: Chunk | None, clock: Clock, place: str) -> tuple[Mask, Integers]:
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

    periods = steps * (clock.factor * clock.rate_hz)
    if clock.exact and chunk.time is not None:
        require(np.isfinite(chunk.time), "has no time")
        require(starts | (steps > 0), "is not later than the row before it")
        if clock.steady:
            _check_rate(periods, chunk.places, clock, place)
        has_lost = periods >= GAP_PERIODS
    elif clock.counter_wrap is not None and chunk.counter is not None:
        periods = steps_of("counter") % clock.counter_wrap if clock.counter_wrap else steps_of("counter")
        has_lost = periods > 1
    else:
        has_lost = steps * clock.factor > max(_LONGEST_BURST_S, GAP_PERIODS / clock.rate_hz)
    lost = np.where(has_lost & ~starts, np.rint(np.minimum(periods, _MOST_LOST_SAMPLES)) - 1, 0)
    return starts, lost.astype(np.int64)
