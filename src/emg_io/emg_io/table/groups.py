"""Sorts a table's channels into groups that were sampled together."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from emg_core.arrays import Floats, Mask
from emg_core.layout import same_rate
from emg_core.recording import Block, Recording
from emg_io.clock import Clock, Timing, counter_wrap, find_clock
from emg_io.names import words_of
from emg_io.options import ReadOptions
from emg_io.table.columns import Header
from emg_io.table.roles import Roles


@dataclass(frozen=True)
class Group:
    """Lists the columns that were sampled together, with the columns that give their times."""

    channels: list[int]
    clock: Clock
    time: int | None
    counter: int | None
    stacked: bool  # its values fill the rows from the top, and may end before the table does
    count: int  # of its rows, where stated
    stride: float  # above 1 where only every so many rows hold its values
    start_s: float


def find_groups(
    name: str, header: Header, roles: Roles, first: dict[int, Floats], starts: Mask | None, options: ReadOptions
) -> list[Group]:
    """Group the channels by their rates and time columns. `first` holds the first values of each numeric column."""
    time_of = _time_columns(header, roles, first)
    own_times = len(set(time_of.values())) > 1
    if own_times:
        first = first | {time: without_padding(first[time], 0) for time in roles.times}
    strides = {
        i: _stride(first[i]) if channel.kind != "emg" or header.columns[i].rate_hz else 1.0
        for i, channel in roles.channels.items()
    }
    members: dict[tuple[object, ...], list[int]] = defaultdict(list)
    for i, time in time_of.items():
        filled = np.isnan(first[i]).tobytes() if strides[i] > 1 else b""
        clock_bytes = b"" if time is None else first[time].tobytes()
        members[header.columns[i].rate_hz, header.columns[i].count, filled, clock_bytes].append(i)

    counter = next((i for i in roles.counters if counter_wrap(first[i]) is not None), None)
    rates_hz = {header.columns[i].rate_hz for i in roles.channels}
    groups = []
    for channels in members.values():
        column, time, stride = header.columns[channels[0]], time_of[channels[0]], strides[channels[0]]
        stacked = stride == 1 and (own_times or bool(column.rate_hz))
        if stacked and not own_times and column.rate_hz < max(rates_hz) and not _is_repeated(first, channels):
            time = None  # the one time column is that of the fastest channels
        timing = Timing(
            (max(rates_hz) if stride > 1 else column.rate_hz) or header.rate_hz,
            None if time is None else first[time][: column.count or None],
            "" if time is None else roles.times[time],
            None if column.count else starts,
            None if counter is None else first[counter],
            time is not None and time == roles.time_of_day,
        )
        # One given rate cannot stand for several.
        keeps_own = (len(rates_hz) > 1 or (own_times and len(members) > 1)) and (
            timing.stated_hz or timing.time is not None
        )
        clock = find_clock(name, timing, replace(options, rate_hz=0.0) if keeps_own else options)
        start_s = (
            0.0 if timing.time is None else float(np.nan_to_num(timing.time[0], posinf=0, neginf=0)) * clock.factor
        )
        if stacked and same_rate(clock.rate_hz, column.rate_hz) and (column.count or not clock.exact):
            # Such times have a fixed number of digits, which late in a long file no longer tell the samples apart.
            clock, time = Clock(clock.rate_hz, counter_wrap=0), None
        groups.append(
            Group(channels, clock, time, None if stacked else counter, stacked, column.count, stride, start_s)
        )
    return groups


def without_padding(time: Floats, first_row: int) -> Floats:
    """Return a channel's own times with NaN for the zeros with which some programs fill the rows below its end."""
    padding = np.cumsum((time[::-1] != 0) & ~np.isnan(time[::-1]))[::-1] == 0
    padding[0] &= first_row > 0
    return np.where(padding & (padding.sum() > 1), np.nan, time)


def thinned(part: Recording, stride: float) -> Recording:
    """Return the part without the rows in which it has no values, and so at a rate `stride` times lower."""
    layout = replace(part.layout, rate_hz=part.layout.rate_hz / stride)

    def read() -> Iterator[Block]:
        count = 0
        for block in part:
            if (filled := ~np.isnan(block.samples).all(axis=1)).any():
                yield Block(layout, block.samples[filled], block.time_s[filled], count, block.segment, block.trial)
                count += int(filled.sum())

    return Recording(part.name, layout, read)


def _is_repeated(first: dict[int, Floats], channels: list[int]) -> bool:
    """True where the export has repeated each value of slow channels, to fill the rows."""
    values = np.array([first[i] for i in channels])
    return bool(np.sum((values[:, 1:] == values[:, :-1]).all(axis=0)) > 0.4 * values.shape[1])


def _time_columns(header: Header, roles: Roles, first: dict[int, Floats]) -> dict[int, int | None]:
    """Each channel's time column: the nearest to its left where there is one per channel, and else the best."""
    times = sorted(roles.times)
    words = {i: words_of(header.columns[i].name) for i in times}
    stems = {"series" if word.endswith("series") else re.sub(r"(?<=^x) s\b| \d+", "", word) for word in words.values()}
    interleaved = len(times) > 1 and times[0] < min(roles.channels) and times[-1] - times[0] >= len(times)
    if interleaved and len(stems) == 1:
        return {i: max(time for time in times if time < i) for i in roles.channels}
    best = min(
        times, key=lambda i: (words[i] != "time", "stamp" in words[i], not np.isfinite(first[i][0])), default=None
    )
    return dict.fromkeys(roles.channels, best)


def _stride(values: Floats) -> float:
    """The rows from one value to the next, where the rows between are empty at a steady pace; else 1."""
    steps = np.diff(np.flatnonzero(~np.isnan(values)))
    if len(steps) < 3 or (usual := np.median(steps)) < 2:
        return 1.0
    steady = steps[np.abs(steps - usual) <= 1]
    return float(steady.mean()) if len(steady) > 0.8 * len(steps) else 1.0
