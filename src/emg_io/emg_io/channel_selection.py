"""Applies the options that rename and pick channels, and that name a marker."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

from emg_core.errors import MyographError, unknown_name
from emg_core.layout import Channel, Layout, prefix_kind
from emg_core.recording import AXES, Block, Recording
from emg_io.names import is_trigger, words_of
from emg_io.options import ReadOptions

# Picking these reads a file for its positions alone, whichever of them it has.
POSITIONS_ONLY = AXES

_MARKER_AXIS = re.compile(r"(?i)(.+?)[\s._:-]*([xyz])\d*")


def index_of(name: str, names: Sequence[str], what: str) -> int:
    """Find a name among `names`, or refuse it as an unknown `what`. Case matters only between twins."""
    if name in names:
        return names.index(name)
    found = [i for i, known in enumerate(names) if known.casefold() == name.casefold()]
    if len(found) != 1:
        raise unknown_name(what, name, filter(None, names))
    return found[0]


def renamed(names: Sequence[str], options: ReadOptions) -> list[str]:
    """Return the names after `--rename`, and with the columns of the chosen `--marker` named x, y and z."""
    new_names = list(names)
    for item in options.rename:
        old, _, new = item.rpartition("=")
        new_names[index_of(old.strip(), names, "channel")] = new.strip()
    if options.marker:
        axes = {i: match for i, name in enumerate(names) if (match := _MARKER_AXIS.fullmatch(name))}
        marker = choose_marker(options.marker, list(dict.fromkeys(match[1] for match in axes.values())))
        for i, match in axes.items():
            if match[1] == marker:
                new_names[i] = match[2].lower()
    return new_names


def choose_marker(wanted: str, markers: Sequence[str]) -> str:
    """Return the marker that is meant. The subject in `Anna:WRIST` and the end of `wrist_pos` may be left out."""
    short = [m for m in markers if words_of(wanted) == re.sub(" pos(ition)?$", "", words_of(m.rpartition(":")[2]))]
    return short[0] if len(short) == 1 else markers[index_of(wanted, markers, "marker")]


def picked(names: Sequence[str], options: ReadOptions) -> list[int]:
    """Return the indices that `--pick` keeps, in the file's order. Positions and their trigger always stay."""
    if not options.pick:
        return list(range(len(names)))
    kept = {
        i
        for i, name in enumerate(names)
        if name.lower() in AXES
        or (options.positions_file and (is_trigger(name) or name.casefold() == options.trigger_channel.casefold()))
    }
    for wanted in () if options.pick == POSITIONS_ONLY else options.pick:
        pattern = re.compile(".*".join(map(re.escape, wanted.split("*"))), re.IGNORECASE)
        matches = [i for i, name in enumerate(names) if "*" in wanted and pattern.fullmatch(name)]
        kept.update(matches or [index_of(wanted, names, "channel")])
    return sorted(kept)


def chosen(recording: Recording, options: ReadOptions) -> Recording:
    """Return the recording with its channels renamed and picked, for a format that states its own layout."""
    own = recording.layout
    if not (options.rename or options.pick):
        return recording
    names = renamed(own.names, options)
    columns = picked(names, options)
    kinds = [
        c.kind if c.name == name else prefix_kind(name) or c.kind for c, name in zip(own.channels, names, strict=True)
    ]
    layout = Layout(tuple(Channel(names[i], kinds[i], own.channels[i].unit) for i in columns), own.rate_hz)

    def read() -> Iterator[Block]:
        return (replace(block, layout=layout, samples=block.samples[:, columns]) for block in recording)

    return replace(recording, layout=layout, read=read)


def numbered(names: Sequence[str]) -> list[str]:
    """Return the names with ` #1`, ` #2` and so on after those that occur more than once."""
    totals, seen = Counter(names), Counter[str]()
    result = []
    for name in names:
        seen[name] += 1
        result.append(f"{name} #{seen[name]}" if name and totals[name] > 1 else name)
    return result


def refuse_options(options: ReadOptions, what: str, *names: str) -> None:
    """Refuse any of the named options that is set, since the format `what` could not follow it."""
    for name in names:
        if getattr(options, name):
            raise MyographError(f"the option {name.replace('_', '-')} does not apply to {what}; leave it out")
