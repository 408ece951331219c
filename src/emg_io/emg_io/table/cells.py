"""Splits lines into cells, and reads the numbers and times in them."""

import csv
import datetime
import math
import re
from collections.abc import Iterable

from emg_core.errors import MyographError

SPACES = " "  # as a delimiter, it stands for any run of blanks

_MISSING = {"", "na", "n/a", "#n/a", "#nv", "<na>", "null", "none", "nan", "-nan", "-1.#ind", "1.#qnan", "-1.#qnan"}
_NUMBER = re.compile(r"[+−-]?(?:(?:\d[\d.,]*(?<!,)|[.,]\d+)(?:[eE][+−-]?\d+)?|[iI]nf)")
_SPACED_CELL = re.compile(r'"([^"]*)"|(\S+(?: [(\[][^)\]]{0,40}[)\]])?)')
_TIME_OF_DAY = re.compile(
    r"(?:(\d{4})[-/](\d\d)[-/](\d\d)[ T_]|\d\d?[./]\d\d?[./]\d{4} )?"
    r"(?:(\d+):)?(\d\d?):(\d\d(?:[.,]\d+)?)(?:Z|[+-]\d\d:\d\d| ?([AaPp])[Mm])?"
)


def split_line(line: str, delimiter: str) -> list[str]:
    """Return the line's cells without the blanks around them, or none if its quotes are malformed."""
    if delimiter == SPACES:
        return [quoted or plain for quoted, plain in _SPACED_CELL.findall(line)]
    try:
        return [cell.strip() for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])]
    except csv.Error:
        return []


def is_number(cell: str) -> bool:
    """Tell whether a cell looks like a number, with either decimal mark."""
    return bool(_NUMBER.fullmatch(cell))


def is_missing(cell: str) -> bool:
    """Tell whether a cell is empty, or holds a word for a missing value such as `NA`."""
    return cell.lower() in _MISSING


def is_formula_error(cell: str) -> bool:
    """Tell whether a cell is `#DIV/0!` or the like, which a spreadsheet saves in the place of a number."""
    return bool(re.fullmatch(r"#[A-Z/0]+[!?]", cell))


def is_text(cell: str) -> bool:
    """Tell whether a cell is neither a number nor a missing value."""
    return not (is_number(cell) or is_missing(cell))


def number(cell: str, decimal_comma: bool) -> float | None:
    """Return a cell's value: NaN if it is missing, and None if it is no plain number."""
    text = cell.strip().replace("−", "-")
    if is_missing(text):
        return math.nan
    # Beside decimal commas a point would mark thousands, and Python's float() would take "1_0" for ten.
    if "_" in text or (decimal_comma and "." in text):
        return None
    try:
        return float(text.replace(",", ".") if decimal_comma else text)
    except ValueError:
        return None


def time_of_day_s(cell: str) -> float | None:
    """Return a time such as `12:00:53.329` in seconds, or None. With an ISO date before it, they count from 1970."""
    if not (match := _TIME_OF_DAY.fullmatch(cell.strip())):
        return None
    try:
        days = (datetime.date(*map(int, match.groups()[:3])) - datetime.date(1970, 1, 1)).days if match[1] else 0
    except ValueError:
        return None
    hours = float(match[4] or 0) % 12 + 12 * (match[7] in "Pp") if match[7] else float(match[4] or 0)
    return days * 86400 + hours * 3600 + int(match[5]) * 60 + float(match[6].replace(",", "."))


def uses_decimal_comma(cells: Iterable[str]) -> bool:
    """Tell whether the cells mark decimals with a comma. Refuse those in which it may as well mark thousands."""
    marked = [cell for cell in cells if ("," in cell or "." in cell) and is_number(cell)]
    with_comma = [cell for cell in marked if "," in cell]
    if not with_comma or len(with_comma) < len(marked) / 2:
        return False
    if all(re.fullmatch(r"[+-]?[1-9]\d{0,2},\d{3}", cell) for cell in with_comma):
        raise MyographError(
            f"the comma in {with_comma[0]!r} may mark decimals or thousands; give --decimal comma if it marks decimals"
        )
    return True
