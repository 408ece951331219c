"""Tells a file's format by its first bytes, and opens it with the reader for that."""

import importlib
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from emg_core.errors import MyographError, MyographWarning
from emg_core.layout import same_rate
from emg_core.recording import Block, Recording
from emg_io.channel_selection import POSITIONS_ONLY, refuse_options
from emg_io.combining import combine
from emg_io.options import Progress, ReadOptions, positions_path
from emg_io.second_file import with_positions

_BAG = "bag.reader"
_READERS = {
    rb"\x89MCAP|SQLite format 3": _BAG,
    rb"(0 {7}|\xffBIOSEMI)[^\n\t]{176}[\d ]{8}[^\n\t]{64}": "formats.edf",
    rb"[\x01-\x08]P": "formats.c3d",
    rb"TDSm": "formats.tdms",
    rb"XDF:": "formats.xdf",
    rb"MATLAB \d\.\d MAT-file": "formats.mat",
}


def is_bag(path: Path) -> bool:
    return (path / "metadata.yaml").is_file() or any(file.suffix in (".mcap", ".db3") for file in path.iterdir())


def open_file(path: Path, options: ReadOptions, progress: Progress) -> Recording:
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
        options, rate_hz=options.positions_rate_hz, pick=POSITIONS_ONLY, rename=(), label_column="", topic=""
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
        parts = importlib.import_module(f"{__package__}.{reader}").open_parts(path, options, progress)
    return [_with_named_errors(part, path) for part in parts]


def _reader_of(path: Path) -> str:
    with path.open("rb") as file:
        start = file.read(256)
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
