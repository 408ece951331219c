"""Reads what some programs say in their own way. Each dialect knows its files by their text, and amends the header."""

import json
import re
from collections.abc import Callable
from typing import Any

from emg_core.errors import MyographError
from emg_core.units import unit_symbol
from emg_io.limits import MOST_HEADING_CHARS
from emg_io.names import guess_kind, is_counter, is_unit, opensignals_kind, time_unit_of
from emg_io.table.cells import is_number, time_of_day_s
from emg_io.table.columns import Column, Header, groups_in
from emg_io.table.notes import facts_in, value_of
from emg_io.table.outline import Outline

_DELSYS_LABEL = re.compile(
    r"Label: (.*?) Sampling frequency: (\S+) Number of points: (\d{1,15}) "
    r"(?:start|X start): \S+ Unit: (.*?) ?Domain Unit"
)
# EMGworks, Shimmer and Noraxon MR3, whose headers need no amending.
_OTHER_EXPORTS = re.compile(r"\bX ?\[s\]|_Timestamp\w*_(?:UN)?CAL\b|\bMarker Names\b")
_DATALOG_CHANNEL = re.compile(r"Channel \w+: '(.*)', \d+ values, engineering units: ([^,]*?)\.?(?:,|$)")


def amend(header: Header, outline: Outline) -> None:
    """Let the dialect of the program that wrote the table, if it is a known one, correct the header in place."""
    text = "\n".join(note[:MOST_HEADING_CHARS] for note in outline.notes)
    for mark, dialect in _DIALECTS.items():
        if re.search(mark, text, re.MULTILINE):
            header.is_export = True
            dialect(header, outline)
    header.is_export |= bool(_OTHER_EXPORTS.search(text))


def _row(outline: Outline, key: str) -> list[str]:
    """The cells of the last note whose first cell is `key`."""
    return next((row for row in reversed(outline.rows) if row and row[0] == key), [])


def _signals(header: Header) -> list[Column]:
    return [c for c in header.columns if c.name and time_unit_of(c.name, c.unit) is None and not is_counter(c.name)]


def _delsys_file_utility(header: Header, outline: Outline) -> None:
    labels = [match for note in outline.notes if (match := _DELSYS_LABEL.search(note[:MOST_HEADING_CHARS]))]
    by_name = {label[1]: label for label in labels}
    for place, column in enumerate(signals := _signals(header)):
        label = labels[place] if len(labels) == len(signals) else by_name.get(column.name)
        if label:
            column.name = label[1] if column.unit and not is_unit(column.unit) else column.name
            column.rate_hz, column.count, column.unit = value_of(label[2]), int(label[3]), unit_symbol(label[4])


def _trigno_discover(header: Header, outline: Outline) -> None:
    """Channels are named after their sensors. Early versions give rates in the place of units."""
    header.has_margin = True
    if outline.names_row is None:
        raise MyographError("its Trigno Discover header names no channels; export it again")
    sensors = next(
        (row for row in outline.rows[: outline.names_row] if any(row) and not re.search(r":($|[,;])", row[0])), []
    )
    full = groups_in(sensors, len(header.columns))
    short = [re.sub(r"\s*\(\d+\)$", "", sensor) for sensor in full]
    signals = {id(column) for column in _signals(header)}
    names = short if len(set(short)) == len(set(full)) else full
    for column, sensor, cell in zip(header.columns, names, outline.rows[outline.names_row], strict=True):
        if id(column) in signals:
            own = re.sub(r"(\s*\([^()]*\))+$", "", cell)
            column.kind = guess_kind(own, column.unit, "aux")
            column.unit = column.unit or {"emg": "mV", "acc": "G", "gyro": "deg/s"}.get(column.kind, "")
            column.name = f"{sensor} {own}".strip()


def _opensignals(header: Header, outline: Outline) -> None:
    note = next((note for note in outline.notes if re.match(r'\W*\{"', note)), "")
    try:
        devices = sorted(
            json.JSONDecoder().raw_decode(note[note.index("{") :])[0].items(), key=lambda d: d[1].get("position", 0)
        )
        header.columns = [
            c for name, device in devices for c in _device_columns(device, name if len(devices) > 1 else "")
        ]
        header.rate_hz, header.named = float(devices[0][1]["sampling rate"]), True
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
        raise MyographError("the device description in its OpenSignals header is damaged; export it again") from None


