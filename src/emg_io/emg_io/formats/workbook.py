"""Reads one sheet of an Excel or OpenDocument workbook, as the table that it would be if saved as CSV."""

import csv
import datetime
import functools
import io
import warnings
import zipfile
from pathlib import Path
from typing import Any

from emg_core.errors import MyographError, MyographWarning, listing
from emg_core.recording import Recording
from emg_io.channel_selection import index_of
from emg_io.formats.library import in_a_child, library, parsing
from emg_io.limits import check_unpacked_size
from emg_io.options import Progress, ReadOptions
from emg_io.table.reader import parts_in
from emg_io.table.text import TableText

_CELL_BYTES = 32  # that the library takes for each cell of a sheet's rectangle, filled or not


def open_parts(path: Path, options: ReadOptions, progress: Progress) -> list[Recording]:
    """Open the sheet that the options name, or else the largest."""
    library("python_calamine", "workbooks")
    with parsing(path, "spreadsheet"):
        if zipfile.is_zipfile(path):
            with zipfile.ZipFile(path) as archive:
                check_unpacked_size(sum(member.file_size for member in archive.infolist()), path.stat().st_size)
        name, others, content = in_a_child(functools.partial(_load, wanted=options.sheet), path)
    if others and not options.sheet:
        message = f"{path}: the sheet {name} is read, and {listing(others)} left out; --sheet chooses another"
        warnings.warn(message, MyographWarning, stacklevel=1)
    return parts_in(TableText(path, "utf-8", content), options, progress)


def _load(path: Path, wanted: str) -> tuple[str, list[str], bytes]:
    """Return the chosen sheet's name, the names of the others that are not empty, and the chosen one as CSV."""
    calamine = library("python_calamine", "workbooks")
    with path.open("rb") as file:
        try:
            book = calamine.CalamineWorkbook.from_filelike(file)
        except calamine.PasswordError:
            raise MyographError("it is locked with a password; save it without one") from None
    names = [sheet.name for sheet in book.sheets_metadata if sheet.typ == calamine.SheetTypeEnum.WorkSheet]
    sizes = {}
    for name in [names[index_of(wanted, names, "sheet")]] if wanted else names:
        sheet = book.get_sheet_by_name(name)
        sizes[name] = sheet.height * sheet.width
        check_unpacked_size(_CELL_BYTES * sizes[name], path.stat().st_size)
    chosen = max(sizes, key=sizes.__getitem__)
    sheet = sheet if sheet.name == chosen else book.get_sheet_by_name(chosen)
    text = io.StringIO()
    text.write("\n" * (sheet.start or (0,))[0])  # so that a line in a message is the sheet's row
    csv.writer(text, lineterminator="\n").writerows(map(_cell_text, row) for row in sheet.to_python())
    return chosen, [name for name, size in sizes.items() if size and name != chosen], text.getvalue().encode()


def _cell_text(value: Any) -> str:
    if isinstance(value, datetime.timedelta):
        value = value.total_seconds()
    if isinstance(value, bool | float):  # a sheet keeps whole numbers as floats too
        return repr(float(value)).removesuffix(".0")
    return str(value)
