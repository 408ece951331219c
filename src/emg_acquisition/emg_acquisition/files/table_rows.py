"""Parses a table's rows, and names the line and cell of whatever is wrong with them."""

import csv
import math
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from emg_acquisition.files.cell_text import unescape_cell
from emg_acquisition.files.table_header import TEXT_COLUMNS, TableHeader
from emg_core.arrays import Floats, Integers, Texts, runs
from emg_core.errors import MyographError, MyographWarning

_MISSING = {"", "na", "n/a", "#n/a", "null"}


@dataclass(frozen=True)
class Rows:
    line_numbers: Integers
    numbers: dict[int, Floats]  # by column
    texts: dict[str, Texts]  # by name

    def __len__(self) -> int:
        return len(self.line_numbers)


def parse_rows(lines: Sequence[str], first_line_number: int, header: TableHeader) -> Rows:
    # numpy's parser is several times faster, but knows no empty cell and words its errors for programmers.
    rows = _parse_clean(lines, first_line_number, header) or _parse_any(lines, first_line_number, header)
    for column in rows.texts.values():
        for start, end in runs(column):
            text = column[start]
            column[start:end] = unescape_cell(text.strip() if header.padded or text.isspace() else text)
    return rows


def _parse_clean(lines: Sequence[str], first_line_number: int, header: TableHeader) -> Rows | None:
    if header.decimal_comma or not lines[0].strip():
        return None
    numeric = header.number_columns
    row_type = np.dtype([(str(i), np.float64 if i in numeric else object) for i in range(len(header.names))])
    try:
        table: NDArray[Any] = np.loadtxt(
            lines, row_type, comments=None, delimiter=header.delimiter, quotechar='"', ndmin=1
        )
    except ValueError:
        return None
    if len(table) != len(lines):
        return None
    return Rows(
        first_line_number + np.arange(len(lines)),
        {column: table[str(column)] for column in numeric},
        {name: table[str(header.reserved[name])].copy() for name in TEXT_COLUMNS if name in header.reserved},
    )


def _parse_any(lines: Sequence[str], first_line_number: int, header: TableHeader) -> Rows:
    line_numbers, rows = [], []
    width = len(header.names)
    needed = max(i for i, name in enumerate(header.names) if name) + 1
    reader = csv.reader(lines, delimiter=header.delimiter, skipinitialspace=header.padded, strict=not header.padded)
    try:
        for cells in reader:
            line_number = first_line_number + reader.line_num - 1
            if not any(cell.strip() for cell in cells):
                continue
            if len(cells) < needed and not lines[reader.line_num - 1].endswith("\n"):
                warnings.warn(f"line {line_number} is cut off, and was left out", MyographWarning, stacklevel=1)
            elif len(cells) < needed or any(cell.strip() for cell in cells[width:]):
                raise MyographError(
                    f"line {line_number} has {len(cells)} cells, but the header has {width}; mend or delete it"
                )
            else:
                line_numbers.append(line_number)
                rows.append(cells)
    except csv.Error as error:
        raise MyographError(
            f"line {first_line_number + reader.line_num - 1} is malformed ({error}); mend or delete it"
        ) from None
    return Rows(
        np.array(line_numbers, np.int64),
        {
            column: np.array(
                [_number(cells[column], header, column, n) for cells, n in zip(rows, line_numbers, strict=True)]
            )
            for column in header.number_columns
        },
        {
            name: np.array([cells[header.reserved[name]] for cells in rows], object)
            for name in TEXT_COLUMNS
            if name in header.reserved
        },
    )


def _number(cell: str, header: TableHeader, column: int, line_number: int) -> float:
    text = cell.strip().replace("−", "-")
    if text.lower() in _MISSING:
        return math.nan
    # Beside decimal commas a point would mark thousands, and Python's float() would take "1_0" for ten.
    if "_" not in text and not (header.decimal_comma and "." in text):
        try:
            return float(text.replace(",", ".") if header.decimal_comma else text)
        except ValueError:
            pass
    raise MyographError(
        f"line {line_number} has {cell!r:.40} in the column {header.names[column]}, which is not a plain number; "
        "mend the cell, or delete the column"
    )
