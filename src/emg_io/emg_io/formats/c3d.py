"""Reads the analog channels of a C3D motion-capture file, and one marker's path where it is asked for."""

import struct
import warnings
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from emg_core.errors import MyographError, MyographWarning
from emg_core.recording import AXES, Recording
from emg_io.channel_selection import choose_marker
from emg_io.formats.library import in_a_child, library, parsing
from emg_io.formats.signals import parts_of, signal_of
from emg_io.limits import check_loaded_size
from emg_io.names import guess_kind
from emg_io.options import Progress, ReadOptions

_BLOCK_BYTES = 512
_INTEL = 84


def open_parts(path: Path, options: ReadOptions, progress: Progress) -> list[Recording]:
    """Open the analog channels as one recording, and the chosen marker's x, y and z as another."""
    library("ezc3d", "C3D files")
    check_loaded_size(4 * path.stat().st_size)
    with parsing(path, "C3D"):
        content = in_a_child(_load, path)
        analogs, points, analog, point = content["analogs"], content["points"], content["ANALOG"], content["POINT"]
        frames = _whole_frames(path, points.shape[2])
        per_frame = analogs.shape[1] // max(1, points.shape[2])
        signals = []
        for i, values in enumerate(analogs):
            name, unit, description = (
                (analog[key][i : i + 1] or [""])[0] for key in ("LABELS", "UNITS", "DESCRIPTIONS")
            )
            kind = guess_kind(name, unit, guess_kind(description, ""))
            signals.append(signal_of(name, values[: frames * per_frame], unit=unit, kind=kind, rate_hz=analog["RATE"]))
        if options.marker:
            path_of_marker = points[:3, point["LABELS"].index(choose_marker(options.marker, point["LABELS"])), :frames]
            unit = (point["UNITS"] or ["mm"])[0] or "mm"
            signals += [
                signal_of(a, v, unit=unit, rate_hz=point["RATE"]) for a, v in zip(AXES, path_of_marker, strict=True)
            ]
    return parts_of(path, signals, replace(options, marker=""), progress)


def _load(path: Path) -> dict[str, Any]:
    c3d = library("ezc3d", "C3D files").c3d(str(path))
    content = {"analogs": c3d["data"]["analogs"][0], "points": c3d["data"]["points"]}
    for name in ("ANALOG", "POINT"):
        group = c3d["parameters"][name]
        # A list of over 255 goes on in LABELS2.
        content[name] = {
            key: [str(text) for part in ("", *"23456789") for text in group.get(key + part, {}).get("value", ())]
            for key in ("LABELS", "UNITS", "DESCRIPTIONS")
        } | {"RATE": float(str(np.float32(group["RATE"]["value"][0])))}
    return content


def _whole_frames(path: Path, frames_read: int) -> int:
    """The library says nothing of a file that is cut off."""
    with path.open("rb") as file:
        first, _, points, analogs, start, end, _, scale, data_block = struct.unpack("<BBHHHHHfH", file.read(18))
        file.seek((first - 1) * _BLOCK_BYTES + 3)
        if file.read(1)[0] != _INTEL:
            return frames_read
    frame_bytes = (4 * points + analogs) * (4 if scale < 0 else 2)
    stored = (path.stat().st_size - (data_block - 1) * _BLOCK_BYTES) // max(1, frame_bytes)
    if stored < 1:
        raise MyographError("it is cut off before its first frame; copy it again")
    if stored < end - start + 1:
        message = f"it is cut off after {stored} of its {end - start + 1} frames"
        warnings.warn(message, MyographWarning, stacklevel=1)
    return min(stored, frames_read)
