"""Reads the lines that a sketch prints for the Arduino's serial monitor or plotter: numbers, or `name:value` pairs."""

import re
from collections import Counter
from collections.abc import Sequence

_NUMBER = r"[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?|nan"
# A name starts with a letter. Teleplot puts > before it.
_FIELD = re.compile(rf"[\s,;|>]*(?:([^\W\d][\w.()\[\]%/ -]{{0,39}}?) *[:=]\s*)?({_NUMBER})(?:[\s,;|]+|$)")
_LONGEST_LINE = 4096

Fields = dict[str, str]  # numbers as text, by their names, or by their places from "1" where they have none


def fields_of(line: str) -> Fields:
    """Return the values in a line. A banner, a garbled line or one that names a value twice has none."""
    fields: Fields = {}
    line, position = line.strip(), 0
    while position < len(line) <= _LONGEST_LINE:
        match = _FIELD.match(line, position)
        if not match or (name := match[1] or str(len(fields) + 1)) in fields:
            return {}
        fields[name], position = match[2], match.end()
    return fields


def usual_names(lines: Sequence[Fields]) -> list[str]:
    """Return the names that make up a row, in order, judging by some lines. Those printed seldom are left out."""
    counts = Counter(name for fields in lines for name in fields)
    most = max(counts.values(), default=0)
    # The first line may have lost its start, and with it the true order.
    ordered = dict.fromkeys(name for fields in sorted(lines, key=len, reverse=True) for name in fields)
    return [name for name in ordered if counts[name] * 2 > most]


class RowBuilder:
    """Gathers lines into rows that have a value for every name. A row may be one line, or a line for each name."""

    def __init__(self, names: Sequence[str]) -> None:
        self.names = list(names)
        self.skipped = 0  # lines, or parts of rows, that were not used
        self._row: Fields = {}

    def add(self, fields: Fields) -> list[str] | None:
        """Take one line's fields, and return the row that they complete, if any."""
        known = {name: value for name, value in fields.items() if name in self.names}
        # Two lines that ran together have more unnamed numbers than a row.
        if not known or any(name.isdigit() for name in fields.keys() - known.keys()):
            self.skipped += 1
            return None
        # A row starts with its first name, so that values of two different moments are never joined.
        if self.names[0] in known:
            self.skipped += bool(self._row)
            self._row = {}
        elif not self._row or known.keys() & self._row.keys():
            self.skipped, self._row = self.skipped + 1, {}
            return None
        self._row |= known
        if len(self._row) < len(self.names):
            return None
        row, self._row = [self._row[name] for name in self.names], {}
        return row
