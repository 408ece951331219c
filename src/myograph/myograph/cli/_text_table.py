"""Prints aligned tables in the terminal."""

from collections.abc import Sequence

from emg_core.errors import printable


def print_table(headings: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
    """Print rows in aligned columns, with floats to five significant digits and a dash for an empty cell."""
    lines = [list(headings), *([_text(cell) for cell in row] for row in rows)]
    widths = [max(len(line[column]) for line in lines) for column in range(len(headings))]
    for line in lines:
        print("  ".join(cell.ljust(width) for cell, width in zip(line, widths, strict=True)).rstrip())


def _text(cell: object) -> str:
    if cell is None or cell == "":
        return "-"
    return f"{cell:.5g}" if isinstance(cell, float) else printable(str(cell))
