"""Finds a table's delimiter, its row of names, and the line at which its samples start."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from emg_core.errors import MyographError
from emg_io.names import LABEL_NAMES, is_reserved, is_unit, split_heading, time_unit_of
from emg_io.table.cells import SPACES, is_formula_error, is_number, is_text, split_line, time_of_day_s
from emg_io.table.delimiter import find_delimiter
from emg_io.table.notes import rate_in

_MOST_RULES = 3  # lines such as "-----" between the names and the samples
_QUALIFIER = re.compile(r"(?i)[(\[].*[)\]]|(un)?cal|raw|[\d.,e+-]+ ?(m?s|samples)")


@dataclass
class Outline:
    """Says how a table's lines are split, and which of them come before the samples."""

    delimiter: str
    notes: list[str]  # the lines above the samples
    rows: list[list[str]]  # the same in cells
    names_row: int | None
    first_row: list[str]  # of samples


def find_outline(lines: Sequence[str], decimal_comma: bool) -> Outline:
    """Outline a table from its first lines, the last of which show what a row of samples looks like."""
    lines = _with_quotes_closed(lines)
    filled = [line for line in lines if line.strip(" \t\n,;|")]
    delimiter, numeric = find_delimiter(filled, decimal_comma)
    starts_empty = all(line.startswith(delimiter) for line in filled[-3:])

    rows: list[list[str]] = []
    for index, line in enumerate(lines):
        rows.append(split_line(line, delimiter))
        numeric = _without_labels(numeric, rows[-1])
        if _is_samples(rows[-1], numeric) and not (starts_empty and is_text(rows[-1][0])):
            below = [split_line(following, delimiter) for following in lines[index + 1 : index + 4]]
            names_row = _names_row(rows, lines, delimiter, numeric)
            if names_row is None and _counts_columns(rows[-1], below):
                return Outline(delimiter, list(lines[: index + 1]), rows, index, below[0])
            # "Rate,1000" above the header looks like samples too, and so does a small table about the subject.
            headers = [row for row in below if _is_names(row, rows[-1], numeric)]
            if names_row is not None:
                headers = [] if _has_known_name(rows[names_row]) else list(filter(_has_known_name, headers))
            if not headers:
                break
    else:
        raise MyographError("there is no whole row of numbers; mend the first rows, or delete them")
    start = len(rows) - 1
    if names_row is None and start and len(rows[-2]) == len(rows[-1]) > 2 and _is_mostly_numbers(rows[-2], numeric):
        # Either channels are numbered, as in "ch,1,2,3", or the first row of samples has a fault.
        names_row, start = (start - 1, start) if _counts_columns(rows[-2][1:], rows[-1:], 2) else (None, start - 1)
    elif names_row is not None:
        start = next(i for i in range(names_row + 1, len(rows)) if i == start or _is_data(rows[i], numeric))
    if names_row is None and delimiter == "," and not decimal_comma and _is_one_column_of_decimals(rows, filled[-24:]):
        return find_outline(lines, True)
    return Outline(delimiter, list(lines[:start]), rows[:start], names_row, rows[-1])


def _without_labels(numeric: frozenset[int], row: Sequence[str]) -> frozenset[int]:
    """Labels and trials may be numbers in some rows and words in others."""
    if len(row) <= max(numeric) or any(map(is_number, row)):
        return numeric
    return numeric - {i for i, cell in enumerate(row) if cell.lower() in ("trial", *LABEL_NAMES)} or numeric


def _describes_columns(row: Sequence[str]) -> bool:
    """True for a row of units or rates."""
    filled = [cell for cell in row if cell]
    if filled and re.fullmatch(r"[\d.,e+-]+ s", filled[0]):
        return True  # Trigno Discover's periods share their row with the headings of its markers
    return sum(bool(is_unit(cell) or rate_in(cell) or _QUALIFIER.fullmatch(cell)) for cell in filled) * 2 > len(filled)


def _with_quotes_closed(lines: Sequence[str]) -> list[str]:
    """A quoted cell that spans lines is moved to its first line, and leaves the others empty."""
    lines = list(lines)
    odd = [i for i, line in enumerate(lines) if '"' in line and line.count('"') % 2]
    for first, last in zip(odd[::2], odd[1::2], strict=False):
        if last - first < 8 and re.search(r'(^|[,;\t|])"', lines[first]):
            lines[first : last + 1] = ["".join(lines[first : last + 1]).replace("\n", " "), *[""] * (last - first)]
    return lines


def _cells(row: Sequence[str], columns: frozenset[int]) -> list[str]:
    return [row[i] for i in columns if i < len(row)]


