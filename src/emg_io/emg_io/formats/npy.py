"""Reads NumPy's .npy and .npz files. Pickled objects in them are never loaded, since that could run code."""

import math
import warnings
import zipfile
from pathlib import Path
from typing import IO, Any

import numpy as np

from emg_core.errors import MyographError, listing
from emg_core.recording import Recording
from emg_io.formats.library import parsing
from emg_io.formats.signals import parts_of
from emg_io.formats.variables import as_variable, signals_in
from emg_io.limits import check_unpacked_size
from emg_io.options import Progress, ReadOptions


def open_parts(path: Path, options: ReadOptions, progress: Progress) -> list[Recording]:
    """Open the arrays as if they were the variables of a MAT file. The one array of an .npy file is named `emg`."""
    size = path.stat().st_size
    with parsing(path, "NumPy"), path.open("rb") as file:
        if file.read(2) == b"PK":
            with zipfile.ZipFile(file) as archive:
                members = [member for member in archive.infolist() if member.filename.endswith(".npy")]
                check_unpacked_size(sum(member.file_size for member in members), size)
                found = {m.filename.removesuffix(".npy"): _read(archive.open(m), m.file_size) for m in members}
        else:
            check_unpacked_size(size, size)
            only = _read(file, size)
            found = only if isinstance(only, dict) else {"emg": only}
        pickled = [name for name, value in found.items() if value is None]
        if pickled and all(np.size(value) < 2 for value in found.values()):
            raise MyographError("it holds pickled objects, which are never loaded; save plain arrays of numbers")
        if pickled:
            warnings.warn(f"{listing(pickled)} hold pickled objects, and were left out", stacklevel=1)
        signals = signals_in({name: value for name, value in found.items() if value is not None}, options)
    return parts_of(path, signals, options, progress)


def _read(file: IO[bytes], size: int) -> Any:
    """Return the array as a variable, or None if it is pickled. Its stated shape is checked before memory is taken."""
    npy = np.lib.format
    with file:
        file.seek(0)
        shape, _, dtype = (npy.read_array_header_1_0 if npy.read_magic(file)[0] == 1 else npy.read_array_header_2_0)(
            file
        )
        if dtype.hasobject:
            return None
        if math.prod(shape) * max(1, dtype.itemsize) > size:
            raise MyographError("it is cut off; copy it again")
        file.seek(0)
        return as_variable(npy.read_array(file, allow_pickle=False))
