"""Tells a file's format by its first bytes, and opens it with the reader for that."""

import importlib
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path

from emg_core.errors import MyographError, MyographWarning
from emg_core.layout import same_rate
from emg_core.recording import Block, Recording
from emg_io.channel_selection import POSITIONS_ONLY, refuse_options
from emg_io.combining import combine
from emg_io.options import Progress, ReadOptions, positions_path
from emg_io.second_file import with_positions

_BAG, _WORKBOOK = "bag.reader", "formats.workbook"
_READERS = {
    rb"\x89MCAP|SQLite format 3": _BAG,
    rb"(0 {7}|\xffBIOSEMI)[^\n\t]{176}[\d ]{8}[^\n\t]{64}": "formats.edf",
    rb"[\x01-\x08]P": "formats.c3d",
    rb"TDSm": "formats.tdms",
    rb"XDF:": "formats.xdf",
    rb"MATLAB \d\.\d MAT-file": "formats.mat",
    # A block of the user's may stand before the signature.
    rb"(?s)(|.{512}|.{1024}|.{2048})\x89HDF\r\n\x1a\n": "formats.hdf5",
    rb"\x93NUMPY": "formats.npy",
    rb"\xd0\xcf\x11\xe0": _WORKBOOK,
    # AcqKnowledge has no signature, only a small version number in either byte order.
    rb"(?s)..([\x1e-\xff]\0\0\0|\0\0\0[\x1e-\xff])": "formats.acq",
}
_READERS_BY_ZIP_MEMBER = {r"xl/workbook\.\w+|content\.xml": _WORKBOOK, r"[^/]+\.npy": "formats.npy"}


def is_bag(path: Path) -> bool:
    """Tell whether a folder is a rosbag2, even one whose recorder was killed before it wrote the metadata."""
    return (path / "metadata.yaml").is_file() or any(file.suffix in (".mcap", ".db3") for file in path.iterdir())


def open_file(path: Path, options: ReadOptions, progress: Progress) -> Recording:
    """Open one file or bag as a recording at one rate, with the positions of a second file if the options name one."""
    recording = _open_with_positions(path, options, progress)
    if options.rate_hz and not same_rate(options.rate_hz, own_hz := recording.layout.rate_hz):
        message = f"{path} is read at its own {own_hz:g} Hz, not at the given {options.rate_hz:g} Hz"
        warnings.warn(message, MyographWarning, stacklevel=1)
    return recording


def _open_with_positions(path: Path, options: ReadOptions, progress: Progress) -> Recording:
    if not options.positions_file:
        refuse_options(options, "a recording without --positions", "trigger_channel", "positions_rate_hz")
        parts = _open_parts(path, options, progress)
        with _naming(path):
            return combine(parts)
    own_options = replace(options, marker="", position_topic="")
    its_options = replace(
        options, rate_hz=options.positions_rate_hz, pick=POSITIONS_ONLY, rename=(), label_column="", topic="", sheet=""
    )
    parts = _open_parts(path, own_options, progress)
    try:
        position_parts = _open_parts(positions_path(path, options), its_options, lambda _: None)
    except MyographError as error:
        raise MyographError(str(error).replace("--rate HZ", "--positions-rate HZ")) from None
    with _naming(path):
        return with_positions(combine(parts), position_parts, options.trigger_channel)


def _open_parts(path: Path, options: ReadOptions, progress: Progress) -> list[Recording]:
    if not path.exists():
        raise MyographError(f"there is no recording {path}; check the path")
    if not (path.is_dir() or path.is_file()):
        raise MyographError(f"{path} is a pipe or a device; save the recording to a file first")
    reader = _BAG if path.is_dir() else _reader_of(path)
    with _naming(path):
        if reader != _BAG:
            refuse_options(options, "a file that is no bag", "position_topic")
        if reader != _WORKBOOK:
            refuse_options(options, "a file that is no workbook", "sheet")
        parts = importlib.import_module(f"{__package__}.{reader}").open_parts(path, options, progress)
    return [_with_named_errors(part, path) for part in parts]


def _reader_of(path: Path) -> str:
    with path.open("rb") as file:
        start = file.read(4096)
    if path.suffix == ".hea" or (path.suffix == ".dat" and path.with_suffix(".hea").is_file()):
        return "formats.wfdb"  # neither of its two files has a signature
    if start.startswith(b"PK\x03\x04"):
        with suppress(zipfile.BadZipFile, NotImplementedError, ValueError, OSError), zipfile.ZipFile(path) as archive:
            for member, reader in _READERS_BY_ZIP_MEMBER.items():
                if any(re.fullmatch(member, name) for name in archive.namelist()):
                    return reader
    return next((reader for mark, reader in _READERS.items() if re.match(mark, start)), "table.reader")


def _with_named_errors(part: Recording, path: Path) -> Recording:
    def read() -> Iterator[Block]:
        with _naming(path):
            yield from part

    return replace(part, read=read)


@contextmanager
def _naming(path: Path) -> Iterator[None]:
    try:
        yield
    except MyographError as error:
        if str(error).startswith((f"{path}:", f"{path} ")):
            raise
        raise MyographError(f"{path}: {error}") from None
