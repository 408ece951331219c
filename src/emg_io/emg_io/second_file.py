"""Gives a recording the positions that another file holds."""

import functools
import itertools
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from emg_core.errors import MyographError, listing
from emg_core.layout import Layout
from emg_core.recording import AXES, Block, Recording
from emg_io.alignment import MOST_POSITION_GAP_S, Follower
from emg_io.channel_selection import index_of
from emg_io.combining import is_axis, metres_per
from emg_io.names import is_trigger
from emg_io.trigger import TimeSeries, by_edges, by_stretches, stretches_of


def with_positions(recording: Recording, parts: Sequence[Recording], trigger_name: str) -> Recording:
    """Return the recording with the positions in `parts`, which are those of the second file.

    A trigger channel aligns the two. Without one, both files must be on one clock.
    """
    source = next((part for part in parts if any(map(is_axis, part.layout.channels))), None)
    if source is None:
        raise MyographError(f"{parts[0].name} has no positions; name its columns x, y and z, or give --marker")
    trigger = _trigger_column(recording.layout, trigger_name)
    channels = [replace(c, kind="aux") if i == trigger else c for i, c in enumerate(recording.layout.channels)]
    layout = Layout(tuple(channels), recording.layout.rate_hz)

    @functools.cache
    def aligned() -> list[tuple[int, TimeSeries]]:
        names, positions = _positions(source)
        if trigger is None:
            return _on_one_clock(recording, names, positions, source.name)
        try:
            return _by_trigger(recording, trigger, parts, positions, 1 / source.layout.rate_hz)
        except MyographError as error:
            raise MyographError(f"cannot align {source.name} with {recording.name}: {error}") from None

    def read() -> Iterator[Block]:
        tracks = aligned()
        for trial, (_, blocks) in enumerate(itertools.groupby(recording, lambda block: block.segment)):
            follower = Follower([(t.time_s, t.values) for at, t in tracks if at == trial], 3, MOST_POSITION_GAP_S)
            for block in blocks:
                yield replace(block, layout=layout, positions=follower.interpolated(block.time_s))

    axes = tuple(axis for axis in AXES if axis in source.layout.names)
    return replace(recording, layout=layout, read=read, axes=axes)


def _trigger_column(layout: Layout, name: str) -> int | None:
    if name:
        return index_of(name, layout.names, "trigger channel")
    found = [i for i, known in enumerate(layout.names) if is_trigger(known)]
    if len(found) > 1:
        raise MyographError(f"{listing(layout.names[i] for i in found)} may each be the trigger; choose with --trigger")
    return found[0] if found else None


def _tracks(recording: Recording, columns: int | list[int]) -> tuple[list[str], list[TimeSeries]]:
    """Each trial's name, and some columns of it."""
    names, tracks = [], []
    for _, blocks in itertools.groupby(recording, lambda block: block.segment):
        trials, times, values = zip(
            *((b.trial, b.time_s.copy(), b.samples[:, columns].copy()) for b in blocks), strict=True
        )
        names.append(trials[0])
        tracks.append(TimeSeries(np.concatenate(times), np.concatenate(values)))
    return names, tracks


def _positions(source: Recording) -> tuple[list[str], list[TimeSeries]]:
    channels = source.layout.channels
    columns = [i for i, channel in enumerate(channels) if is_axis(channel)]
    names, tracks = _tracks(source, columns)
    for trial, track in enumerate(tracks):
        points = np.full((len(track.time_s), 3), np.nan)
        points[:, [AXES.index(channels[i].name) for i in columns]] = track.values * [
            metres_per(channels[i]) for i in columns
        ]
        tracks[trial] = TimeSeries(track.time_s, points)
    if not any(np.isfinite(track.values).any() for track in tracks):
        raise MyographError(f"every position in {source.name} is missing; check the file, or choose another marker")
    return names, tracks


def _on_one_clock(
    recording: Recording, names: list[str], positions: list[TimeSeries], source: str
) -> list[tuple[int, TimeSeries]]:
    own_names, own = _tracks(recording, [])
    if len(own) == 1 and all(a.time_s[-1] < b.time_s[0] for a, b in itertools.pairwise(positions)):
        pairs = [(0, track) for track in positions]
    elif len(positions) == 1 and all(a.time_s[-1] < b.time_s[0] for a, b in itertools.pairwise(own)):
        pairs = [(trial, positions[0]) for trial in range(len(own))]
    elif len(set(own_names)) == len(own) > 1 and len(set(names)) == len(names) > 1 and set(names) <= set(own_names):
        pairs = [(own_names.index(name), track) for name, track in zip(names, positions, strict=True)]
    else:
        raise MyographError(
            f"{recording.name} has the trials {listing(own_names)}, but {source} has {listing(names)}; "
            "name them alike, or give --trigger"
        )
    if not any(
        track.time_s[0] < own[trial].time_s[-1] and own[trial].time_s[0] < track.time_s[-1] for trial, track in pairs
    ):
        raise MyographError(f"{recording.name} and {source} share no time; align them by a channel with --trigger")
    return pairs


def _by_trigger(
    recording: Recording, trigger: int, parts: Sequence[Recording], positions: list[TimeSeries], period_s: float
) -> list[tuple[int, TimeSeries]]:
    name = recording.layout.names[trigger]
    own = stretches_of(_tracks(recording, trigger)[1], name)
    if not own:
        raise MyographError(f"{name} never changes; name the right channel with --trigger")
    # Picking has left only triggers beside the positions.
    found = [(part, i) for part in parts for i, channel in enumerate(part.layout.channels) if not is_axis(channel)]
    found.sort(key=lambda place: place[0].layout.names[place[1]].casefold() != name.casefold())
    other = stretches_of(_tracks(*found[0])[1], f"the trigger of {found[0][0].name}") if found else []
    if len(other) <= len(positions) or len(positions) != own[-1].trial + 1:
        return by_stretches(own, positions, period_s)
    edge_period_s = max(1 / found[0][0].layout.rate_hz, 1 / recording.layout.rate_hz)
    return [
        (
            trial,
            by_edges(
                [s for s in own if s.trial == trial], [s for s in other if s.trial == trial], track, edge_period_s
            ),
        )
        for trial, track in enumerate(positions)
    ]
