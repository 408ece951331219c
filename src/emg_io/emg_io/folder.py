"""Reads a folder with one file per repetition, whose names give the label and the trial."""

import functools
import re
import warnings
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from emg_core.errors import MyographError, MyographWarning, listing
from emg_core.layout import match_channels
from emg_core.recording import Block, Recording
from emg_io.labels import with_class_names
from emg_io.opening import open_file
from emg_io.options import Progress, ReadOptions
from emg_io.side_files import class_names_in

# As LibEMG's own recorder names its files. It may save an IMU's samples beside the EMG's.
_USUAL_PATTERNS = [f"*{stem}{end}" for end in ("_emg", "*") for stem in ("R_{trial}_C_{label}", "C_{label}_R_{trial}")]
# The console's, whose labels are inside.
_USUAL_PATTERNS += ["repetition_{trial}.csv"]
_FIELDS = {"{label}": r"(?P<label>[^/]+?)", "{trial}": r"(?P<trial>\d+)"}
_MOST_FILES = 1_000_000


@dataclass(frozen=True)
class _Member:
    path: Path
    label: str | None
    trial: str


def open_folder(folder: Path, options: ReadOptions, progress: Progress) -> Recording:
    """Open the files that match the pattern as one recording, in which each file is a trial."""
    members = _members(folder, options.pattern)

    def advance(done: int, share: float) -> None:
        progress((done + share) / len(members))

    first = open_file(members[0].path, options, lambda _: None)

    class_names = functools.cache(class_names_in)

    def read() -> Iterator[tuple[Block, str]]:
        next_segment = next_sample = 0
        for done, member in enumerate(members):
            recording = open_file(member.path, options, functools.partial(advance, done))
            if len(recording.layout.channels) != len(first.layout.channels) or recording.axes != first.axes:
                raise MyographError(
                    f"{member.path} has {listing(recording.layout.names + recording.axes)}, but {first.name} has "
                    f"{listing(first.layout.names + first.axes)}; narrow --pattern, or use --pick"
                )
            channels = match_channels(first.layout, recording.layout, recording.name, first.name)
            title = "" if member.label is None else class_names(member.path.parent).get(member.label, "")
            shifts: tuple[int, int] | None = None
            for block in recording:
                shifts = shifts or (next_segment - block.segment, next_sample - block.first_sample)
                block = replace(
                    block,
                    layout=first.layout,
                    samples=channels.apply(block.samples),
                    segment=block.segment + shifts[0],
                    first_sample=block.first_sample + shifts[1],
                    trial=member.trial if block.trial == "1" else f"{member.trial}/{block.trial}",
                    labels=block.labels if member.label is None else np.full(len(block), member.label, object),
                )
                next_segment, next_sample = block.segment + 1, block.end_sample
                yield block, title

    has_labels = first.has_labels or members[0].label is not None
    whole = Recording(str(folder), first.layout, lambda: (block for block, _ in read()), has_labels, first.axes)
    return with_class_names(whole, members[0].path, options, read)


def _members(folder: Path, pattern: str) -> list[_Member]:
    files = {folder.as_posix(): folder} if folder.is_file() else _files_in(folder)
    for candidate in (pattern,) if pattern else _USUAL_PATTERNS:
        expression = _expression(candidate)
        if matches := {name: match.groupdict() for name in files if (match := expression.search(name))}:
            break
    else:
        example = f"it has {listing(sorted(files), most=3)}"
        if pattern:
            raise MyographError(f"no file in {folder} matches {pattern!r}: {example}; mend --pattern")
        raise MyographError(
            f"{folder} is a folder but not a bag ({example}); name a file, or say how the names give the labels, "
            "as in --pattern 'R_{trial}_C_{label}.csv'"
        )
    endings = {Path(name).suffix for name in matches}
    if others := [name for name in files if name not in matches and Path(name).suffix in endings and not pattern]:
        warnings.warn(f"{folder}: {listing(sorted(others), most=3)} were left out", MyographWarning, stacklevel=1)
    names = sorted(matches, key=lambda name: (_natural(matches[name].get("trial", "")), _natural(name)))
    # Each file is a trial of its own, and needs a name of its own.
    spellings = (
        [matches[name].get("trial", "") for name in names],
        [f"{matches[name].get('label', '')}_{matches[name].get('trial', '')}".strip("_") for name in names],
        names,
    )
    trials = next(s for s in spellings if all(s) and max(Counter(s).values()) == 1)
    return [_Member(files[name], matches[name].get("label"), trial) for name, trial in zip(names, trials, strict=True)]


def _files_in(folder: Path) -> dict[str, Path]:
    files = {}
    for count, path in enumerate(folder.rglob("*")):
        if count > _MOST_FILES:
            raise MyographError(f"{folder} holds over {_MOST_FILES} files; name the folder of one session")
        name = path.relative_to(folder).as_posix()
        if path.is_file() and "/." not in f"/{name}":
            files[name] = path
    return files


def _expression(pattern: str) -> re.Pattern[str]:
    """The pattern matches the end of a path, and may leave out the file's ending."""
    pieces = [piece for piece in re.split(r"(\{[^{}]*\}|\*+)", pattern) if piece]
    expression = ""
    for piece, following in zip(pieces, [*pieces[1:], ""], strict=True):
        if piece.startswith("{") and (piece not in _FIELDS or pieces.count(piece) > 1):
            raise MyographError(
                f"--pattern takes {{label}} and {{trial}} once each, and * for any text, but not {piece}"
            )
        expression += _FIELDS.get(piece) or ("[^/]*?" if piece.startswith("*") else re.escape(piece))
        if piece in _FIELDS and following.startswith("*"):
            expression += r"(?![^\W_])"  # the whole word
    return re.compile(rf"(?:^|/){expression}(?:\.[A-Za-z]\w*)?(?:\.gz)?$")


def _natural(text: str) -> list[tuple[int, str]]:
    return [
        (len(piece.lstrip("0")), piece.lstrip("0")) if piece.isdigit() else (0, piece)
        for piece in re.split(r"(\d+)", text)
    ]