def _is_samples(row: Sequence[str], numeric: frozenset[int]) -> bool:
    return _is_mostly_numbers(row, numeric) and not any(map(is_text, _cells(row, numeric)))


def _is_mostly_numbers(row: Sequence[str], numeric: frozenset[int]) -> bool:
    if not row or (0 in numeric and re.match(r"[#%]|[A-Z]+_[A-Z_]+$|.*[=:]$", row[0])):
        return False
    cells = _cells(row, numeric)
    count, texts = sum(map(is_number, cells)), sum(map(is_text, cells))
    is_header = _has_known_name(cells) or "label" in map(str.lower, row)
    is_lone = count == 1 < len(numeric) and not any(row[1:]) and row[0].isdigit() and row[0] != "0"
    return count >= max(1, texts) and len(row) * 2 > max(numeric) and not is_lone and not is_header


def _is_data(row: Sequence[str], numeric: frozenset[int]) -> bool:
    """Below the names, a row with few numbers or none is still one of samples."""
    cells = [cell for cell in _cells(row, numeric) if cell]
    is_sparse = bool(cells) and all(is_number(cell) or cell.lower() == "nan" for cell in cells) and not is_text(row[0])
    is_stamped = len(row) > max(numeric) and time_of_day_s(row[0]) is not None
    return is_sparse or is_stamped or _is_faulty(row, numeric) or _is_mostly_numbers(row, numeric)


def _is_faulty(row: Sequence[str], numeric: frozenset[int]) -> bool:
    """True for `0.001,ERR,ERR`, which must be reported rather than skipped as a part of the header."""
    if len(row) <= max(numeric) or _has_known_name(_cells(row, numeric)):
        return False
    return is_number(first := row[min(numeric)]) or is_formula_error(first)


def _has_known_name(row: Sequence[str]) -> bool:
    return any(is_reserved(name, unit) and len(name) > 1 for name, unit, _ in map(split_heading, filter(is_text, row)))


def _is_names(row: Sequence[str], samples: Sequence[str], numeric: frozenset[int]) -> bool:
    filled, needed = sum(map(bool, row)), sum(map(is_number, samples))
    if _is_mostly_numbers(row, numeric) or not any(map(is_text, row)):
        return False
    if _has_known_name(row) and filled > 1:
        return filled * 2 >= needed and (len(row) >= needed or not any(cell[:1].isdigit() for cell in row))
    is_note = (
        row[0].endswith(":")
        or any(re.search(r"\w ?=", cell) for cell in row)
        or (len(row) < needed and row[0][:1] in "#%")
    )
    return filled * 2 > needed and not any(map(is_number, _cells(row, numeric))) and not is_note


def _names_row(rows: list[list[str]], lines: Sequence[str], delimiter: str, numeric: frozenset[int]) -> int | None:
    samples, described, rules = rows[-1], None, 0
    for index in reversed(range(len(rows) - 1)):
        if not any(rows[index]) or _is_data(rows[index], numeric):
            continue
        if delimiter == SPACES:
            line = lines[index].lstrip("#% \t")
            spellings = (split_line(line, SPACES), re.split(r"\s*\t\s*|\s{2,}", line.strip()), split_line(line, ","))
            rows[index] = next((row for row in spellings if len(row) == len(samples)), [line.strip()])
        row = rows[index]
        above = rows[index - 1] if index else []
        times = [i for i, cell in enumerate(above[: len(row)]) if time_unit_of(*split_heading(cell)[:2]) is not None]
        below_time = bool(times) and is_unit(row[times[0]]) and _is_names(above, samples, numeric)
        if _describes_columns(row) or below_time:
            described = index if _is_names(row, samples, numeric) else described
        elif _is_names(row, samples, numeric) and not re.fullmatch(r"[\W_]*", "".join(row)):
            return index
        elif (rules := rules + 1) > _MOST_RULES:
            break
    return described


def _counts_columns(row: Sequence[str], below: Sequence[Sequence[str]], fewest: int = 3) -> bool:
    """True for the names 0, 1, 2, … that pandas gives to columns."""
    filled = [cell for cell in row if cell]
    counted = any(filled == [str(first + i) for i in range(len(filled))] for first in (0, 1))
    return counted and len(filled) >= fewest and bool(below) and below[0] != row


def _is_one_column_of_decimals(rows: Sequence[Sequence[str]], sample: Sequence[str]) -> bool:
    has_one_name = len(rows) > 1 and len(rows[-2]) == 1
    return has_one_name and all(re.fullmatch(r"-?\d+(,\d+)?\s*", line) for line in sample[-len(sample) // 2 :])
