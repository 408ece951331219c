"""Finds what separates a table's cells, and which columns hold numbers."""

import re
from collections import Counter
from collections.abc import Sequence

from emg_core.errors import MyographError
from emg_io.limits import check_channel_count
from emg_io.table.cells import SPACES, is_number, split_line

_DELIMITERS = ("\t", ";", "|", ",", SPACES)
_SAMPLED_LINES = 24


def find_delimiter(lines: Sequence[str], decimal_comma: bool) -> tuple[str, frozenset[int]]:
    """Return the delimiter and the numeric columns, judging by the last lines, which are no header."""
    sample = list(lines[-_SAMPLED_LINES:])
    if len(lines) > _SAMPLED_LINES and all(is_number(line.strip()) for line in sample):
        # The other columns may have ended already.
        sample += [line for line in lines if re.match(r"\s*-?\d", line)][: _SAMPLED_LINES // 2]
    delimiters = [d for d in _DELIMITERS if d == SPACES or sum(d in line for line in sample) * 4 > len(sample)]
    if any(all(re.match(rf"\s*-?[\d.,]*\d *{d}", line) and "," in line for line in sample[-2:]) for d in ";\t"):
        delimiters = [d for d in delimiters if d not in (",", SPACES)] or delimiters
    elif decimal_comma and '"' not in "".join(sample):
        delimiters = [d for d in delimiters if d != ","]
    shapes = {delimiter: _shape(sample, delimiter) for delimiter in delimiters}
    delimiter = max(shapes, key=lambda d: shapes[d][0])
    if not (numeric := shapes[delimiter][1]):
        raise MyographError("there is no row of samples; a table has a row of names, then a row of numbers per sample")
    is_one_column = delimiter == SPACES and all(len(line.split()) == 1 for line in sample[-3:])
    return "\t" if is_one_column else delimiter, numeric  # the name of one column may hold a space


def _shape(lines: Sequence[str], delimiter: str) -> tuple[float, frozenset[int]]:
    """How well the delimiter splits the lines, and the columns that then hold numbers."""
    scores = Counter[frozenset[int]]()
    others = re.compile(rf"\d[{re.escape(''.join(set(_DELIMITERS) - {delimiter, SPACES}))}]|[;\t|]\s*[\d-]")
    for line in lines:
        row = split_line(line, delimiter)
        check_channel_count(len(row) if delimiter != SPACES or len(row) < 2 or is_number(row[1]) else 0)
        numeric = frozenset(i for i, cell in enumerate(row) if is_number(cell))
        texts = [cell for i, cell in enumerate(row) if cell and i not in numeric]
        if numeric and (delimiter != SPACES or len(texts) <= len(numeric)):
            worth = max(0.5, len(numeric) - sum(bool(others.search(cell)) for cell in texts))
            scores[numeric] += round(4 * worth**2) + (len(row) > 1 and delimiter != SPACES)
    return max(((score, numeric) for numeric, score in scores.items()), key=lambda s: s[0], default=(0, frozenset()))
