"""Puts positions from another clock on the EMG's, by a trigger channel."""

import itertools
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from emg_core.arrays import Floats, Mask, runs
from emg_core.errors import MyographError, MyographWarning
from emg_io.alignment import MOST_POSITION_GAP_S

_MOST_DRIFT = 2e-3
_DOUBT_PERIODS = 2.5


@dataclass(frozen=True)
class TimeSeries:
    """Holds some values over the time of one trial."""

    time_s: Floats
    values: Floats

    def cut(self, rows: slice | Mask, shift_s: float = 0.0) -> "TimeSeries":
        """Return some of the rows, with `shift_s` added to their times."""
        return TimeSeries(self.time_s[rows] + shift_s, self.values[rows])


@dataclass(frozen=True)
class TriggerInterval:
    """Marks a time in which the trigger keeps its level."""

    trial: int
    start_s: float
    end_s: float
    high: bool


def stretches_of(trials: Sequence[TimeSeries], name: str) -> list[TriggerInterval]:
    """Split a trigger into its high and low intervals. Two thresholds keep a noisy edge from counting twice."""
    trials = [track.cut(np.isfinite(track.values)) for track in trials]
    low = min((track.values.min() for track in trials if len(track.values)), default=0.0)
    high = max((track.values.max() for track in trials if len(track.values)), default=0.0)
    stretches = []
    for trial, track in enumerate(trials if high > low else ()):
        decided = np.abs(track.values - (low + high) / 2) > (high - low) / 6
        if decided.sum() < 0.9 * len(decided):
            raise MyographError(f"{name} does not switch between two levels; name the right channel with --trigger")
        time_s, is_high = track.time_s[decided], track.values[decided] > (low + high) / 2
        for start, end in runs(is_high):
            stretches.append(
                TriggerInterval(trial, time_s[start], time_s[min(end, len(time_s) - 1)], bool(is_high[start]))
            )
    return stretches


def by_edges(
    own: Sequence[TriggerInterval], other: Sequence[TriggerInterval], positions: TimeSeries, period_s: float
) -> TimeSeries:
    """Move the positions to the EMG's clock by the edges of a trigger that both files recorded.

    Either file may have started later, and their clocks may drift apart.
    """
    edges, other_edges = (np.array([s.start_s for s in stretches[1:]]) for stretches in (own, other))
    fits = []
    for shift in range(1 - len(other_edges), len(edges)):
        first, other_first = max(shift, 0), max(-shift, 0)
        count = min(len(edges) - first, len(other_edges) - other_first)
        if count < 1 or own[first + 1].high != other[other_first + 1].high:
            continue
        mine, theirs = edges[first : first + count], other_edges[other_first : other_first + count]
        offsets, doubt_s = mine - theirs, _DOUBT_PERIODS * period_s
        if np.ptp(offsets) > doubt_s + _MOST_DRIFT * np.ptp(theirs):
            continue
        # Over a short time a slope would fit only the rounding of the edges.
        drift = np.polyfit(theirs - theirs[0], offsets, 1)[0] if count > 2 and np.ptp(offsets) > period_s else 0.0
        residuals = offsets - drift * theirs
        offset_s = float(residuals.mean())
        # An edge of one file that falls within the other must be in both.
        start_s = max(own[0].start_s, other[0].start_s * (1 + drift) + offset_s) + doubt_s
        end_s = min(own[-1].end_s, other[-1].end_s * (1 + drift) + offset_s) - doubt_s
        lone = np.r_[np.setdiff1d(edges, mine), np.setdiff1d(other_edges, theirs) * (1 + drift) + offset_s]
        if np.ptp(residuals) <= doubt_s and not ((start_s < lone) & (lone < end_s)).any():
            fits.append((count, drift, offset_s))
    fits.sort(reverse=True)
    counts = f"the trigger has {len(edges)} edges here and {len(other_edges)} in the positions file"
    if not fits or fits[0][0] < min(3, len(edges), len(other_edges)):
        raise MyographError(f"{counts}, and their times do not fit each other; check that the files belong together")
    count, drift, offset_s = fits[0]
    if len(fits) > 1 and fits[1][0] * 2 > count and not count == len(edges) == len(other_edges):
        raise MyographError(f"{counts}, which fit in several ways; cut both files to the same pulses")
    return TimeSeries(positions.time_s * (1 + drift) + offset_s, positions.values)


