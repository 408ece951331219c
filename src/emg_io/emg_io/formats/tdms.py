"""Reads TDMS files, as LabVIEW and NI-DAQmx log them. Raw counts come scaled as the file describes."""

from collections import Counter
from pathlib import Path
from typing import Any

import numpy as np

from emg_core.recording import Recording
from emg_io.formats.library import library, parsing
from emg_io.formats.signals import Signal, clock_unit_of, parts_of, signal_of
from emg_io.limits import check_loaded_size
from emg_io.names import split_heading
from emg_io.options import Progress, ReadOptions
from emg_io.table.notes import rate_names, value_of

_LOGGERS = ("reader", "tdms", "tdms_segment", "base_segment", "daqmx", "scaling")


def open_parts(path: Path, options: ReadOptions, progress: Progress) -> list[Recording]:
    """Open the channels of all groups as one recording for each clock."""
    nptdms = library("nptdms", "TDMS files")
    check_loaded_size(path.stat().st_size)
    # Given a path, the library would trust any index file that lies beside it.
    with parsing(path, "TDMS", *(f"nptdms.{name}" for name in _LOGGERS)), path.open("rb") as file:
        check_loaded_size(
            sum(8 * len(c) for group in nptdms.TdmsFile.read_metadata(file).groups() for c in group.channels())
        )
        file.seek(0)
        tdms = nptdms.TdmsFile.read(file)
        counts = Counter(channel.name for group in tdms.groups() for channel in group.channels())
        signals = [signal for group in tdms.groups() for signal in _signals(group, tdms.properties, counts)]
    return parts_of(path, signals, options, progress)


def _signals(group: Any, file_properties: dict[str, Any], counts: Counter[str]) -> list[Signal]:
    channels = [channel for channel in group.channels() if len(channel) > 1]
    time, time_unit = None, ""
    for channel in channels:
        if (unit := clock_unit_of(*_name_and_unit(channel), channel[:])) is not None:
            values = channel[:]
            is_date = values.dtype.kind == "M"
            time = (values - values[0]) / np.timedelta64(1, "s") if is_date else values.astype(float)
            time_unit, channels = "s" if is_date else unit, [other for other in channels if other is not channel]
            break
    signals = []
    for channel in channels:
        name, unit = _name_and_unit(channel)
        properties = file_properties | group.properties | channel.properties
        rate_hz = next((value_of(str(properties[key])) for key in rate_names(properties)), 0.0)
        # A waveform without timing has a step of 1.
        if 0 < (step_s := properties.get("wf_increment", 1)) != 1:
            rate_hz = float(f"{1 / step_s:.12g}")
        signals.append(
            signal_of(
                name if counts[channel.name] == 1 else f"{group.name} {name}",
                channel[:],
                unit=unit,
                rate_hz=rate_hz,
                start_s=float(properties.get("wf_start_offset", 0)),
                time=time if time is not None and len(time) == len(channel) else None,
                time_unit=time_unit,
            )
        )
    return signals


def _name_and_unit(channel: Any) -> tuple[str, str]:
    name, unit, _ = split_heading(channel.name)
    stated = channel.properties.get("unit_string") or channel.properties.get("NI_UnitDescription")
    return name, str(stated or unit)
