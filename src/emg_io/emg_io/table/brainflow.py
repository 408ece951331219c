"""Names the columns of the tables that BrainFlow saves, which have no header.

Every board's rows start with a packet counter and its electrodes, and end with the Unix time and, except in early
versions, a marker. The place of the time tells the boards apart.
"""

import re
from dataclasses import dataclass

import numpy as np

from emg_io.table.columns import Column, Header
from emg_io.table.first_values import values_of


@dataclass(frozen=True)
class _Board:
    electrodes: int
    has_accelerometer: bool  # in the three columns after the electrodes
    rates_hz: tuple[int, ...]
    unit: str = "uV"


# By the index of the time column, as BoardShim.get_board_descr gives them.
_BOARDS = {
    2: _Board(1, False, (1000,)),  # Callibri
    3: _Board(2, False, (500,), ""),  # gForce Dual
    6: _Board(4, False, (250,)),  # Explore
    9: _Board(8, False, (500,), ""),  # gForce Pro
    10: _Board(8, False, (250,)),  # Explore
    13: _Board(4, True, (200,)),  # Ganglion
    22: _Board(8, True, (250, 1000)),  # Cyton
    30: _Board(16, True, (125, 250, 1000)),  # Cyton with Daisy, and the synthetic board
}


def name_brainflow_columns(header: Header, rows: list[list[str]]) -> bool:
    """If the rows are a known board's, name the columns as the live source does, and return True."""
    first = [cell.strip() for cell in rows[0] if cell.strip()]
    time = next((i for i in _BOARDS if len(first) - i in (1, 2) and re.fullmatch(r"[12]\d{9}(\.\d+)?", first[i])), None)
    if time is None:
        return False
    counter, stamps_s, last = (values_of([row[i] for row in rows]) for i in (0, time, len(first) - 1))
    board, has_marker = _BOARDS[time], np.mean(last == 0) > 0.9
    # Few columns with a counter and a time could be anybody's, so the small boards must show their marker too.
    is_whole = has_marker or (len(first) == time + 1 and board.has_accelerometer)
    if not is_whole or np.modf(counter)[0].any() or (counter < 0).any():
        return False
    columns = [Column("sample"), *(Column(f"emg{i + 1}", board.unit) for i in range(board.electrodes))]
    columns += [Column(f"acc_{axis}") for axis in "xyz" * board.has_accelerometer]
    columns += [Column(f"aux_{i + 1}") for i in range(len(columns), time)]
    header.columns[: len(first)] = [*columns, Column("timestamp", "s"), Column("marker", kind="aux")][: len(first)]
    # The stamps are those of arrival, which are too uneven to give a rate but do tell the board's few rates apart.
    span_s = stamps_s[-1] - stamps_s[0]
    header.rate_hz = next((float(hz) for hz in board.rates_hz if abs(span_s * hz - len(rows)) < 0.15 * len(rows)), 0.0)
    header.named = True
    return True