def by_stretches(
    own: Sequence[TriggerInterval], positions: Sequence[TimeSeries], period_s: float
) -> list[tuple[int, TimeSeries]]:
    """Place the positions in the intervals in which the EMG's trigger is low, or else high, each with its trial."""
    for high in (False, True):
        level = [stretch for stretch in own if stretch.high == high]
        # The trigger may rest at that level before the first movement and after the last.
        for first, end in itertools.product((0, 1), (len(level), len(level) - 1)):
            for pieces in _ways_to_split(positions, level[first:end], period_s):
                pairs = list(zip(level[first:end], pieces, strict=False))
                if 0 < len(pieces) == end - first and all(_same_length(*pair, period_s) for pair in pairs):
                    return [(s.trial, piece.cut(slice(None), s.start_s - piece.time_s[0])) for s, piece in pairs]
    rises = [stretch for before, stretch in itertools.pairwise(own) if stretch.high and before.trial == stretch.trial]
    if len(rises) == len(positions) == 1 and rises[0].end_s - rises[0].start_s < np.ptp(positions[0].time_s) / 2:
        message = f"the positions are taken to start with the trigger's one pulse, at {rises[0].start_s:.3f} s"
        warnings.warn(message, MyographWarning, stacklevel=1)
        return [(rises[0].trial, positions[0].cut(slice(None), rises[0].start_s - positions[0].time_s[0]))]
    lows = [stretch for stretch in own if not stretch.high]
    raise MyographError(
        f"the trigger is low {len(lows)} times for {sum(s.end_s - s.start_s for s in lows):.2f} s in all, which "
        f"does not fit the {len(_at_gaps(positions, MOST_POSITION_GAP_S))} stretches of positions; "
        "give the positions file a trial for each, or the trigger column too"
    )


def _ways_to_split(
    positions: Sequence[TimeSeries], level: Sequence[TriggerInterval], period_s: float
) -> Iterator[Sequence[TimeSeries]]:
    yield positions
    yield _at_gaps(positions, MOST_POSITION_GAP_S)
    if len(positions) != 1 or len(level) < 2 or len({stretch.trial for stretch in level}) > 1:
        return
    whole = _at_gaps(positions, np.inf)[0]
    since_s = whole.time_s - whole.time_s[0]
    # On a clock that runs on, a hidden marker must not count as the end of a stretch.
    middles_s = [(a.end_s + b.start_s) / 2 - level[0].start_s for a, b in itertools.pairwise(level)]
    yield _at_rows(whole, np.searchsorted(since_s, middles_s).tolist())
    # Or the stretches were saved end to end. Without a mark between them, only the right total shows that.
    counts = np.rint([(stretch.end_s - stretch.start_s) / period_s for stretch in level]).astype(int)
    if abs(counts.sum() - len(positions[0].time_s)) <= 1:
        yield _at_rows(positions[0], np.cumsum(counts)[:-1].tolist())


def _at_gaps(positions: Sequence[TimeSeries], gap_s: float) -> list[TimeSeries]:
    known = [track.cut(np.isfinite(track.values).sum(axis=1) > 0) for track in positions]
    return [piece for t in known for piece in _at_rows(t, (np.flatnonzero(np.diff(t.time_s) > gap_s) + 1).tolist())]


def _at_rows(track: TimeSeries, rows: list[int]) -> list[TimeSeries]:
    return [track.cut(slice(*span)) for span in itertools.pairwise([0, *rows, len(track.time_s)]) if span[0] < span[1]]


def _same_length(stretch: TriggerInterval, piece: TimeSeries, period_s: float) -> bool:
    length_s = stretch.end_s - stretch.start_s
    return bool(abs(np.ptp(piece.time_s) + period_s - length_s) <= _DOUBT_PERIODS * period_s + _MOST_DRIFT * length_s)
