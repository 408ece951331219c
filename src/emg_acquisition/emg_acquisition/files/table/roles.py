"""Decides what each column is for, by its name and by its first values."""

import warnings
from collections import Counter
from dataclasses import dataclass, field

import numpy as np

from emg_acquisition.files import names
from emg_acquisition.files.choosing import index_of, numbered, picked, renamed
from emg_acquisition.files.clock import counter_wrap, rises_evenly
from emg_acquisition.files.options import ReadOptions
from emg_acquisition.files.table.cells import is_number, is_text, number, time_of_day_s
from emg_acquisition.files.table.columns import Header
from emg_core.arrays import Floats
from emg_core.errors import MyographError, MyographWarning, listing
from emg_core.layout import Channel
from emg_core.recording import AXES
from emg_core.units import base_unit

_JUDGED_ROWS = 64


@dataclass
class Roles:
    """Columns by their number."""

    channels: dict[int, Channel] = field(default_factory=dict)
    times: dict[int, str | None] = field(default_factory=dict)  # with their units
    time_of_day: int | None = None
    counters: list[int] = field(default_factory=list)
    trial: int | None = None
    label: int | None = None


def find_roles(path: str, header: Header, rows: list[list[str]], options: ReadOptions) -> Roles:
    """Gives the header's columns their final names."""
    columns = header.columns
    cells = [_first_filled(rows, i) for i in range(len(columns))]
    is_numeric = [sum(map(is_number, column)) >= sum(map(is_text, column)) for column in cells]
    roles = Roles()
    if not header.named:
        _name_columns(header, cells, is_numeric, roles, options)
    own_names = [column.name for column in columns]
    for column, name in zip(columns, renamed(own_names, options), strict=True):
        if name != column.name:
            column.name, column.kind = name, names.prefix_kind(name) or ("" if names.is_reserved(name) else column.kind)
    plain = ["" if column.kind or base_unit(column.unit) == "s" else column.name.lower() for column in columns]
    if repeated := [name for name in ("trial", "label", *AXES) if plain.count(name) > 1]:
        raise MyographError(f"more than one column is named {repeated[0]!r}; give each its own name")
    roles.trial = plain.index("trial") if "trial" in plain else None
    roles.label = _label_column([column.name for column in columns], plain, options)

    texts = []
    for i, column in enumerate(columns):
        is_channel = bool(column.kind) or (names.may_be_a_signal(column.name) and _wavers(cells[i]))
        unit = None if is_channel else names.time_unit_of(column.name, column.unit)
        if i in (roles.trial, roles.label) or i in roles.times:
            continue
        if unit is not None and cells[i] and (is_numeric[i] or time_of_day_s(cells[i][0]) is not None):
            if is_numeric[i]:
                roles.times[i] = unit
            elif roles.time_of_day is None:
                roles.time_of_day = i
        elif not column.name:
            if cells[i] and is_numeric[i] and header.named and (i or _wavers(cells[i])):
                raise MyographError(f"column {i + 1} has values but no name in the header; name it")
        elif not is_channel and names.is_counter(column.name):
            roles.counters += [i] if is_numeric[i] else []
        elif not column.kind and (
            unit is not None or (names.is_note(column.name) and not (cells[i] and is_numeric[i]))
        ):
            continue
        elif not is_numeric[i] and not (column.unit or plain[i] in AXES or any(map(_is_garbled_number, cells[i]))):
            texts.append(column.name)
        elif plain[i] in AXES and base_unit(column.unit) in ("", "m"):
            roles.channels[i] = Channel(plain[i], "aux", column.unit)
        else:
            kind = column.kind or names.guess_kind(column.name, column.unit, "emg")
            roles.channels[i] = Channel(column.name, kind, column.unit)
    if not roles.times and roles.time_of_day is not None and not header.rate_hz:
        roles.times[roles.time_of_day] = "s"
    else:
        roles.time_of_day = None
    _find_unnamed_time(roles, cells)
    _pick(roles, options, any(column.rate_hz for column in columns) or header.line_count > 1)
    if texts and not options.pick:
        message = f"{path}: the text in {listing(texts)} was left out; --label-column reads a column as labels"
        warnings.warn(message, MyographWarning, stacklevel=1)
    return roles


def _first_filled(rows: list[list[str]], column: int) -> list[str]:
    filled = [cell for row in rows[:_JUDGED_ROWS] if (cell := row[column].strip())]
    return filled or [cell for row in rows if (cell := row[column].strip())][:_JUDGED_ROWS]


def _values(cells: list[str]) -> Floats:
    return np.array([number(cell.replace(",", "."), False) for cell in cells], float)


def _wavers(cells: list[str]) -> bool:
    values = _values(cells)
    return bool(np.sum(values[1:] < values[:-1]) > max(2, len(cells) / 5))


def _is_garbled_number(cell: str) -> bool:
    """`1 234,5` or `0.5 mV` is a signal that must not be dropped as text."""
    return is_number("".join(cell.split()).replace("'", "")) or (
        is_number(cell.split()[0]) and names.is_unit(cell.split()[-1])
    )


def _name_columns(
    header: Header, cells: list[list[str]], is_numeric: list[bool], roles: Roles, options: ReadOptions
) -> None:
    count = 0
    for i, column in enumerate(header.columns):
        values = _values(cells[i])
        if not cells[i]:
            continue
        if not is_numeric[i] or options.label_column == str(i + 1):
            column.name = "time" if time_of_day_s(cells[i][0]) is not None else f"column{i + 1}"
        elif not i and len(values) > 20 and counter_wrap(values) is not None and not options.time_unit.endswith("s"):
            column.name = "sample"
        elif rises_evenly(values) and (not count or values[0] > 1e9) and len(header.columns) > 1:
            column.name, roles.times[i] = "time", None
        else:
            count += 1
            column.name = f"emg{count}"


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
        if not roles.times and base_unit(channel.unit) == "s" and rises_evenly(_values(cells[i])):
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
