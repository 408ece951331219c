"""Reads a table, plain or gzipped, a piece at a time."""

import functools
import unicodedata
import warnings
from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import numpy as np

from emg_core.arrays import Texts, runs
from emg_core.errors import MyographWarning
from emg_core.layout import Layout
from emg_core.recording import Block, Recording
from emg_io.cell_text import tidy, unescape_cell
from emg_io.channel_selection import POSITIONS_ONLY
from emg_io.options import Progress, ReadOptions
from emg_io.plausibility import watched
from emg_io.segmentation import Chunk, cut_blocks, in_whole_steps
from emg_io.side_files import is_from_simulated_take
from emg_io.table import sections
from emg_io.table.groups import Group, thinned, without_padding
from emg_io.table.parsing import parse_rows
from emg_io.table.plan import Plan, make_plan
from emg_io.table.rows import RowFormat
from emg_io.table.serial_log import as_serial_log
from emg_io.table.text import TableText

_BLOCK_STEP = 1000


def open_parts(path: Path, options: ReadOptions, progress: Progress) -> list[Recording]:
    """Open a text table as one recording for each group of channels that were sampled together."""
    parts = parts_in(TableText(path, options.encoding), options, progress)
    return [_as_simulated(part) for part in parts] if is_from_simulated_take(path) else parts


def parts_in(text: TableText, options: ReadOptions, progress: Progress) -> list[Recording]:
    """Open the table in `text`, which may also have come out of a workbook."""
    with closing(text.pieces(1 << 12)) as pieces:
        start = next(pieces, ("",))[0]
    text, has_sections = as_serial_log(text, start), sections.has_sections(start)
    plans = []
    if not (has_sections and options.pick == POSITIONS_ONLY and options.marker and not options.trigger_channel):
        without_marker = replace(options, marker="") if has_sections else options
        plans.append(make_plan(text, sections.DEVICES if has_sections else "", without_marker))
    if has_sections and options.marker:
        marker_options = ReadOptions(encoding=options.encoding, decimal=options.decimal, marker=options.marker)
        plans.append(make_plan(text, sections.TRAJECTORIES, replace(marker_options, pick=POSITIONS_ONLY)))
    return [_part(text, plan, group, options, progress) for plan in plans for group in plan.groups]


def _as_simulated(part: Recording) -> Recording:
    return replace(part, read=lambda: (replace(block, simulated=True) for block in part))


def _part(text: TableText, plan: Plan, group: Group, options: ReadOptions, progress: Progress) -> Recording:
    layout = Layout(tuple(plan.roles.channels[i] for i in group.channels), group.clock.rate_hz)

    def read() -> Iterator[Block]:
        blocks = cut_blocks(_chunks(text, plan, group, progress), layout, group.clock, group.start_s)
        return in_whole_steps(blocks, _BLOCK_STEP)

    part = Recording(str(text.path), layout, read, plan.roles.label is not None)
    part = thinned(part, group.stride) if group.stride > 1 else part
    settled = [plan.roles.channels[i].name for i in group.channels if i in plan.roles.settled]
    return watched(part, options, [str(i + 1) for i in group.channels], stated=settled, unnamed=not plan.header.named)


def _chunks(text: TableText, plan: Plan, group: Group, progress: Progress) -> Iterator[Chunk]:
    clocks = [i for i in (group.time, group.counter) if i is not None]
    texts = [i for i in (plan.roles.trial, plan.roles.label) if i is not None]
    form = replace(plan.form, numeric=[*group.channels, *clocks], texts=texts)
    row_count = kept_count = 0
    trimmers: dict[int | None, Callable[[str], str]]
    trimmers = {plan.roles.trial: tidy, plan.roles.label: functools.partial(_as_label, form, {})}
    for lines, numbers, cells in parse_rows(text, plan, form, progress):
        ordinals = np.arange(row_count, row_count := row_count + len(lines), dtype=float)
        if group.stacked:
            kept = ~np.isnan(numbers[:, : len(group.channels)]).all(axis=1) & (ordinals < (group.count or np.inf))
            if group.time is not None and len(lines):
                kept &= ~np.isnan(without_padding(numbers[:, len(group.channels)], int(ordinals[0])))
            lines, numbers, cells, ordinals = lines[kept], numbers[kept], [c[kept] for c in cells], ordinals[kept]
            kept_count += len(lines)
        columns = dict(zip(clocks, numbers.T[len(group.channels) :], strict=True))
        words = {i: _as_text(column, text, trimmers[i]) for i, column in zip(texts, cells, strict=True)}
        if len(lines):
            yield Chunk(
                lines,
                numbers[:, : len(group.channels)],
                None if group.time is None else columns[group.time],
                (ordinals if group.stacked else None) if group.counter is None else columns[group.counter],
                None if plan.roles.trial is None else words[plan.roles.trial],
                None if plan.roles.label is None else words[plan.roles.label],
            )
        if 0 < group.count <= row_count:
            return
    if kept_count < group.count and group is plan.groups[0]:
        message = f"{text.path} is cut short: it has {kept_count} of the {group.count} samples that its header states"
        warnings.warn(message, MyographWarning, stacklevel=1)


def _as_label(form: RowFormat, spellings: dict[str, str], cell: str) -> str:
    """As given, so that training can name two spellings of one class. Two encodings of one accent count as one."""
    cell = cell.lstrip(" ") if form.padded else cell
    cell = "" if cell.isspace() else cell.rstrip(" ") if form.aligned else cell
    return cell if cell.isascii() else spellings.setdefault(unicodedata.normalize("NFC", cell), cell)


def _as_text(cells: Texts, text: TableText, trimmed: Callable[[str], str]) -> Texts:
    for start, end in runs(cells):
        cell = cells[start]
        text.vouch_for(cell)
        if (plain := unescape_cell(trimmed(cell))) != cell:
            cells[start:end] = plain
    return cells
