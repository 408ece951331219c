"""Reads the .acq files of Biopac's AcqKnowledge, in which each channel may have a rate of its own."""

import warnings
from pathlib import Path
from typing import Any

from emg_core.errors import MyographError, MyographWarning
from emg_core.recording import Recording
from emg_io.formats.library import in_a_child, library, parsing
from emg_io.formats.signals import parts_of, signal_of
from emg_io.limits import check_channel_count, check_unpacked_size
from emg_io.options import Progress, ReadOptions


def open_parts(path: Path, options: ReadOptions, progress: Progress) -> list[Recording]:
    """Open the channels, scaled to their units, as one recording for each rate."""
    library("bioread", "Biopac files")
    with parsing(path, "Biopac"):
        channels, joins = in_a_child(_load, path)
    if joins:
        message = f"{path}: its {joins + 1} appended segments are read end to end, since it does not store the pauses"
        warnings.warn(message, MyographWarning, stacklevel=1)
    return parts_of(path, [signal_of(**channel) for channel in channels], options, progress)


def _load(path: Path) -> tuple[list[dict[str, Any]], int]:
    """Return the channels, and the number of places at which the recording was stopped and continued."""
    bioread, size = library("bioread", "Biopac files"), path.stat().st_size
    with path.open("rb") as file:
        headers = bioread.reader.Reader.read_headers(file)
        if headers.datafile is None:
            raise ValueError("its header cannot be read")
        check_channel_count(len(headers.datafile.channels))
        check_unpacked_size(sum(8 * channel.point_count for channel in headers.datafile.channels), size)
        if not headers.is_compressed and headers.data_start_offset + headers.data_length > size:
            raise MyographError("it is cut off; copy it again")
        file.seek(0)
        content = bioread.read(file)
    channels = [
        {"name": c.name, "values": c.data, "unit": c.units, "rate_hz": float(f"{c.samples_per_second:.12g}")}
        for c in content.channels
    ]
    return channels, sum(mark.type_code == "apnd" and mark.sample_index > 0 for mark in content.event_markers or ())
