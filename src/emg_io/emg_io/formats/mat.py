"""Reads MAT files: plain arrays, structures of them, Ninapro's, LabChart's, BioPatRec's and our own."""

import struct
import zlib
from pathlib import Path
from typing import Any

import numpy as np
import scipy.io

from emg_core.errors import MyographError
from emg_core.recording import REST, Recording
from emg_io.channel_selection import chosen, refuse_options
from emg_io.formats import own_mat
from emg_io.formats.hdf5_variables import load_variables
from emg_io.formats.library import in_a_child, parsing
from emg_io.formats.signals import Signal, parts_of, signal_of
from emg_io.formats.variables import signals_in
from emg_io.limits import check_channel_count, check_unpacked_size
from emg_io.options import Progress, ReadOptions

_HEADER_BYTES = 128
_COMPRESSED = 15


def open_parts(path: Path, options: ReadOptions, progress: Progress) -> list[Recording]:
    """Open the file's signals as one recording for each clock."""
    with parsing(path, "MAT"):
        with path.open("rb") as file:
            is_hdf5 = file.read(_HEADER_BYTES).startswith(b"MATLAB 7.3")
        if not is_hdf5:
            _check_sizes(path)
        variables = load_variables(path) if is_hdf5 else in_a_child(_load, path)
        if own_mat.VERSION_KEY in variables:
            refuse_options(options, "a MAT file from Myograph", "label_column", "marker")
            return [chosen(own_mat.recording_of(str(path), variables), options)]
        if {"data", "datastart", "dataend", "samplerate"} <= set(variables):
            signals = _labchart(variables)
        elif isinstance(session := variables.get("recSession"), dict) and "tdata" in session:
            signals = _biopatrec(session)
        else:
            signals = signals_in(_with_rest_named(variables, options), options)
    return parts_of(path, signals, options, progress)


def _load(path: Path) -> dict[str, Any]:
    with path.open("rb") as file:
        return {name: value for name, value in scipy.io.loadmat(file, simplify_cells=True).items() if name[:2] != "__"}


def _check_sizes(path: Path) -> None:
    """Each variable states its unpacked size in its first bytes."""
    size, unpacked = path.stat().st_size, 0
    with path.open("rb") as file:
        header = file.read(_HEADER_BYTES)
        tag = struct.Struct("<II" if header.endswith(b"IM") else ">II")
        while len(start := file.read(tag.size)) == tag.size:
            kind, length = tag.unpack(start)
            end = file.tell() + length
            if end > size:
                raise MyographError("it is cut off; copy it again")
            unpacked += (
                tag.unpack(zlib.decompressobj().decompress(file.read(1024), 8))[1] if kind == _COMPRESSED else length
            )
            file.seek(end)
    check_unpacked_size(unpacked, size)


def _with_rest_named(variables: dict[str, Any], options: ReadOptions) -> dict[str, Any]:
    """In Ninapro's files, movement 0 is rest."""
    name = options.label_column or next((name for name in ("restimulus", "stimulus") if name in variables), "")
    if name not in ("restimulus", "stimulus") or not {"emg", "repetition", name} <= set(variables):
        return variables
    movements, places = np.unique(variables[name], return_inverse=True)
    return variables | {name: np.array([f"{m:g}" if m else REST for m in movements], object)[places.ravel()]}


def _biopatrec(session: dict[str, Any]) -> list[Signal]:
    """`tdata` is (samples, channels, movements). A movement is `nR` times `cT` s of effort and `rT` s of rest."""
    movements, rate_hz = [name.strip() for name in own_mat.texts_of(session["mov"])], float(session["sF"])
    values = np.asarray(session["tdata"])
    if values.ndim == 3 and values.shape[2] != len(movements):
        raise MyographError(f"its recSession names {len(movements)} movements, but holds {values.shape[2]}; mend it")
    values = values.reshape(len(values), -1, len(movements))  # loading has dropped any axis of length one
    check_channel_count(values.shape[1])
    contraction, rest = (float(session[key]) * rate_hz for key in ("cT", "rT"))
    repetitions, into = np.divmod(np.arange(len(values)) + 0.5, contraction + rest)
    count, phases = int(session["nR"]), (into >= contraction).astype(int)
    phases[repetitions >= count] = 2
    labels = [np.array([name, REST, ""], object)[phases] for name in movements]
    trials = [k * count + np.minimum(repetitions, count - 1) + 1 for k in range(len(movements))]
    return [
        *(signal_of(f"emg{i + 1}", values[:, i].T.ravel(), rate_hz=rate_hz) for i in range(values.shape[1])),
        signal_of("label", np.concatenate(labels)),
        signal_of("trial", np.concatenate(trials)),
    ]


def _labchart(variables: dict[str, Any]) -> list[Signal]:
    """All channels lie end to end in one vector."""
    titles, units = (own_mat.texts_of(variables[key]) for key in ("titles", "unittext"))
    if np.size(variables["datastart"]) != len(titles):
        raise MyographError("it holds several LabChart blocks; export one block, or export as text")
    starts, ends, rates_hz, unit_numbers = (
        np.ravel(variables[k]) for k in ("datastart", "dataend", "samplerate", "unittextmap")
    )
    scales, offsets = (
        np.ravel(variables.get(key, [one] * len(titles))) for key, one in (("scaleunits", 1), ("scaleoffset", 0))
    )
    return [
        signal_of(
            title,
            (variables["data"][int(starts[i]) - 1 : int(ends[i])] + float(offsets[i])) * float(scales[i]),
            unit=units[int(unit_numbers[i]) - 1].strip(),
            rate_hz=float(rates_hz[i]),
        )
        for i, title in enumerate(titles)
        if starts[i] > 0
    ]
