"""Writes and reads the MAT file of `myograph convert`, which holds all that a recording has."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import scipy.io

from emg_core.arrays import Texts, runs
from emg_core.atomic import replacing
from emg_core.errors import MyographError
from emg_core.layout import Channel, Layout
from emg_core.recording import AXES, Block, Recording, split_blocks

VERSION_KEY = "myograph_format_version"
_VERSION = 1
_MOST_VARIABLE_BYTES = 2**31 - 1024  # MATLAB reads no larger variable from this kind of file
_BLOCK_SAMPLES = 4000


def write_mat(recording: Recording, path: Path) -> None:
    """Save the recording as a version 5 MAT file, which holds up to 2 GiB of samples."""
    layout = recording.layout
    columns: dict[str, list[Any]] = {name: [] for name in ("data", "time", "sample", "trial", "label", "position")}
    label_numbers, trial_names, segment, size = {"": 0}, [], None, 0
    for block in recording:
        if (size := size + block.samples.nbytes) > _MOST_VARIABLE_BYTES:
            raise MyographError(f"cannot write {path}: a MAT file holds 2 GiB of samples; write a table or a bag")
        if block.segment != segment:
            segment = block.segment
            trial_names.append(block.trial)
        columns["data"].append(block.samples)
        columns["time"].append(block.time_s)
        columns["sample"].append(np.arange(block.first_sample, block.end_sample))
        columns["trial"].append(np.full(len(block), len(trial_names), np.int32))
        if recording.has_labels:
            labels = np.full(len(block), "", object) if block.labels is None else block.labels
            for start, end in runs(labels):
                columns["label"].append(
                    np.full(end - start, label_numbers.setdefault(labels[start], len(label_numbers)), np.int32)
                )
        if recording.axes and block.positions is not None:
            columns["position"].append(block.positions)
        simulated = block.simulated
    if not trial_names:
        raise MyographError(f"{recording.name} has no samples")
    variables = {name: np.concatenate(columns.pop(name)) for name in list(columns) if columns[name]} | {
        VERSION_KEY: _VERSION,
        "rate_hz": float(layout.rate_hz),
        "channel_names": _cells(layout.names),
        "channel_kinds": _cells([channel.kind for channel in layout.channels]),
        "channel_units": _cells([channel.unit for channel in layout.channels]),
        "trial_names": _cells(trial_names),
        "label_names": _cells(list(label_numbers)[1:]),
        "axes": "".join(recording.axes),
        "simulated": simulated,
    }
    with replacing(path) as draft, draft.open("wb") as file:
        scipy.io.savemat(file, variables, oned_as="column")


def recording_of(name: str, variables: dict[str, Any]) -> Recording:
    """Make a recording from the variables of a file that `write_mat` has saved."""
    if (version := int(variables[VERSION_KEY])) > _VERSION:
        raise MyographError(
            f"it has format version {version}, which is newer than the version {_VERSION} that this Myograph reads; "
            "upgrade Myograph"
        )
    channels = map(Channel, *(texts_of(variables[f"channel_{field}"]) for field in ("names", "kinds", "units")))
    layout = Layout(tuple(channels), float(variables["rate_hz"]))
    counts, trials = (np.ravel(variables[key]).astype(np.int64) for key in ("sample", "trial"))
    samples = np.reshape(variables["data"], (len(counts), len(layout.channels))).astype(float, copy=False)
    time_s = np.reshape(variables["time"], len(counts)).astype(float)
    trial_names = np.array(["", *texts_of(variables["trial_names"])], object)[trials.reshape(len(counts))]
    labels = positions = None
    if "label" in variables:
        labels = np.array(["", *texts_of(variables["label_names"])], object)[
            np.reshape(variables["label"], len(counts))
        ]
    if "position" in variables:
        positions = np.reshape(variables["position"], (len(counts), 3)).astype(float)
    whole = Block(layout, samples, time_s, labels=labels, positions=positions, simulated=bool(variables["simulated"]))

    def stretches() -> Iterator[Block]:
        for start, end in runs(np.cumsum(np.r_[False, (np.diff(counts) != 1) | (np.diff(trials) != 0)])):
            yield replace(
                whole.cut(start, end),
                first_sample=int(counts[start]),
                segment=int(trials[start]) - 1,
                trial=trial_names[start],
            )

    axes = tuple(axis for axis in AXES if axis in "".join(texts_of(variables["axes"])))
    return Recording(name, layout, lambda: split_blocks(stretches(), _BLOCK_SAMPLES), labels is not None, axes)


def texts_of(value: Any) -> list[str]:
    """Return the strings of a cell array or a character matrix. An empty one is loaded as an empty array."""
    if isinstance(value, np.ndarray) and value.dtype.kind == "U" and not value.size:
        return [""]
    items = [value] if isinstance(value, str) else value
    return [str(item) if np.size(item) else "" for item in items]


def _cells(texts: Any) -> Texts:
    return np.array(list(texts), object)
