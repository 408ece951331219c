"""The public Python interface. It needs no ROS. Every other module may change between releases."""

from pathlib import Path

from emg_acquisition import files
from emg_acquisition.files import write_recording
from emg_acquisition.files.options import ReadOptions
from emg_core.errors import MyographError, MyographWarning
from emg_core.model import load_model
from emg_core.recording import Recording
from myograph.decoding import decode
from myograph.evaluation import evaluate
from myograph.training import train

__all__ = [
    "MyographError",
    "MyographWarning",
    "decode",
    "evaluate",
    "load_model",
    "open_recording",
    "train",
    "write_recording",
]


def open_recording(path: Path | str, *, rate_hz: float = 0.0, encoding: str = "", topic: str = "") -> Recording:
    """Open a table or a bag. The keywords are the command line's reading options."""
    return files.open_recording(path, ReadOptions(rate_hz, encoding, topic))
