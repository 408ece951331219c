"""Decides what each column is for, by its name and by its first values."""

import warnings
from collections import Counter
from dataclasses import dataclass, field, replace

from emg_core.errors import MyographError, MyographWarning, listing
from emg_core.layout import Channel, prefix_kind
from emg_core.recording import AXES
from emg_core.units import base_unit
from emg_io import names
from emg_io.channel_selection import index_of, numbered, picked, renamed
from emg_io.clock import rises_evenly, wavers
from emg_io.options import ReadOptions
from emg_io.table.brainflow import name_brainflow_columns
from emg_io.table.columns import Header
from emg_io.table.first_values import (
    are_numbers,
    are_times_of_day,
    first_filled,
    is_garbled_number,
    is_signal_named_like_a_clock,
    values_of,
)
from emg_io.table.headerless import name_columns


@dataclass
class Roles:
    """Says what each column is for. Columns are given by their index."""

    channels: dict[int, Channel] = field(default_factory=dict)
    times: dict[int, str | None] = field(default_factory=dict)  # with their units
    time_of_day: int | None = None
    counters: list[int] = field(default_factory=list)
    trial: int | None = None
    label: int | None = None
    settled: set[int] = field(default_factory=set)  # channels whose kind is stated, or has been questioned already


def find_roles(path: str, header: Header, rows: list[list[str]], options: ReadOptions) -> Roles:
    """Find the channels, times, counters, trials and labels. This also gives the columns their final names."""
    columns = header.columns
    cells = [first_filled(rows, i) for i in range(len(columns))]
    is_numeric = list(map(are_numbers, cells))
    roles = Roles()
    if not header.named and not name_brainflow_columns(header, rows):
        roles.times = dict.fromkeys(name_columns(header, rows, is_numeric, options))
    own_names = [column.name for column in columns]
    for column, name in zip(columns, renamed(own_names, options), strict=True):
        if name != column.name:
            column.name, column.kind = name, prefix_kind(name) or ("" if names.is_reserved(name) else column.kind)
    plain = ["" if column.kind or base_unit(column.unit) == "s" else column.name.lower() for column in columns]
    if repeated := [name for name in ("trial", "label", *AXES) if plain.count(name) > 1]:
        raise MyographError(f"more than one column is named {repeated[0]!r}; give each its own name")
    roles.trial = plain.index("trial") if "trial" in plain else None
    roles.label = _label_column([column.name for column in columns], plain, options)

    texts, times_of_day = [], []
    has_time = "time" in plain and is_numeric[plain.index("time")]
    kind_of = names.guess_kind if header.is_export else names.plain_kind
    for i, column in enumerate(columns):
        is_channel = bool(column.kind) or is_signal_named_like_a_clock(column, cells[i], has_time)
        unit = None if is_channel else names.time_unit_of(column.name, column.unit)
        if i in (roles.trial, roles.label) or i in roles.times:
            continue
        if unit is not None and cells[i] and is_numeric[i]:
            roles.times[i] = unit
        elif not is_numeric[i] and are_times_of_day(cells[i] if unit is None else cells[i][:1]):
            times_of_day.append((unit is None, i))
        elif not column.name:
            if cells[i] and is_numeric[i] and header.named and (i or wavers(values_of(cells[i]))):
                raise MyographError(f"column {i + 1} has values but no name in the header; name it")
        elif not is_channel and names.is_counter(column.name):
            roles.counters += [i] if is_numeric[i] else []
        elif not column.kind and (
            unit is not None or (names.is_note(column.name) and not (cells[i] and is_numeric[i]))
        ):
            continue
        elif not is_numeric[i] and not (column.unit or plain[i] in AXES or any(map(is_garbled_number, cells[i]))):
            texts.append(column.name)
        elif plain[i] in AXES and base_unit(column.unit) in ("", "m"):
            roles.channels[i] = Channel(plain[i], "aux", column.unit)
        else:
            roles.channels[i] = Channel(column.name, column.kind or kind_of(column.name, column.unit), column.unit)
    if all(is_unnamed for is_unnamed, _ in times_of_day) or header.rate_hz:
        _find_unnamed_time(roles, cells)
    if not roles.times and times_of_day:
        roles.time_of_day = min(times_of_day)[1]  # one that is named like a time comes first
        roles.times[roles.time_of_day] = "s"
    roles.settled = {i for i in roles.channels if columns[i].kind}
    kinds = names.kinds_beside_volts(list(roles.channels.values()))
    for (i, channel), kind in zip(roles.channels.items(), kinds, strict=True):
        roles.channels[i] = channel if i in roles.settled else replace(channel, kind=kind)
    _pick(roles, options, any(column.rate_hz for column in columns) or header.line_count > 1)
    _warn_of_doubtful_emg(path, header, roles, cells, options)
    if texts and not options.pick:
        message = f"{path}: the text in {listing(texts)} was left out; --label-column reads a column as labels"
        warnings.warn(message, MyographWarning, stacklevel=1)
    return roles


def _warn_of_doubtful_emg(
    path: str, header: Header, roles: Roles, cells: list[list[str]], options: ReadOptions
) -> None:
    def is_doubtful(i: int, name: str, unit: str) -> bool:
        if header.columns[i].kind or (options.positions_file and names.is_trigger(name)):
            return False
        return names.guess_kind(name, unit) != "emg" or (
            names.is_reserved(name) and not unit and rises_evenly(values_of(cells[i]))
        )

    doubtful = {i: c.name for i, c in roles.channels.items() if c.kind == "emg" and is_doubtful(i, c.name, c.unit)}
    roles.settled |= set(doubtful)
    if doubtful and not options.pick:
        message = (
            f"{path}: {listing(doubtful.values())} count as EMG; if that is wrong, use --pick, "
            "or --rename to a name that starts with aux_, acc_, gyro_ or force_"
        )
        warnings.warn(message, MyographWarning, stacklevel=1)


def _label_column(own_names: list[str], plain: list[str], options: ReadOptions) -> int | None:
    wanted = options.label_column
    if wanted.isdecimal() and wanted not in own_names and 0 < int(wanted) <= len(own_names):
        return int(wanted) - 1
    if wanted:
        return index_of(wanted, own_names, "label column")
    return next((plain.index(name) for name in names.LABEL_NAMES if name in plain), None)


def _find_unnamed_time(roles: Roles, cells: list[list[str]]) -> None:
    """A column in seconds is the time, in whatever language it is named."""
    for i, channel in roles.channels.items():
        if not roles.times and base_unit(channel.unit) == "s" and rises_evenly(values_of(cells[i])):
            roles.times[i] = roles.channels.pop(i).unit
            return


def _pick(roles: Roles, options: ReadOptions, is_export: bool) -> None:
    """Programs give equal names to spare columns. In a plain table, equal names are a mistake."""
    channels = list(roles.channels.items())
    counts = Counter(channel.name for _, channel in channels)
    for _, channel in channels:
        if counts[channel.name] > 1 and channel.kind == "emg" and not is_export:
            raise MyographError(f"more than one column is named {channel.name!r}; give each its own name")
    unique = numbered([channel.name for _, channel in channels])
    roles.channels = {
        channels[k][0]: Channel(unique[k], channels[k][1].kind, channels[k][1].unit) for k in picked(unique, options)
    }
