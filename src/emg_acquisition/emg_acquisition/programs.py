"""This package's nodes and their parameters."""

from dataclasses import dataclass
from pathlib import Path

from emg_acquisition.files.options import ReadOptions
from emg_acquisition.sources import SOURCES
from emg_core.errors import MyographError
from emg_core.node_settings import NodeSettings
from emg_core.ros.process import NodeKind
from emg_core.settings import setting


@dataclass(frozen=True)
class AcquisitionSettings(ReadOptions, NodeSettings):
    source: str = setting("simulator", "Where the samples come from.", choices=SOURCES)
    recording: str = setting("", "The table or bag that the file source replays.", is_path=True)
    loop: bool = setting(False, "Replay the recording again when it ends.")
    task: str = setting("reaches", "What the simulated subject does.", choices=("reaches", "gestures"))
    seed: int = setting(0, "Seed of the simulated subject.", 0, 2**31 - 1)
    block_s: float = setting(0.01, "Length of each published block.", 1e-4, 0.1)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.source == "file" and not self.recording:
            raise MyographError("source:=file needs something to replay; add recording:=PATH")


@dataclass(frozen=True)
class RecorderSettings(NodeSettings):
    folder: str = setting("", "A new or empty folder for the bag.", is_path=True)


def check_bag_folder(folder: str) -> Path:
    """Refuse a folder in which recording would overwrite something."""
    path = Path(folder)
    if not folder:
        raise MyographError("the recorder needs a place for its bag; set its parameter 'folder'")
    if path.exists() and (not path.is_dir() or any(path.iterdir())):
        raise MyographError(f"{path} exists already; record into a new or empty folder")
    return path


ACQUISITION = NodeKind("emg_acquisition", "emg_acquisition.acquisition_node:AcquisitionNode", AcquisitionSettings)
RECORDER = NodeKind("emg_recorder", "emg_acquisition.recorder_node:RecorderNode", RecorderSettings)
