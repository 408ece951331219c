"""Finds a table's header and dialect, and what each column means."""

import csv
import itertools
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from emg_acquisition.files.cell_text import unescape_cell
from emg_core.errors import MyographError
from emg_core.layout import Channel, kind_from_name
from emg_core.recording import AXES
from emg_core.units import unit_factor

TEXT_COLUMNS = ("trial", "label")
_SI_UNITS = {"time": "s", **dict.fromkeys(AXES, "m")}
RESERVED = (*TEXT_COLUMNS, *_SI_UNITS)

_DELIMITERS = ",;\t|"
_NAME_AND_UNIT = re.compile(r"(.*?\S)\s*(?:\(([^()]*)\)|\[([^\[\]]*)\])", re.DOTALL)
_FULL_WIDTH_BRACKETS = str.maketrans("\uff08\uff09\uff3b\uff3d", "()[]")
_NUMBER = re.compile(r"[+−-]?[\d.,]*\d([eE][+-]?\d+)?")
_UNNAMED = re.compile(r"(Unnamed: \d+)?")  # how pandas saves its index


@dataclass(frozen=True)
class TableHeader:
    line_number: int
    delimiter: str
    decimal_comma: bool
    padded: bool  # cells have spaces around them that are not part of their text
    names: tuple[str, ...]  # of every column; empty for one that is skipped
    reserved: dict[str, int]  # the column of each of RESERVED that is there
    si_factors: dict[str, float]  # takes time to seconds and positions to metres
    channels: dict[int, Channel]

    @property
    def number_columns(self) -> list[int]:
        return [i for i, name in enumerate(self.names) if name and name not in TEXT_COLUMNS]


def split_name(cell: str) -> tuple[str, str]:
    """`biceps (mV)` as name and unit."""
    cell = unescape_cell(cell.strip())
    match = _NAME_AND_UNIT.fullmatch(cell.translate(_FULL_WIDTH_BRACKETS))
    return (match[1], (match[2] or match[3] or "").strip()) if match else (cell, "")


def read_header(lines: Sequence[str]) -> TableHeader:
    """The header among a table's first lines. A title or notes may stand above it."""
    splits = {delimiter: [_split(line, delimiter) for line in lines] for delimiter in _DELIMITERS}
    for find in (_row_naming_time, _row_above_numbers):
        found = {delimiter: index for delimiter, rows in splits.items() if (index := find(rows)) is not None}
        if found:
            delimiter = max(found, key=lambda d: len(splits[d][found[d]]))
            index, rows = found[delimiter], splits[delimiter]
            return _interpret(index + 1, delimiter, rows[index], rows[index + 1 :])
    raise MyographError("no header was found; start the table with a row of column names, such as time,emg1,emg2")


def _split(line: str, delimiter: str) -> list[str]:
    try:
        return next(csv.reader([line], delimiter=delimiter), [])
    except csv.Error:
        return []


def _has_number(row: list[str]) -> bool:
    return any(_NUMBER.fullmatch(cell.strip()) for cell in row)


def _row_naming_time(rows: list[list[str]]) -> int | None:
    named = [i for i, row in enumerate(rows) if len(row) > 1 and "time" in (split_name(c)[0].lower() for c in row)]
    # A note such as "Time,12:30" may stand above the header, which is the wider and the later one.
    return max(named, key=lambda i: (sum(bool(cell.strip()) for cell in rows[i]), i), default=None)


def _row_above_numbers(rows: list[list[str]]) -> int | None:
    filled = [i for i, row in enumerate(rows) if any(cell.strip() for cell in row)]
    for index, below in itertools.pairwise(filled):
        if _has_number(rows[below]) and len(rows[below]) == len(rows[index]):
            return None if _has_number(rows[index]) else index
    return None


def _interpret(line_number: int, delimiter: str, cells: list[str], rows: list[list[str]]) -> TableHeader:
    names, reserved, si_factors, channels = [], {}, {}, {}
    for column, cell in enumerate(cells):
        name, unit = split_name(cell)
        if _UNNAMED.fullmatch(name):
            if column and any(row[column:] and row[column].strip() for row in rows):
                raise MyographError(f"column {column + 1} has values but no name on line {line_number}; name it")
            name = ""
        elif name.lower() in RESERVED:
            name = name.lower()
            reserved[name] = column
        else:
            channels[column] = Channel(name, kind_from_name(name), unit)
        if name in _SI_UNITS:
            if (factor := unit_factor(unit, _SI_UNITS[name])) is None:
                raise MyographError(f"the column {name} is in {unit!r}; give it in {_SI_UNITS[name]}")
            si_factors[name] = factor
        names.append(name)
    if repeated := [name for name, count in Counter(names).items() if name and count > 1]:
        raise MyographError(f"more than one column is named {repeated[0]!r}; give each its own name")
    numbers = [cell.strip() for row in rows for cell, name in zip(row, names, strict=False) if name not in TEXT_COLUMNS]
    padded = any(cell != cell.strip() for cell in cells)
    return TableHeader(
        line_number,
        delimiter,
        _uses_decimal_comma(numbers),
        padded,
        tuple(names),
        reserved,
        si_factors,
        channels,
    )


def _uses_decimal_comma(cells: list[str]) -> bool:
    with_comma = [cell for cell in cells if "," in cell and _NUMBER.fullmatch(cell)]
    if not with_comma or sum("." in cell for cell in cells) > len(with_comma):
        return False
    if all(re.fullmatch(r"[+-]?[1-9]\d{0,2},\d{3}", cell) for cell in with_comma):
        raise MyographError(f"the comma in {with_comma[0]!r} may mark decimals or thousands; save numbers with a point")
    return True
