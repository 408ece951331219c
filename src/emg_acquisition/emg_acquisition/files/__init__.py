"""Reads and writes recordings: tables and bags."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from emg_acquisition.files.options import Progress, ReadOptions
from emg_core.errors import MyographError

# The readers are imported on use, so that `--help` can list the reading options without loading numpy.
if TYPE_CHECKING:
    from emg_core.recording import Recording

_BAG_STARTS = (b"\x89MCAP", b"SQLite format 3")
_TABLE_ENDINGS = (".csv", ".csv.gz")


def open_recording(path: Path | str, options: ReadOptions | None = None, progress: Progress | None = None) -> Recording:
    """Open a table or a bag, told apart by content. The samples are read when it is iterated."""
    path, options = Path(path), options or ReadOptions()
    progress = progress or (lambda _: None)
    if not path.exists():
        raise MyographError(f"there is no recording {path}; check the path")
    if not (path.is_dir() or path.is_file()):
        raise MyographError(f"{path} is a pipe or a device; save the recording to a file first")
    if path.is_dir() or _starts_like_a_bag(path):
        from emg_acquisition.files.bag_reader import open_bag

        return open_bag(path, options, progress)
    from emg_acquisition.files.table_reader import open_table

    return open_table(path, options, progress)


def write_recording(recording: Recording, path: Path | str) -> None:
    """Write a table where the name ends in .csv or .csv.gz, and a bag folder where it has no ending."""
    path = Path(path)
    if path.name.lower().endswith(_TABLE_ENDINGS):
        from emg_acquisition.files.table_writer import write_table

        write_table(recording, path)
    elif path.suffix[1:2].isalpha() and path.suffix != ".bag":
        raise MyographError(f"cannot write {path.suffix} files; name a .csv or .csv.gz table, or a folder for a bag")
    else:
        from emg_acquisition.files.bag_export import write_bag

        write_bag(recording, path)


def _starts_like_a_bag(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(16).startswith(_BAG_STARTS)