def _device_columns(device: dict[str, Any], prefix: str) -> list[Column]:
    names, sensors = [str(name) for name in device["column"]], device["sensor"]
    columns = [Column(name, kind="" if is_counter(name) else "aux") for name in names]
    for column, sensor in zip(columns[len(names) - len(sensors) :], sensors, strict=True):
        column.kind = opensignals_kind(sensor)
        column.unit = ("mV" if sensor.startswith("EMG") else "") if device.get("convertedValues") else "counts"
    for column in columns:
        column.name = f"{prefix} {column.name}".strip() if column.kind else column.name
    return columns


def _openbci(header: Header, outline: Outline) -> None:
    if not header.named:  # before version 5: an index, the electrodes, three other values and the time
        values = sum(is_number(cell) and len(cell) < 13 for cell in outline.first_row) - 1
        count = max((n for n in (4, 8, 16) if n <= values), default=values)
        names = ["Sample Index", *(f"EXG Channel {i}" for i in range(count))]
        names += [f"{'Accel' if values - count == 3 else 'Aux'} Channel {i}" for i in range(values - count)]
        if len(outline.first_row) > len(names) and time_of_day_s(outline.first_row[len(names)]) is not None:
            names.append("Timestamp Formatted")
        elif len(outline.first_row) > len(names) and is_number(outline.first_row[len(names)]):
            names.append("Timestamp")
        header.columns, header.named, header.has_margin = [Column(name) for name in names], True, True
    for column in _signals(header):
        column.kind = guess_kind(column.name, column.unit, "aux")
        column.unit = column.unit or {"emg": "uV", "acc": "g"}.get(column.kind, "")


def _labview(header: Header, outline: Outline) -> None:
    header.repeated_notes |= {"Delta_X", "Y_Unit_Label"}
    units, steps = (dict(enumerate(_row(outline, key))) for key in ("Y_Unit_Label", "Delta_X"))
    x_count = sum(column.name == "X_Value" for column in header.columns)
    for i, column in enumerate(header.columns):
        if column.name == "X_Value":
            column.name = "X_Value" if i < len(outline.first_row) and outline.first_row[i] else ""
        elif column.name != "Comment":
            column.unit = unit_symbol(units.get(i, "")) or column.unit
            step_s = value_of(steps.get(i, ""))
            # LabVIEW writes a step of 1 for values that have no timing, and rounds any other to six decimals.
            if 0 < step_s != 1 and ((x_count == 1 and not outline.first_row[0]) or abs(1 / step_s % 1) < 1e-6):
                column.rate_hz = float(f"{1 / step_s:.12g}")
    if len(rates := {column.rate_hz for column in _signals(header) if column.name != "Comment"}) == 1:
        header.rate_hz = rates.pop()
        for column in header.columns:
            column.rate_hz = 0.0


def _keyed_rows(header: Header, outline: Outline) -> None:
    """LabChart and Qualisys list the channels after a key, and leave the columns before them unnamed."""
    names = [name for name in (_row(outline, "ChannelTitle=") or _row(outline, "CHANNEL_NAMES"))[1:] if name]
    width = max(i for i, cell in enumerate(outline.first_row) if cell and not cell.startswith("#")) + 1
    if not names or width - len(names) not in (0, 1, 2):
        raise MyographError(f"its header names {len(names)} channels, but its rows have {width} cells; export it again")
    ranges = [cell.partition(" ")[2] for cell in _row(outline, "Range=")[1:]]
    units = _row(outline, "UnitName=")[1:] or _row(outline, "CHANNEL_UNITS")[1:]
    header.columns = [Column(name) for name in ("sample", "time")[2 - (width - len(names)) :]]
    for i, name in enumerate(names):
        header.columns.append(
            Column(name, next(filter(None, map(unit_symbol, units[i : i + 1] + ranges[i : i + 1])), ""))
        )
    header.named = True
    header.repeated_notes |= {"ChannelTitle=", "Interval=", "UnitName="}


