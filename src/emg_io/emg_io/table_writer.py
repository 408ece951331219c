"""Writes tables: recordings, and what a decoder made of them."""

import csv
import gzip
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from emg_core.atomic import replacing
from emg_core.layout import Channel
from emg_core.recording import AXES, Recording
from emg_io.cell_text import escape_cell
from emg_io.names import is_foreign_unit, is_note, is_reserved, is_unit, plain_kind, split_heading

Cell = str | float


def write_rows(path: Path, columns: Sequence[str], rows: Iterable[Iterable[Cell]]) -> None:
    """Write a CSV, gzipped if the name ends in .gz. Numbers keep all their digits, and NaN is an empty cell."""
    opener = gzip.open if path.suffix.lower() == ".gz" else open
    with replacing(path) as draft, opener(draft, "wt", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(map(escape_cell, columns))
        writer.writerows([escape_cell(c) if isinstance(c, str) else c if c == c else "" for c in row] for row in rows)


def write_table(recording: Recording, path: Path) -> None:
    """Save the recording as a CSV table that reads back with the same channels, trials, labels and positions."""
    columns = ["trial", "time", *(["label"] if recording.has_labels else []), *recording.axes]
    write_rows(path, columns + [_heading(channel) for channel in recording.layout.channels], _rows(recording))


def _heading(channel: Channel) -> str:
    """As plain as it can be while it still reads back as this channel."""
    name, unit = channel.name, channel.unit
    # Empty brackets keep the end of a name such as "biceps (long head)" from being read as its unit.
    plain = name if not unit and split_heading(name) == (name, "", "") else f"{name} ({unit})"
    is_plain = split_heading(plain) == (name, unit, "") and plain_kind(name, unit) == channel.kind
    is_plain = is_plain and not (channel.kind == "emg" and is_foreign_unit(unit))
    if is_plain and not is_reserved(name, unit) and not is_note(name) and name[:1].isalpha() and not is_unit(plain):
        return plain
    return f"{name} ({unit}) {{{channel.kind}}}"


def _rows(recording: Recording) -> Iterator[tuple[Cell, ...]]:
    axes = [AXES.index(axis) for axis in recording.axes]
    segment, trial, used = None, "", set[str]()
    for block in recording:
        if block.segment != segment:
            # Two segments under one name would merge when the table is read.
            segment, trial = block.segment, block.trial
            while not trial or trial in used:
                trial += f"_{block.segment + 1}"
            used.add(trial)
        columns = [[trial] * len(block), block.time_s.round(9).tolist()]
        if recording.has_labels:
            columns.append([""] * len(block) if block.labels is None else block.labels.tolist())
        if block.positions is not None:
            columns += block.positions[:, axes].T.tolist()
        yield from zip(*columns, *block.samples.T.tolist(), strict=True)
