"""Provides the public Python interface, which needs no ROS. Every other module may change between releases."""

from collections.abc import Mapping
from pathlib import Path

import emg_io
from emg_core.errors import MyographError, MyographWarning
from emg_core.model import load_model
from emg_core.recording import Recording
from emg_core.settings import parse_settings
from emg_io import write_recording
from emg_io.options import ReadOptions
from myograph.decoding import decode, decode_columns
from myograph.evaluation import evaluate
from myograph.stream import Stream
from myograph.training import train

__all__ = [
    "MyographError",
    "MyographWarning",
    "Stream",
    "decode",
    "decode_columns",
    "evaluate",
    "load_model",
    "open_recording",
    "train",
    "write_recording",
]


def open_recording(path: Path | str, **options: object) -> Recording:
    """Open a file or a folder of any format that Myograph reads. The keywords are the reading options."""
    values = {name: str(value) if isinstance(value, Path) else value for name, value in options.items()}
    for option in ("rename", "labels"):
        if isinstance(new_names := values.get(option), Mapping):
            values[option] = [f"{old}={'' if new is None else new}" for old, new in new_names.items()]
    return emg_io.open_recording(path, parse_settings(ReadOptions, values, "open_recording", "reading option"))
