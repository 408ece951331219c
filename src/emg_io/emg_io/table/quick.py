"""Parses regular rows with a library, many times faster. Whatever is in doubt is left to `rows`."""

import functools
import importlib.metadata
import io
import re
import sys
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from emg_core.arrays import Floats, Texts
from emg_io.table.cells import SPACES
from emg_io.table.rows import RowFormat

# Below this size, importing pandas takes longer than it saves.
_PANDAS_PAYS_BYTES = 24 << 20

Parsed = tuple[Floats, list[Texts]]


def pandas_pays(file_bytes: int) -> bool:
    """Tell whether pandas would parse a table of this size sooner than numpy, and as exactly."""
    return (file_bytes > _PANDAS_PAYS_BYTES or "pandas" in sys.modules) and _pandas_is_exact()


def parse_quickly(text: str, form: RowFormat, with_pandas: bool) -> Parsed | None:
    """Return the numeric and the text columns, or None unless every line is a whole and regular row."""
    first = text[: text.find("\n")]
    width = len(first.split()) if form.delimiter == SPACES else re.sub(r'"[^"]*"', "", first).count(form.delimiter) + 1
    if form.time_of_day is not None or "\0" in text or not first.strip() or not text.endswith("\n"):
        return None
    if width < max(form.needed, max((*form.numeric, *form.texts)) + 1):
        return None
    if form.padded and form.texts and not with_pandas and ' "' in text and form.delimiter != SPACES:
        return None  # numpy knows a quote only at the very start of a cell
    if form.decimal_comma:
        if "." in text or form.delimiter == "," or (form.texts and not with_pandas):
            return None
        text = text if with_pandas else text.replace(",", ".")
    margin = [] if form.has_margin else list(range(len(form.names), width))
    with suppress(ValueError, OverflowError, LookupError):
        parse = _with_pandas if with_pandas and form.delimiter != SPACES else _with_numpy
        numbers, texts = parse(text, form, width, [*form.texts, *margin])
        filled_margin = any(str(cell).strip() for column in texts[len(form.texts) :] for cell in set(column))
        if not filled_margin:
            return numbers, texts[: len(form.texts)]
    return None


def _with_numpy(text: str, form: RowFormat, width: int, texts: list[int]) -> Parsed:
    lines = text.split("\n")[:-1]
    numeric = set(form.numeric)
    row_type = np.dtype([(str(i), "f8" if i in numeric else "O" if i in texts else "U1") for i in range(width)])
    delimiter = None if form.delimiter == SPACES else form.delimiter
    table: Any = np.loadtxt(lines, row_type, comments=None, delimiter=delimiter, quotechar='"', ndmin=1)
    if len(table) != len(lines):
        raise ValueError("a line is empty")
    numbers = np.array([table[str(i)] for i in form.numeric]).T
    return numbers, [table[str(i)].copy() for i in texts]


def _with_pandas(text: str, form: RowFormat, width: int, texts: list[int]) -> Parsed:
    import pandas

    numeric = set(form.numeric)
    table = pandas.read_csv(
        io.BytesIO(text.encode()),
        sep=form.delimiter,
        header=None,
        dtype=dict.fromkeys(texts, object),  # naming the type of every column is slower than checking it
        decimal="," if form.decimal_comma else ".",
        keep_default_na=False,
        na_values={i: ["", "nan", "NaN"] for i in numeric} if form.has_empty_cells else None,
        na_filter=form.has_empty_cells,
        skipinitialspace=form.padded,
        skip_blank_lines=False,
        low_memory=False,
    )
    columns = {i: table[i].to_numpy() for i in {*numeric, *texts, width - 1}}
    if any(columns[i].dtype.kind not in "fiu" for i in numeric):
        if form.has_empty_cells:
            raise ValueError("a cell is no number")
        return _with_pandas(text, replace(form, has_empty_cells=True), width, texts)
    numbers = np.array([columns[i] for i in form.numeric], float).T
    # pandas fills a short or empty row without a word, and either leaves the last column empty.
    last = columns[width - 1]
    if table.shape[1] != width or ('"' in text and len(numbers) != text.count("\n")):
        raise ValueError("a cell spans lines")
    if np.isnan(last).any() if last.dtype.kind in "fiub" else not all(isinstance(c, str) and c for c in set(last)):
        is_ragged = text.count(form.delimiter) != len(numbers) * (width - 1) or '"' in text
        if is_ragged or re.search(rf"(?m)^[ {re.escape(form.delimiter)}]*\n", text):
            raise ValueError("a row is short or empty")
    return numbers, [columns[i].copy() for i in texts]


@functools.cache
def _pandas_is_exact() -> bool:
    """Before 3.1, its fast parser gets the last digit of some numbers wrong."""
    with suppress(importlib.metadata.PackageNotFoundError):
        return tuple(map(int, re.findall(r"\d+", importlib.metadata.version("pandas"))[:2])) >= (3, 1)
    return False
