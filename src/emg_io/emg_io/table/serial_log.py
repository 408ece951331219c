"""Turns a log from the Arduino's serial monitor, with lines as `time -> value` or `name:value`, into a plain table."""

import re
import warnings
from collections.abc import Generator
from contextlib import closing

from emg_core.errors import MyographWarning
from emg_io.serial_lines import Fields, RowBuilder, fields_of, usual_names
from emg_io.table.text import TableText

_JUDGED_LINES = 100
_STAMP = re.compile(r"\s*(\d\d?:\d\d:\d\d[.:]\d{3}) ?-?> ?")


def as_serial_log(text: TableText, start: str) -> TableText:
    """Return the text as a table's if `start`, its first lines, shows it to be such a log, and else unchanged."""
    lines = [_parse(line) for line in start.split("\n")[:_JUDGED_LINES] if line.strip()]
    # In `a=,1,2` or `go:<tab>1<tab>2`, the name is only a label's text.
    logged = [(stamp, fields) for stamp, fields in lines if fields and (stamp or not any(map(str.isdigit, fields)))]
    # A table may have many notes such as `Gain: 1000` above its samples, but it does not repeat them.
    if len(logged) * 2 <= len(lines) or len({tuple(fields) for _, fields in logged}) * 2 > len(logged):
        return text
    return _SerialLog(text, usual_names([fields for _, fields in lines]), has_stamps=bool(logged[-1][0]))


def _parse(line: str) -> tuple[str, Fields]:
    if match := _STAMP.match(line):
        return f"{match[1][:-4]}.{match[1][-3:]}", fields_of(line[match.end() :])
    return "", fields_of(line)


class _SerialLog(TableText):
    """Each line stays in its place, so that messages name the right one. A row of names goes before them, as line 0."""

    def __init__(self, text: TableText, names: list[str], has_stamps: bool) -> None:
        vars(self).update(vars(text))
        self._names, self._has_stamps = names, has_stamps
        self._header = ["time"] * has_stamps + [f"emg{name}" if name.isdigit() else name for name in names]
        self.first_line = 1 if all(name.isdigit() for name in names) else 0

    def pieces(self, chars: int) -> Generator[tuple[str, float], None, None]:
        builder, before_first_row = RowBuilder(self._names), None
        table = [] if self.first_line else [",".join(self._header)]
        with closing(super().pieces(chars)) as pieces:
            for piece, share in pieces:
                for line in piece.removesuffix("\n").split("\n"):
                    stamp, fields = _parse(line)
                    row = builder.add(fields) if line.strip() else None
                    if row and before_first_row is None:
                        before_first_row = builder.skipped
                    table.append(",".join([stamp] * self._has_stamps + row) if row else "")
                yield "\n".join(table) + "\n", share
                table = []
        if skipped := builder.skipped - (before_first_row or 0):
            message = f"{self.path}: {skipped} lines among the samples are no whole row of them, and were left out"
            warnings.warn(message, MyographWarning, stacklevel=1)
