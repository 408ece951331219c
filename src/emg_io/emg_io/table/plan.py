"""Works out from a table's first lines how to read all of it."""

import warnings
from contextlib import closing
from dataclasses import dataclass, replace

import numpy as np

from emg_core.errors import MyographError, MyographWarning
from emg_io.channel_selection import POSITIONS_ONLY
from emg_io.limits import MOST_HEADER_LINES
from emg_io.names import is_note
from emg_io.options import ReadOptions
from emg_io.table import dialects, sections
from emg_io.table.cells import SPACES, uses_decimal_comma
from emg_io.table.columns import Header, read_header
from emg_io.table.groups import Group, find_groups
from emg_io.table.outline import Outline, find_outline
from emg_io.table.quick import pandas_pays, parse_quickly
from emg_io.table.roles import Roles, find_roles
from emg_io.table.rows import RowFormat, RowSplitter, numbers_of
from emg_io.table.text import TableText

_PROBED_LINES = 2000
_MOST_PROBED_CHARS = 8 << 20
_SPLIT_LINES = 64
_MOST_USUAL_CHANNELS = 512


@dataclass(frozen=True)
class Plan:
    """Holds all that is needed to read a table's rows: where they start, how they look and what each column is for."""

    section: str
    first_line: int  # of samples
    form: RowFormat
    roles: Roles
    groups: list[Group]
    header: Header


def make_plan(text: TableText, section: str, options: ReadOptions) -> Plan:
    """Plan the reading of a table, or of one `section` of it, from its header and its first 2000 rows."""
    name = str(text.path)
    line, lines = _first_lines(text, section)
    outline = find_outline(lines, options.decimal == "comma")
    header = read_header(outline)
    dialects.amend(header, outline)
    first_line, body = line + header.line_count, lines[header.line_count :][:_PROBED_LINES]
    form = _row_format(header, outline)

    def split(form: RowFormat, count: int) -> tuple[list[int], list[list[str]]]:
        while count < len(body) and "".join(body[:count]).count('"') % 2 and count < _SPLIT_LINES + 20:
            count += 1
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", MyographWarning)  # reading the samples warns again
            return RowSplitter(name, form).split("".join(body[:count]), first_line)

    rows = split(form, _SPLIT_LINES if header.named else len(body))[1]
    if not rows:
        raise MyographError("there is a header but no row of samples")
    if not header.named and len(header.columns) > max(_MOST_USUAL_CHANNELS, 4 * len(rows)):
        raise MyographError(f"it has {len(rows)} rows of {len(header.columns)} cells; save it with a row per sample")
    roles = find_roles(name, header, rows, options)
    if not roles.channels:
        if options.pick == POSITIONS_ONLY:
            raise MyographError("it has no positions; name its columns x, y and z, or give --marker")
        raise MyographError("there is no signal channel; add a column of numbers for each electrode")
    for channel in roles.channels.values():
        text.vouch_for(channel.name)
    numeric = [*roles.channels, *roles.times, *roles.counters]
    form = replace(
        form,
        names=[column.name for column in header.columns],
        needed=1 if len(roles.times) > 1 and len(outline.notes) > 1 else form.needed,
        numeric=numeric,
        texts=[] if roles.trial is None else [roles.trial],
        time_of_day=roles.time_of_day,
        needs_time=not header.rate_hz,
    )
    if options.decimal == "comma" or (options.decimal == "auto" and _has_decimal_commas(rows, body, form)):
        form = replace(form, decimal_comma=True)

    if parsed := parse_quickly("".join(body), replace(form, has_empty_cells=True), with_pandas=pandas_pays(0)):
        numbers, texts = parsed
    else:
        line_numbers, rows = split(form, len(body))
        numbers, texts = numbers_of(rows, line_numbers, form), [np.array([row[i] for row in rows]) for i in form.texts]
    if not len(numbers):
        raise MyographError("there is a header but no whole row of samples")
    starts = np.r_[True, texts[0][1:] != texts[0][:-1]] if texts else None
    groups = find_groups(name, header, roles, dict(zip(numeric, numbers.T, strict=True)), starts, options)
    has_empty_cells = bool(np.isnan(numbers).any()) or any(group.stacked for group in groups)
    return Plan(section, first_line, replace(form, has_empty_cells=has_empty_cells), roles, groups, header)


def _first_lines(text: TableText, section: str) -> tuple[int, list[str]]:
    """Enough lines to hold the header and many rows, with the number of the first."""
    lines: list[str] = []
    first_line = chars = 0
    with closing(text.pieces(1 << 16)) as pieces:
        for line, piece, _ in sections.within(pieces, section, text.first_line):
            *whole, rest = piece.split("\n")
            lines += [f"{row}\n" for row in whole] + ([rest] if rest else [])
            first_line, chars = line, chars + len(piece)
            in_samples = len(lines) > _PROBED_LINES and not any(
                line[:1].isalpha() and ": " in line for line in lines[-200:]
            )
            if in_samples or len(lines) > MOST_HEADER_LINES or chars > _MOST_PROBED_CHARS:
                break
    if not any(line.strip() for line in lines):
        raise MyographError("the file is empty" if len(lines) <= _PROBED_LINES else "it starts with empty lines only")
    return first_line, lines[: MOST_HEADER_LINES + _PROBED_LINES]


def _row_format(header: Header, outline: Outline) -> RowFormat:
    names = [column.name for column in header.columns]
    filled = names if header.named else outline.first_row
    needed = max((i + 1 for i, name in enumerate(filled) if name and not is_note(name)), default=1)
    heading = outline.notes[outline.names_row] if outline.names_row is not None else ""
    return RowFormat(
        outline.delimiter,
        names,
        1 if any(column.rate_hz for column in header.columns) else needed,
        padded=outline.delimiter == SPACES or not heading or _is_padded(heading, outline.delimiter),
        aligned=f" {outline.delimiter}" in heading or heading.endswith(" \n"),
        has_margin=header.has_margin,
        notes={row[0]: (row, row[0] in header.repeated_notes) for row in outline.rows if any(row)},
    )


def _is_padded(line: str, delimiter: str) -> bool:
    return f"{delimiter} " in line or f" {delimiter}" in line or line.startswith(" ") or line.endswith(" \n")


def _has_decimal_commas(rows: list[list[str]], body: list[str], form: RowFormat) -> bool:
    """The first rows may hold whole numbers only, so any later line with a comma has its say."""
    cells = [row[i].strip() for row in rows for i in form.numeric]
    if form.delimiter != ",":
        later = [line.split(None if form.delimiter == SPACES else form.delimiter) for line in body if "," in line]
        cells += [row[i].strip() for row in later[-_SPLIT_LINES:] for i in form.numeric if i < len(row)]
    return any("," in cell for cell in cells) and uses_decimal_comma(cells)
