"""Names the columns of a table that has no names, by their values."""

from emg_io.clock import counter_wrap, rises_evenly
from emg_io.options import ReadOptions
from emg_io.table.cells import time_of_day_s
from emg_io.table.columns import Header
from emg_io.table.first_values import first_filled, values_of


def name_columns(header: Header, rows: list[list[str]], is_numeric: list[bool], options: ReadOptions) -> list[int]:
    """Name the header's columns in place, and return those that hold times of an unknown unit."""
    times: list[int] = []
    count = 0
    for i, column in enumerate(header.columns):
        if not (cells := first_filled(rows, i)):
            continue
        values = values_of(cells)
        may_be_time = (not count or values[0] > 1e9) and len(header.columns) > 1 and rises_evenly(values)
        if not is_numeric[i] or options.label_column == str(i + 1):
            column.name = "time" if time_of_day_s(cells[0]) is not None else f"column{i + 1}"
        elif (
            not count
            and (not i or (header.columns[i - 1].name == "time" and not times))
            and len(values) > 20
            and counter_wrap(values) is not None
            and not options.time_unit.endswith("s")
        ):
            column.name = "sample"
        elif may_be_time and rises_evenly(values_of([row[i] for row in rows])):  # an envelope rises only for a while
            column.name = "time"
            times.append(i)
        else:
            count += 1
            column.name = f"emg{count}"
    return times
