"""Judges a column by its first values, where its name leaves doubt."""

import numpy as np

from emg_core.arrays import Floats
from emg_core.units import base_unit
from emg_io import names
from emg_io.clock import wavers
from emg_io.table.cells import is_formula_error, is_number, is_text, number, time_of_day_s
from emg_io.table.columns import Column

_JUDGED_ROWS = 64
_MUSCLES_LIKE_CLOCKS = ("t", "ms", "index")


def first_filled(rows: list[list[str]], column: int) -> list[str]:
    """Return the first few dozen cells of a column that are not empty."""
    filled = [cell for row in rows[:_JUDGED_ROWS] if (cell := row[column].strip())]
    return filled or [cell for row in rows if (cell := row[column].strip())][:_JUDGED_ROWS]


def are_numbers(cells: list[str]) -> bool:
    """Tell whether the cells are mostly numbers."""
    return all(map(is_number, cells[: len(cells) // 2 + 1])) or sum(map(is_number, cells)) >= sum(map(is_text, cells))


def are_times_of_day(cells: list[str]) -> bool:
    """Tell whether the cells are all written like `12:00:53.3`, and seldom run backwards."""
    times_s = [time_of_day_s(cell) for cell in cells]
    return bool(cells) and None not in times_s and not wavers(np.array(times_s))


def values_of(cells: list[str]) -> Floats:
    """Return the cells' values with either decimal mark, and NaN for those that are no numbers."""
    return np.array([number(cell.replace(",", "."), False) for cell in cells], float)


def is_signal_named_like_a_clock(column: Column, cells: list[str], has_time: bool) -> bool:
    """Tell whether `T`, `MS` or `index` is a muscle. `has_time` says that another column is named `time`."""
    word, counts = names.words_of(column.name), names.is_counter(column.name)
    if not (counts or names.time_unit_of(column.name, column.unit) is not None):
        return False
    if " " in word or word in ("time", "timestamp", "subframe") or base_unit(column.unit) == "s":
        return False
    values = values_of(cells)
    if base_unit(column.unit) == "V" or wavers(values) or (counts and (np.modf(values)[0] > 0).any()):
        return True
    is_flat = len(cells) >= 20 and len(set(cells)) == 1
    return word in _MUSCLES_LIKE_CLOCKS and (is_flat or (has_time and not counts))


def is_garbled_number(cell: str) -> bool:
    """Tell whether a cell is like `1 234,5`, `0.5 mV` or `#DIV/0!`, whose column must not be dropped as text."""
    if is_formula_error(cell):
        return True
    words = cell.split()
    return is_number("".join(words).replace("'", "").strip("()-")) or (is_number(words[0]) and names.is_unit(words[-1]))
