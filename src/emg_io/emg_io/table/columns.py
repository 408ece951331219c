"""Reads a table's header: each column's name, unit and rate, over as many rows as they take."""

import re
from collections import Counter
from dataclasses import dataclass, field

from emg_core.units import base_unit, unit_symbol
from emg_io.limits import MOST_HEADING_CHARS
from emg_io.names import guess_kind, is_reserved, is_unit, split_heading, time_unit_of
from emg_io.table.notes import rate_in, stated_rate_hz, stated_unit
from emg_io.table.outline import Outline

_UNNAMED = re.compile(r"Unnamed: \d+")  # how pandas saves its index


@dataclass
class Column:
    """Holds what the header says about one column."""

    name: str = ""
    unit: str = ""
    kind: str = ""  # where the file states it
    rate_hz: float = 0.0  # where it is the column's own, so that its values fill the rows from the top
    count: int = 0  # of its values, where the file states it


@dataclass
class Header:
    """Describes a table's columns. It takes `line_count` lines, and is `named` if one of them names the columns."""

    columns: list[Column]
    line_count: int
    rate_hz: float
    named: bool
    is_export: bool = False  # a known program chose the names, so that their words tell the kinds
    has_margin: bool = False  # cells to the right of the columns are no samples
    repeated_notes: set[str] = field(default_factory=set)  # first cells of lines that must not change further down


def read_header(outline: Outline) -> Header:
    """Read the columns' names and units, and the rate, from the lines above the samples."""
    names_row = outline.names_row
    notes, above = outline.notes[:names_row], outline.rows[:names_row]
    notes = [note[:MOST_HEADING_CHARS] for note in notes]
    rate_hz = stated_rate_hz(notes, above, outline.delimiter)
    if names_row is None:
        return Header([Column() for _ in outline.first_row], len(outline.notes), rate_hz, named=False)

    cells = list(outline.rows[names_row])
    cells[0] = re.sub(r"^(#|%|//) *(?=\S)", "", cells[0])
    for i, cell in enumerate(above[-1][: len(cells)] if above else ()):
        if not cells[i] and is_reserved(*split_heading(cell)[:2]):
            cells[i] = cell
    columns = [_column(cell) for cell in cells]
    for row in outline.rows[names_row + 1 :]:
        _describe(columns, row)
    _tell_apart(columns, cells, above)
    if unit := stated_unit(notes, above):
        for column in columns:
            is_axis = re.search(r"(?i)(\b|_)[xyz]\d*$", column.name)
            is_emg = guess_kind(column.name, "") == "emg" and not is_reserved(column.name)
            if not column.unit and (is_axis if base_unit(unit) == "m" else is_emg and base_unit(unit) != "s"):
                column.unit = unit
    return Header(columns, len(outline.notes), rate_hz, True, repeated_notes={outline.rows[names_row][0]})


def groups_in(row: list[str], width: int) -> list[str]:
    """Return the group of each column, from a row in which a cell also stands for the empty ones to its right."""
    groups = [""]
    for cell in (row + [""] * width)[:width]:
        groups.append(cell or groups[-1])
    return groups[1:]


def _column(cell: str) -> Column:
    name, unit, kind = split_heading(cell)
    if not kind and (rate_hz := rate_in(unit)):
        name, unit, _ = split_heading(name)
        return Column(name, unit, rate_hz=rate_hz)
    return Column("" if _UNNAMED.fullmatch(name) else name, unit, kind)


def _describe(columns: list[Column], row: list[str]) -> None:
    """Take what a row between the names and the samples says."""
    cells = [cell.strip("()[] ") if cell.startswith(("(", "[")) else cell for cell in row[: len(columns)]]
    holds_units = any(is_unit(cell) and unit_symbol(cell) for cell in cells)
    for column, cell in zip(columns, cells, strict=False):
        if rate_hz := rate_in(cell):
            column.rate_hz = rate_hz
        elif holds_units and not column.unit and not re.fullmatch(r"(?i)units?:?", cell):
            column.unit = unit_symbol(cell.rstrip("*"))


def _tell_apart(columns: list[Column], cells: list[str], above: list[list[str]]) -> None:
    """Equal names get the device or marker that a row above gives them, or else keep their brackets."""

    def repeated(names: list[str]) -> list[int]:
        counts = Counter(names)
        return [
            i for i, c in enumerate(columns) if c.name and counts[names[i]] > 1 and time_unit_of(c.name, c.unit) is None
        ]

    equal = repeated([column.name for column in columns])
    for row in reversed(above[-3:] if equal else ()):
        names = [f"{group} {c.name}".strip() for group, c in zip(groups_in(row, len(columns)), columns, strict=True)]
        if not repeated(names):
            for i in equal:
                columns[i].name = names[i]
            return
    if equal and not repeated(cells) and not any(is_unit(columns[i].unit) for i in equal):
        for i in equal:
            columns[i].name, columns[i].unit = cells[i], ""
