"""Makes one recording of a file's parts: all channels come to the EMG's rate, and x, y, z become positions."""

import itertools
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from emg_core.arrays import Floats
from emg_core.errors import MyographError, MyographWarning, listing
from emg_core.layout import Channel, Layout, same_rate
from emg_core.recording import AXES, Block, Recording
from emg_core.units import unit_factor
from emg_io.alignment import MOST_POSITION_GAP_S, Follower

_MOST_GAP_PERIODS = 2.5


def is_axis(channel: Channel) -> bool:
    """Tell whether a channel is the x, y or z of a position."""
    return channel.name in AXES and channel.kind == "aux"


def combine(parts: Sequence[Recording]) -> Recording:
    """Join parts with different clocks. The one with the fastest EMG gives the rate, the trials and the labels."""
    main = max(parts, key=_rank)
    others = [part for part in parts if part is not main]
    channels = [channel for part in (main, *others) for channel in part.layout.channels]
    axes = {AXES.index(c.name): (i, metres_per(c)) for i, c in enumerate(channels) if is_axis(c)}
    if not others and (main.axes or not axes):
        return main
    kept = [i for i, channel in enumerate(channels) if not is_axis(channel)]
    layout = Layout(tuple(channels[i] for i in kept), main.layout.rate_hz)
    _warn_of_resampling(main, others)
    columns = slice(kept[0], kept[-1] + 1) if kept[-1] - kept[0] < len(kept) else kept  # a slice spares a copy

    def read() -> Iterator[Block]:
        streams = [_BySegment(part, layout.rate_hz) for part in others]
        for block in main:
            samples = np.hstack([block.samples, *(stream.at(block) for stream in streams)]) if others else block.samples
            positions = np.full((len(block), 3), np.nan) if axes else None
            for axis, (column, factor) in axes.items():
                assert positions is not None
                positions[:, axis] = samples[:, column] * factor
            yield replace(block, layout=layout, samples=samples[:, columns], positions=positions)

    names = tuple(AXES[axis] for axis in sorted(axes))
    return replace(main, layout=layout, read=read, axes=names, parts=(main, *others) if others else ())


def metres_per(axis: Channel) -> float:
    """Return how many metres one unit of a position channel is, or refuse a unit that is no length."""
    if (factor := unit_factor(axis.unit, "m")) is None:
        raise MyographError(f"the column {axis.name} is in {axis.unit!r}; give it in m, or rename it")
    return factor


def _rank(part: Recording) -> tuple[bool, bool, float, int]:
    emg_count = len(part.layout.columns("emg"))
    return emg_count > 0, not all(map(is_axis, part.layout.channels)), round(part.layout.rate_hz, 1), emg_count


def _warn_of_resampling(main: Recording, others: Sequence[Recording]) -> None:
    rate_hz = main.layout.rate_hz
    changed = [
        channel.name
        for part in others
        for channel in part.layout.channels
        if not same_rate(part.layout.rate_hz, rate_hz)
        and not is_axis(channel)
        and (channel.kind == "emg" or part.layout.rate_hz > rate_hz)
    ]
    if changed:
        message = (
            f"{main.name}: {listing(changed)} are resampled to {rate_hz:g} Hz; --pick reads them at their own rate"
        )
        warnings.warn(message, MyographWarning, stacklevel=1)


class _BySegment:
    """A part's channels at the times of another part's blocks. Time may restart with each segment."""

    def __init__(self, part: Recording, rate_hz: float) -> None:
        self._layout = part.layout
        resampled = not same_rate(part.layout.rate_hz, rate_hz)
        self._smooth = np.array([is_axis(c) or (c.kind == "emg" and resampled) for c in part.layout.channels])
        self._most_gap_s = _MOST_GAP_PERIODS / part.layout.rate_hz
        if all(map(is_axis, part.layout.channels)):
            self._most_gap_s = MOST_POSITION_GAP_S
        self._groups = itertools.groupby(part, lambda block: block.segment)
        self._group = next(self._groups, None)
        self._segment = -1
        self._follower = Follower((), len(self._smooth), self._most_gap_s)

    def at(self, block: Block) -> Floats:
        if block.segment != self._segment:
            self._segment = block.segment
            while self._group and self._group[0] < block.segment:
                self._group = next(self._groups, None)
            blocks = self._group[1] if self._group and self._group[0] == block.segment else iter(())
            self._follower = Follower(((b.time_s, b.samples) for b in blocks), len(self._smooth), self._most_gap_s)
        if self._smooth.all():
            return self._follower.interpolated(block.time_s)
        values = self._follower.held(block.time_s)
        if self._smooth.any():
            values[:, self._smooth] = self._follower.interpolated(block.time_s)[:, self._smooth]
        return values
