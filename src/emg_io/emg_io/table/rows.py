"""Splits a table's rows into cells, and names the line and the cause of whatever is wrong with them."""

import csv
import io
import math
import re
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from emg_core.arrays import Floats
from emg_core.errors import MyographError, MyographWarning
from emg_io.limits import MOST_LINES_WITHOUT_SAMPLES
from emg_io.table.cells import SPACES, is_formula_error, is_number, number, split_line, time_of_day_s


@dataclass(frozen=True)
class RowFormat:
    """Says how a table's rows are written, and which of their cells are to be read."""

    delimiter: str
    names: Sequence[str]  # of every column
    needed: int  # cells that a row must have
    numeric: Sequence[int] = ()  # the columns to read as numbers
    texts: Sequence[int] = ()  # and as text
    time_of_day: int | None = None  # the one of `numeric` that is written as 12:00:53.3
    needs_time: bool = True  # else a time of day only shows pauses, and one that is garbled is passed over
    decimal_comma: bool = False
    padded: bool = False  # blanks before a cell are not part of its text
    aligned: bool = False  # nor are those after it
    has_margin: bool = False
    has_empty_cells: bool = False  # as far as the first rows and the header show
    # The header's lines by their first cell, since some programs write them again. True where they must not change.
    notes: dict[str, tuple[list[str], bool]] = field(default_factory=dict)


class RowSplitter:
    """Splits text into rows, and leaves out blanks, comments, repeated headers, a footer and a row that is cut off."""

    def __init__(self, name: str, form: RowFormat) -> None:
        self._name = name
        self._form = form
        self._footer: MyographError | None = None  # text is a footer unless samples follow it
        self._footer_line = 0
        self._last_row_line = 0

    def split(self, text: str, first_line: int) -> tuple[list[int], list[list[str]]]:
        """Return the line number and the cells of each row of samples in the text."""
        form, width = self._form, len(self._form.names)
        numbers: list[int] = []
        rows: list[list[str]] = []
        previous: list[str] = []
        self._last_row_line = self._last_row_line or first_line
        open_line = first_line + text.count("\n")  # lacks its line end
        for line, cells in self._lines(text.rstrip("\0\x1a"), first_line):
            if not any(is_number(cell.strip()) for cell in cells[:1]) and self._is_no_row(line, cells):
                if line - self._last_row_line > MOST_LINES_WITHOUT_SAMPLES:
                    self.samples_follow(line)
                    raise MyographError(
                        f"over {MOST_LINES_WITHOUT_SAMPLES} lines up to line {line} are empty; delete them"
                    )
                continue
            self.samples_follow(line)
            if line == open_line and self._is_cut_off(cells, previous, rows):
                message = f"{self._name}: line {line} is cut off, and was left out"
                warnings.warn(message, MyographWarning, stacklevel=1)
                continue
            extra = "".join(cells[width:]).strip()
            if len(cells) < form.needed or (extra and not form.has_margin and not extra.startswith("#")):
                raise MyographError(
                    f"line {line} has {len(cells)} cells, but the header has {width}; mend or delete it"
                )
            previous = cells
            numbers.append(line)
            rows.append(cells + [""] * (width - len(cells)))
        return numbers, rows

    def samples_follow(self, last_line: int) -> None:
        """Note that samples reach to this line. Any text among them was then no footer, and is refused."""
        if self._footer:
            raise self._footer
        self._last_row_line = last_line

    def finish(self) -> None:
        """Warn of a footer, once the whole table has been read."""
        if self._footer:
            message = f"{self._name}: the text from line {self._footer_line} on holds no samples, and was left out"
            warnings.warn(message, MyographWarning, stacklevel=1)

    def _lines(self, text: str, first_line: int) -> Iterator[tuple[int, list[str]]]:
        form = self._form
        if form.delimiter == SPACES:
            yield from enumerate((split_line(line, SPACES) for line in text.split("\n")), first_line)
            return
        reader = csv.reader(
            io.StringIO(text), delimiter=form.delimiter, skipinitialspace=form.padded, strict=not form.padded
        )
        try:
            for cells in reader:
                yield first_line + reader.line_num - 1, cells
        except csv.Error as error:
            line = first_line + reader.line_num - 1
            if text.endswith("\n") or text.rpartition("\n")[2].count('"') % 2 == 0:
                raise MyographError(f"line {line} is malformed ({error}); mend or delete it") from None
            warnings.warn(f"{self._name}: line {line} is cut off, and was left out", MyographWarning, stacklevel=1)

    def _is_no_row(self, line: int, cells: list[str]) -> bool:
        filled = [cell.strip() for cell in cells if cell.strip()]
        if not filled or is_formula_error(filled[0]):
            return not filled
        key, first_is_text = cells[0].strip(), 0 in self._form.texts or not self._form.numeric
        has_numbers = any(is_number(cell) or time_of_day_s(cell) is not None for cell in filled)
        if key in self._form.notes and not (
            has_numbers and (first_is_text or not key) and len(cells) >= self._form.needed
        ):
            note, is_fixed = self._form.notes[key]
            if is_fixed and filled != [cell for cell in note if cell]:
                raise MyographError(f"line {line} starts samples with another header; split the file there")
            return True
        if key.startswith(("#", "%", "//")) and number(key, False) is None and not (first_is_text and has_numbers):
            return True
        is_row = has_numbers and (len(filled) > 2 or len(cells) >= self._form.needed or not re.search(r"[:=]$", key))
        if is_row or all(number(cell, False) is not None for cell in filled) or self._is_row_without_values(cells):
            return False
        if not self._footer:
            self._footer_line = line
            self._footer = MyographError(f"line {line} has {filled[0]!r:.40} among the samples; mend or delete it")
        return True

    def _is_row_without_values(self, cells: list[str]) -> bool:
        form = self._form
        return len(cells) == len(form.names) > 1 and all(number(cells[i], False) is not None for i in form.numeric)

    def _is_cut_off(self, cells: list[str], previous: list[str], earlier: list[list[str]]) -> bool:
        form, last = self._form, len(cells) - 1
        # An editor may have trimmed the last line's trailing delimiter.
        if len(cells) < form.needed or (previous and len(cells) < min(len(previous), len(form.names) + 1) - 1):
            return True
        if len(cells) < len(previous) <= len(form.names) and last + 1 in form.numeric and previous[-1].strip():
            return True
        if last not in form.numeric or last == form.time_of_day:
            return False
        above = [row[last].strip() for row in earlier[-50:] if last < len(row)]
        if number(cells[last], form.decimal_comma) is None or (above and all(above) and not cells[last].strip()):
            return True
        decimals = [len(re.sub(r"^[^.,]*", "", cell)) for cell in (*above, cells[last].strip())]
        return len(above) >= 20 and len(set(decimals[:-1])) == 1 and decimals[-1] < decimals[0]


