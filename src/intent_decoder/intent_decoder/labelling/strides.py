"""Turns samples into the events by which the route is followed: strides with what the laser saw, stops and breaks."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from emg_core.arrays import Floats, runs
from emg_core.recording import LONG_GAP_S, Block
from emg_features.gait.phases import INITIAL_DOUBLE_STANCE, STILL, SWING, UNKNOWN
from emg_features.gait.stream import Gait, GaitStream
from intent_decoder.labelling.laser import Laser
from intent_decoder.labelling.settings import LabelSettings


@dataclass(frozen=True)
class Place:
    """Identifies one sample of the stream."""

    segment: int
    sample: int
    trial: str
    time_s: float
    stamp_ns: int

    @classmethod
    def of(cls, block: Block, row: int) -> "Place":
        """Return the place of a block's `row`, which may be the one after its last."""
        time_s = float(block.time_s[0]) + row / block.layout.rate_hz
        return cls(block.segment, block.first_sample + row, block.trial, time_s, block.stamp_of(row))

    def __str__(self) -> str:
        return f"{self.time_s:.1f} s" + ("" if self.trial == "1" else f" of trial {self.trial}")


@dataclass(frozen=True)
class Break:
    """Marks a part of the walk that is unknown: a gap, a new trial, a stretch left out, or the end."""

    end: Place
    resumption: Place
    cut_short: "Stride | None"  # it may also have been a stop


@dataclass(frozen=True)
class Stop:
    """Says that the wearer has stood still between two places."""

    since: Place  # the last heel contact
    until: Place  # so far


@dataclass(frozen=True)
class Stride:
    """Describes a stance that ended in a toe-off, and so was no stop, with what the laser saw during it."""

    lifted: Place  # the toe-off before it
    contact: Place
    single_stance: Place
    toe_off: Place
    drop_m: float  # from the waist to where the beam landed, in initial double stance; NaN without an echo
    angle: float
    lowest_m: float  # the drop when the waist is lowest, early or late in that phase
    highest_m: float  # and in the middle of the stance


Event = Break | Stop | Stride


class StrideFinder:
    """Finds the strides, stops and breaks in a stream, from its gait phases and its laser."""

    def __init__(self, first: Block, gait: Gait, laser: Laser, settings: LabelSettings) -> None:
        self._layout, self._gait, self._laser = first.layout, gait, laser
        self._left_out = settings.stretches_left_out
        self._end: Place | None = None
        self._was_unread = False
        self._restart(Place.of(first, 0))

    def push(self, block: Block) -> Iterator[Event]:
        """Take the next block, and yield the events that it shows."""
        unread = np.zeros(len(block), bool)
        for trial, start_s, end_s in self._left_out:
            unread |= (block.time_s >= start_s) & (block.time_s < end_s) & (trial in (None, block.trial))
        for start, end in runs(unread):
            if not unread[start]:
                yield from self._follow(block.cut(start, end), is_cut=bool(start) or self._was_unread)
            self._was_unread = bool(unread[start])

    def finish(self) -> Iterator[Event]:
        """Yield the break that ends the stream, with any stride that it cuts short."""
        if self._end:
            yield Break(self._end, self._end, self._stride(self._end))

    def _restart(self, place: Place) -> None:
        self._stream = GaitStream(self._layout, self._gait)
        self._forget(place)

    def _forget(self, place: Place) -> None:
        self._phase, self._since = UNKNOWN, place
        self._lifted: Place | None = None
        self._single_stance: Place | None = None
        self._seen: list[Floats] | None = None  # since heel contact

    def _follow(self, block: Block, is_cut: bool) -> Iterator[Event]:
        first, end = Place.of(block, 0), self._end
        most_lost = LONG_GAP_S * self._layout.rate_hz
        if is_cut or not end or end.segment != first.segment or not 0 <= first.sample - end.sample <= most_lost:
            yield Break(end or first, first, self._stride(end or first))
            self._restart(first)
        self._end = Place.of(block, len(block))
        seen, start = self._laser.read(block.samples), 0
        for sample, phase in [*self._stream.push(block), (block.end_sample, None)]:
            row = sample - block.first_sample
            if self._seen is not None:
                self._seen.append(seen[start:row])
            start, place = row, Place.of(block, row)
            if self._phase == STILL:
                yield Stop(self._since, place)
            if phase is not None:
                yield from self._enter(phase, place)

    def _enter(self, phase: str, place: Place) -> Iterator[Event]:
        before, self._phase = self._phase, phase
        if before == INITIAL_DOUBLE_STANCE:
            self._single_stance = place
        if phase == UNKNOWN:
            yield Break(place, place, None)
            self._forget(place)
        elif phase == STILL:
            self._lifted = self._seen = None
        elif phase == INITIAL_DOUBLE_STANCE:
            self._since, self._seen, self._single_stance = place, [], None
        elif phase == SWING:
            if stride := self._stride(place):
                yield stride
            self._lifted, self._seen = place, None

    def _stride(self, end: Place) -> Stride | None:
        if not (self._lifted and self._single_stance and self._seen):
            return None
        seen = np.concatenate(self._seen)
        double = seen[: self._single_stance.sample - self._since.sample]
        drop_m, angle = _median(double)
        lowest_m = min(drop_m, *(_median(half)[0] for half in np.array_split(double, 2)))
        highest_m, _ = _median(seen[round(0.35 * len(seen)) : round(0.5 * len(seen))])
        return Stride(self._lifted, self._since, self._single_stance, end, drop_m, angle, lowest_m, highest_m)


def _median(seen: Floats) -> list[float]:
    echoes = seen[np.isfinite(seen[:, 0])]
    return np.median(echoes, axis=0).tolist() if len(echoes) else [np.nan, np.nan]
