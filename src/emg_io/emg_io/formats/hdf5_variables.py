"""Loads an HDF5 file as nested variables, like those of an older MAT file. A MAT file of version 7.3 is HDF5 too."""

import re
from pathlib import Path
from typing import Any

import numpy as np

from emg_core.errors import MyographError
from emg_io.formats.library import in_a_child, library
from emg_io.formats.variables import Scope, as_variable
from emg_io.limits import check_unpacked_size
from emg_io.names import is_reserved

_MOST_DEPTH = 32
_LEAST_OBJECT_BYTES = 1000  # counted for each visit, so that groups that link to each other many times reach the limit


def load_variables(path: Path) -> Scope:
    """Return each group as a dict of its attributes and members. So is a dataset with attributes, around `data`."""
    library("h5py", "HDF5 files and MAT files of version 7.3")
    return in_a_child(_load, path)


def _load(path: Path) -> Scope:
    # Given a file object, the library takes no lock, which a read-only or network folder may refuse.
    with path.open("rb") as file, (h5py := library("h5py", "HDF5 files")).File(file) as root:
        return _Loader(h5py, path.stat().st_size).load(root, ())


class _Loader:
    def __init__(self, h5py: Any, file_bytes: int) -> None:
        self._h5py, self._file_bytes, self._loaded_bytes = h5py, file_bytes, 0

    def load(self, item: Any, parents: tuple[Any, ...]) -> Any:
        is_dataset = isinstance(item, self._h5py.Dataset)
        self._loaded_bytes += _LEAST_OBJECT_BYTES + (
            (item.size or 0) * max(2, item.dtype.itemsize) if is_dataset else 0
        )
        check_unpacked_size(self._loaded_bytes, self._file_bytes)
        if len(parents) > _MOST_DEPTH:
            raise MyographError(f"its groups are nested over {_MOST_DEPTH} deep; save the samples nearer to the top")
        if not (is_dataset or isinstance(item, self._h5py.Group)) or item.id in parents:
            return None
        if is_dataset and (item.external or item.is_virtual):
            raise MyographError(f"the values of {item.name} lie in other files; save them in this one")
        attributes = {name: as_variable(value) for name, value in item.attrs.items()}
        if is_dataset and ("MATLAB_class" in attributes or self._h5py.check_ref_dtype(item.dtype)):
            return self._matlab_array(item, attributes, (*parents, item.id))
        if is_dataset:
            values = as_variable(item[()])
            # Times and labels are looked for only as plain arrays.
            if not attributes or (np.ndim(values) == 1 and is_reserved(item.name.rpartition("/")[2])):
                return values
            return attributes | (values if isinstance(values, dict) else {"data": values})
        # Links to other files are not followed, and MATLAB keeps what its cells refer to under names that start with #.
        members = {
            name: self.load(item[name], (*parents, item.id))
            for name in item
            if not name.startswith("#") and isinstance(item.get(name, getlink=True), self._h5py.HardLink)
        }
        if attributes.get("pandas_type") == "frame":
            return _frame_columns(members)
        if attributes.get("pandas_type") == "frame_table":
            return _frame_columns(_as_fixed_frame(members["table"]))
        if "MATLAB_class" not in attributes:
            return attributes | members
        if members and all(
            "MATLAB_class" not in item[name].attrs and isinstance(v, list) for name, v in members.items()
        ):
            return [dict(zip(members, fields, strict=True)) for fields in zip(*members.values(), strict=True)]
        return members

    def _matlab_array(self, item: Any, attributes: Scope, parents: tuple[Any, ...]) -> Any:
        """MATLAB stores each array transposed, text as UTF-16, and cells and arrays of structures as references."""
        is_text = attributes.get("MATLAB_class") == "char"
        if attributes.get("MATLAB_empty") or "MATLAB_object_decode" in attributes:
            return "" if is_text else np.empty(0)
        values = np.asarray(item[()]).T
        if is_text:
            rows = [row.astype("<u2").tobytes().decode("utf-16-le", "replace") for row in np.atleast_2d(values)]
            return rows[0] if len(rows) == 1 else np.array(rows)
        if not self._h5py.check_ref_dtype(item.dtype):
            return as_variable(values)
        cells = [self.load(item.file[reference], parents) if reference else None for reference in values.flat]
        if "MATLAB_class" in attributes and len(cells) == 1:
            return cells[0]
        return (
            np.array(cells, object)
            if "MATLAB_class" in attributes and all(isinstance(cell, str) for cell in cells)
            else cells
        )


def _as_fixed_frame(table: Scope) -> Scope:
    """The format `table` pickles the names of a block's columns as ASCII, so they are found without loading it."""
    members = {"axis1": table["index"]}
    for name in [name for name in table if f"{name}_kind" in table and name != "index"]:
        members[f"{name}_items"] = re.findall(r"(?m)^a?V(.*)$", table[f"{name}_kind"])
        members[f"{name}_values"] = table[name]
    return members


def _frame_columns(members: Scope) -> Scope:
    """pandas keeps a table's columns in one block for each type, with their names beside it."""
    arrays = {name: value["data"] if isinstance(value, dict) else value for name, value in members.items()}
    columns = {"time": index} if (index := np.asarray(arrays.get("axis1"))).dtype.kind == "f" else {}
    for name, titles in arrays.items():
        values = np.asarray(arrays.get(name.removesuffix("_items") + "_values"))
        if name.endswith("_items") and values.size == index.size * np.size(titles):
            columns |= zip(map(str, np.ravel(titles)), values.reshape(index.size, -1).T, strict=True)
    return columns
