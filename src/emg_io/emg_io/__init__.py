"""Reads and writes recordings: tables, bags, and the files that other programs save."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from emg_core.errors import MyographError
from emg_io.options import Progress, ReadOptions

# The readers are imported on use, so that `--help` can list the reading options without loading numpy.
if TYPE_CHECKING:
    from emg_core.recording import Recording

_TABLE_ENDINGS = (".csv", ".csv.gz")


def open_recording(path: Path | str, options: ReadOptions | None = None, progress: Progress | None = None) -> Recording:
    """Open a file or a folder of any format, which is told by its content. Iterating the result reads the samples."""
    from emg_io.folder import open_folder
    from emg_io.labels import with_class_names
    from emg_io.opening import is_bag, open_file

    path, options = Path(path), options or ReadOptions()
    progress = progress or (lambda _: None)
    if (path.is_dir() and not is_bag(path)) or (options.pattern and path.is_file()):
        return open_folder(path, options, progress)
    return with_class_names(open_file(path, options, progress), path, options)


def write_recording(recording: Recording, path: Path | str) -> None:
    """Write a table (.csv, .csv.gz), a MAT file (.mat), or a bag folder where the name has no ending."""
    path = Path(path)
    if path.name.lower().endswith(_TABLE_ENDINGS):
        from emg_io.table_writer import write_table

        write_table(recording, path)
    elif path.suffix.lower() == ".mat":
        from emg_io.formats.own_mat import write_mat

        write_mat(recording, path)
    elif path.suffix[1:2].isalpha() and path.suffix != ".bag":
        raise MyographError(
            f"cannot write {path.suffix} files; name a .csv, .csv.gz or .mat file, or a folder for a bag"
        )
    else:
        from emg_io.bag.export import write_bag

        write_bag(recording, path)