def numbers_of(rows: list[list[str]], lines: list[int], form: RowFormat) -> Floats:
    """Return the numeric columns as (rows, columns), or refuse the first cell that is no number."""
    values = np.empty((len(rows), len(form.numeric)))
    for place, column in enumerate(form.numeric):
        cells = [row[column] for row in rows]
        read = [time_of_day_s(cell) for cell in cells] if column == form.time_of_day else _numbers(cells, form)
        if column == form.time_of_day and not form.needs_time:
            read = [math.nan if time_s is None else time_s for time_s in read]
        if None in read:
            row = read.index(None)
            cure = "mend the cell, or leave the column out with --pick"
            if not form.decimal_comma and number(cells[row], True) is not None:
                cure = "if its comma marks decimals, give --decimal comma"
            raise MyographError(
                f"line {lines[row]} has {cells[row]!r:.40} in the column {form.names[column]}, which is not a plain "
                f"number; {cure}"
            )
        values[:, place] = read
    return values


def _numbers(cells: list[str], form: RowFormat) -> list[float | None]:
    joined = "".join(cells)
    if "_" not in joined and not (form.decimal_comma and "." in joined):
        try:
            plain = [cell.replace(",", ".") for cell in cells] if form.decimal_comma else cells
            return [float(cell) if cell.strip() else math.nan for cell in plain]
        except ValueError:
            pass
    return [number(cell, form.decimal_comma) for cell in cells]
