"""Parses a table's rows piece by piece, each by the fastest parser that is sure of it."""

import os
from collections import deque
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor

import numpy as np

from emg_core.arrays import Floats, Integers, Texts
from emg_io.options import Progress
from emg_io.table import sections
from emg_io.table.plan import Plan
from emg_io.table.quick import Parsed, pandas_pays, parse_quickly
from emg_io.table.rows import RowFormat, RowSplitter, numbers_of
from emg_io.table.text import TableText

# Small enough that parsing a piece does not stall a replay.
_PIECE_CHARS = 1 << 18
# pandas takes milliseconds to start on a piece, but lets other threads run while it parses.
_PANDAS_PIECE_CHARS = 3 << 20
_THREADS = min(4, os.cpu_count() or 1)
_TAIL_LINES = 50
_USUAL_PACKING_RATIO = 3

Rows = tuple[Integers, Floats, list[Texts]]  # line numbers, numeric columns, text columns


def parse_rows(text: TableText, plan: Plan, form: RowFormat, progress: Progress) -> Iterator[Rows]:
    """Yield the rows piece by piece, as their line numbers, their numbers (rows, columns) and their text columns."""
    splitter = RowSplitter(str(text.path), form)
    if pandas_pays(size := text.size * (_USUAL_PACKING_RATIO if text.packed else 1)):
        chars = min(_PANDAS_PIECE_CHARS, size // _THREADS + 2 * _PIECE_CHARS)
        pieces = _parsed_ahead(_pieces(text, plan, chars), form)
    else:
        pieces = ((*piece, None) for piece in _pieces(text, plan, _PIECE_CHARS))
    line = plan.first_line
    for piece, share, parsed_whole in pieces:
        for part in [piece] if parsed_whole else _small_parts(piece):
            if parsed := parsed_whole or parse_quickly(part, form, with_pandas=False):
                splitter.samples_follow(line + len(parsed[0]))
                yield line + np.arange(len(parsed[0])), *parsed
                line += len(parsed[0])
                continue
            lines, rows = splitter.split(part, line)
            cells = [np.array([row[i] for row in rows], object) for i in form.texts]
            yield np.array(lines, np.int64), numbers_of(rows, lines, form), cells
            line += part.count("\n")
        progress(share)
    splitter.finish()


def _pieces(text: TableText, plan: Plan, chars: int) -> Iterator[tuple[str, float]]:
    """The text below the header. A last line without its end may be cut off, which the lines before it can show."""
    skipped = 0
    for line, piece, share in sections.within(text.pieces(chars), plan.section, text.first_line):
        if (left := plan.first_line - line - skipped) > 0:
            *header, piece = piece.split("\n", left)
            skipped += len(header)
        if not piece.endswith("\n"):
            head, *tail = piece.rsplit("\n", _TAIL_LINES)
            if len(tail) == _TAIL_LINES and not ('"' in head and head.count('"') % 2):
                yield f"{head}\n", share
                piece = "\n".join(tail)
        if piece:
            yield piece, share


def _parsed_ahead(pieces: Iterator[tuple[str, float]], form: RowFormat) -> Iterator[tuple[str, float, Parsed | None]]:
    waiting: deque[tuple[str, float, Future[Parsed | None]]] = deque()
    pool = ThreadPoolExecutor(_THREADS)
    try:
        while True:
            while len(waiting) <= _THREADS and (piece := next(pieces, None)):
                waiting.append((*piece, pool.submit(parse_quickly, piece[0], form, True)))
            if not waiting:
                return
            text, share, parsed = waiting.popleft()
            yield text, share, parsed.result()
    finally:
        pool.shutdown(wait=False, cancel_futures=True)


def _small_parts(piece: str) -> Iterator[str]:
    start = end = 0
    while end < len(piece):
        end = piece.find("\n", end + _PIECE_CHARS) + 1 or len(piece)
        if end == len(piece) or not piece.count('"', start, end) % 2:
            yield piece[start:end]
            start = end