def _biopac(header: Header, outline: Outline) -> None:
    """A name and a unit for each channel follow their count, and the first row of numbers holds their lengths."""
    start = next((i + 1 for i, note in enumerate(outline.notes) if re.match(r"\d+ channels", note)), 0)
    pairs = [note.strip(" \t\n,;") for note in outline.notes[start : outline.names_row]]
    signals = _signals(header)
    if start and len(pairs) >= 2 * len(signals):
        for column, name, unit in zip(signals, pairs[::2], pairs[1::2], strict=False):
            column.name, column.unit = name, unit_symbol(unit)
    lengths = [cell for cell in outline.first_row if cell]
    if len(lengths) == len(signals) and all(cell.isdigit() and int(cell[:15]) > 10 for cell in lengths):
        header.line_count += 1


def _datalog(header: Header, outline: Outline) -> None:
    """Biometrics DataLog describes each channel on a line. A last column may hold the digital inputs."""
    described = [match for note in outline.notes if (match := _DATALOG_CHANNEL.search(note[:MOST_HEADING_CHARS]))]
    columns = [Column(match[1].strip() or f"channel{i}", unit_symbol(match[2])) for i, match in enumerate(described, 1)]
    width = max(i for i, cell in enumerate(outline.first_row) if cell) + 1
    if width > len(columns) and any(note.startswith("Digital") for note in outline.notes):
        columns += [Column(f"digital {i + 1}") for i in range(width - len(columns))]
    header.columns, header.named = columns, True
    # Only a channel that was brought to the rate of the others names that rate.
    if rate := re.search(r"extrapolated from \d+ to (\d+) samples per second", "".join(outline.notes)):
        header.rate_hz = value_of(rate[1])


def _biosppy(header: Header, outline: Outline) -> None:
    """BioSPPy lists the names after a key, and numbers the channels from 0 if it was given none."""
    note = next(note for note in outline.notes if "Labels:=" in note)
    names = note.partition(":=")[2].strip().split("\t")
    names = names if len(names) == len(outline.first_row) else names[0].replace(",", " ").split()
    header.named = len(names) == len(outline.first_row) and not all(name.isdigit() for name in names)
    header.columns = [Column(name.strip()) for name in names] if header.named else [Column() for _ in outline.first_row]


def _noraxon(header: Header, outline: Outline) -> None:
    for column in header.columns:
        if column.name == "value":
            column.name = facts_in(outline.rows).get("name") or column.name


def _vicon(header: Header, outline: Outline) -> None:
    header.rate_hz = next(filter(None, (value_of(row[0]) for row in outline.rows if row)), 0.0)
    above = outline.rows[outline.names_row - 1] if outline.names_row else []
    for column, device in zip(header.columns, groups_in(above, len(header.columns)), strict=True):
        if column.name.lower() in ("x", "y", "z"):
            column.name = f"{device} {column.name}"
        if column.name and not is_counter(column.name):
            column.kind = guess_kind(column.name, column.unit, guess_kind(device, ""))


def _marker_paths(header: Header, outline: Outline) -> None:
    """TRC files name each marker above its X1, Y1 and Z1."""
    keys = _row(outline, "DataRate")
    values = outline.rows[outline.rows.index(keys) + 1 :][:1] if keys else []
    unit = dict(zip(keys, *values, strict=False)).get("Units", "") if values else ""
    for column, marker in zip(header.columns, groups_in(_row(outline, "Frame#"), len(header.columns)), strict=True):
        if re.fullmatch(r"[XYZ]\d+", column.name):
            column.name, column.unit, column.kind = f"{marker} {column.name[0]}", unit, "aux"


_DIALECTS: dict[str, Callable[[Header, Outline], None]] = {
    r"Label: .* Sampling frequency: ": _delsys_file_utility,
    r"^\W*Application:.*Trigno Discover": _trigno_discover,
    r"^\W*OpenSignals Text File": _opensignals,
    r"^\W*OpenBCI Raw": _openbci,
    r"^X_Value\b": _labview,
    r"^(ChannelTitle=|CHANNEL_NAMES)": _keyed_rows,
    r"^[\d.,]+ \w+/sample": _biopac,
    r"\bbegin_time\b": _noraxon,
    r"^\W*Frame\W+Sub Frame": _vicon,
    r"^\W*Channel \w+: '.*', \d+ values, engineering units": _datalog,
    r"^# ?Labels:=": _biosppy,
    r"^PathFileType": _marker_paths,
}
