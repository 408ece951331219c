"""Reads EDF, EDF+, BDF and BDF+ files. An annotation that has a duration is a label."""

import functools
import warnings
from pathlib import Path
from typing import Any

from emg_core.arrays import Floats
from emg_core.errors import MyographError
from emg_core.recording import Recording
from emg_io.formats.library import library, parsing
from emg_io.formats.signals import Signal, parts_of
from emg_io.limits import check_channel_count, check_loaded_size
from emg_io.options import Progress, ReadOptions


def open_parts(path: Path, options: ReadOptions, progress: Progress) -> list[Recording]:
    """Open the signals as one recording for each sample rate."""
    edfio = library("edfio", "EDF and BDF files")
    with path.open("rb") as file:
        start = file.read(256)
    with parsing(path, "EDF"):
        check_channel_count(int(start[252:]))
        is_bdf = start[0] == 0xFF
        if is_bdf:
            check_loaded_size(path.stat().st_size * 4 // 3)
        edf = (edfio.read_bdf if is_bdf else edfio.read_edf)(path, header_encoding=options.encoding or "latin-1")
        if start[192:197].endswith(b"+D") and not edf.is_continuous:
            raise MyographError("its records have pauses between them (EDF+D); save each stretch as a file of its own")
        signals = []
        for signal in edf.signals:
            if signal.digital_min == signal.digital_max or signal.physical_min == signal.physical_max:
                warnings.warn(f"{signal.label} has no range, and so no scale; it was left out", stacklevel=1)
                continue
            count = signal.samples_per_data_record * edf.num_data_records
            read = functools.partial(_read, path, signal)
            step = abs((signal.physical_max - signal.physical_min) / (signal.digital_max - signal.digital_min))
            unit, rate_hz = signal.physical_dimension, signal.sampling_frequency
            signals.append(Signal(signal.label, count, read, unit, rate_hz, resolution=step))
        marks = [(a.onset, a.onset + a.duration, a.text) for a in edf.annotations if a.duration]
    return parts_of(path, signals, options, progress, [] if options.label_column else marks)


def _read(path: Path, signal: Any, rows: slice) -> Floats:
    with parsing(path, "EDF"):
        return signal.get_data_slice(rows.start / signal.sampling_frequency, rows.stop / signal.sampling_frequency)
