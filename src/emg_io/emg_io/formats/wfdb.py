"""Reads PhysioNet's WFDB records: a header (.hea), and the signal files (.dat) that it names beside it."""

from pathlib import Path

from emg_core.errors import MyographError
from emg_core.recording import Recording
from emg_io.formats.library import library, parsing
from emg_io.formats.signals import parts_of, signal_of
from emg_io.limits import MOST_LINE_CHARS, check_channel_count, check_unpacked_size
from emg_io.options import Progress, ReadOptions


def open_parts(path: Path, options: ReadOptions, progress: Progress) -> list[Recording]:
    """Open the record of which `path` is either file. A sample that is marked as invalid is NaN."""
    wfdb = library("wfdb", "WFDB records")
    header_path = path.absolute().with_suffix(".hea")  # absolute, so that the library cannot take it for an address
    if header_path.stat().st_size > MOST_LINE_CHARS:
        raise MyographError(f"its header is over {MOST_LINE_CHARS >> 20} MiB long; check that it is a WFDB record")
    with parsing(path, "WFDB"):
        name = str(header_path.with_suffix(""))
        try:
            header = wfdb.rdheader(name, rd_segments=True)
            check_channel_count(header.n_sig)
            segments = [segment for segment in getattr(header, "segments", [header]) if segment]
            files = {file for segment in segments for file in segment.file_name or () if file != "~"}
            stored_bytes = sum(header_path.with_name(file).stat().st_size for file in files)
            per_frame = max(sum(segment.samps_per_frame or ()) for segment in segments)
            check_unpacked_size(8 * (header.sig_len * per_frame if header.sig_len else stored_bytes), stored_bytes)
            record = wfdb.rdrecord(name, smooth_frames=False)
        except FileNotFoundError as error:
            raise MyographError(f"its file {Path(error.filename).name} is missing; put it beside the header") from None
        signals = [
            signal_of(label or "", values, unit=unit or "", rate_hz=float(record.fs * count))
            for label, values, unit, count in zip(
                record.sig_name, record.e_p_signal, record.units, record.samps_per_frame, strict=True
            )
        ]
    return parts_of(path, signals, options, progress)
