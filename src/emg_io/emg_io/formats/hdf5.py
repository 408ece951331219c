"""Reads HDF5 files: those of OpenSignals by their layout, and any other by the rules for a MAT file's variables."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from emg_core.recording import Recording
from emg_io.formats.hdf5_variables import load_variables
from emg_io.formats.library import parsing
from emg_io.formats.signals import Signal, parts_of, signal_of
from emg_io.formats.variables import Scope, signals_in
from emg_io.names import opensignals_kind
from emg_io.options import Progress, ReadOptions


def open_parts(path: Path, options: ReadOptions, progress: Progress) -> list[Recording]:
    """Open the file's signals as one recording for each clock."""
    with parsing(path, "HDF5"):
        variables = load_variables(path)
        devices = {name: group for name, group in variables.items() if _is_opensignals_device(group)}
        signals = [s for name, group in devices.items() for s in _device_signals(group, name * (len(devices) > 1))]
        if not devices:
            # One group around everything would only lengthen every channel's name.
            while len(groups := [name for name, v in variables.items() if _holds_arrays(v)]) == 1:
                if not isinstance(inner := variables[groups[0]], dict) or "data" in inner:
                    break
                variables = {name: value for name, value in variables.items() if name != groups[0]} | inner
            signals = signals_in(variables, options)
    return parts_of(path, signals, options, progress)


def _holds_arrays(value: object) -> bool:
    if isinstance(value, dict):
        return any(map(_holds_arrays, value.values()))
    return isinstance(value, np.ndarray) and value.dtype.kind in "biuf" and value.size > 1


def _is_opensignals_device(group: object) -> bool:
    raw = group.get("raw") if isinstance(group, dict) and "sampling rate" in group else None
    return isinstance(raw, dict) and any(name.startswith("channel_") for name in raw)


def _device_signals(device: Scope, prefix: str) -> Iterator[Signal]:
    """The group `raw` holds a dataset of counts for each channel. The other groups hold events and summaries."""
    datasets = {name: value if isinstance(value, dict) else {"data": value} for name, value in device["raw"].items()}
    counter = np.asarray(datasets.pop("nSeq")["data"], float) if "nSeq" in datasets else None
    for name in sorted(datasets, key=lambda name: (len(name), name)):
        yield signal_of(
            f"{prefix} {name}".strip(),
            datasets[name]["data"],
            unit="counts",
            kind=opensignals_kind(str(datasets[name].get("sensor", "RAW"))),
            rate_hz=float(device["sampling rate"]),
            counter=counter if counter is not None and len(counter) == len(datasets[name]["data"]) else None,
        )
