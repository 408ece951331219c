"""Declares the reading options, with which a user says what a file does not say itself."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from emg_core.errors import MyographError
from emg_core.settings import Settings, setting

Progress = Callable[[float], None]  # called with the share of the file read so far


@dataclass(frozen=True)
class ReadOptions(Settings):
    """Holds the reading options. Each is a command-line flag, a node's parameter and a keyword in Python."""

    rate_hz: float = setting(0.0, "Sample rate of a table whose time column is missing or unusable.", 0, 1e7)
    encoding: str = setting("", "Encoding of a table that is neither UTF-8 nor UTF-16, such as cp1252.")
    topic: str = setting("", "The EMG topic to read from a bag that has several.")
    time_unit: str = setting(
        "auto", "Unit of a time column that does not state one.", choices=("auto", "s", "ms", "us", "ns")
    )
    decimal: str = setting("auto", "A table's decimal mark.", choices=("auto", "point", "comma"))
    pick: tuple[str, ...] = setting((), "Read only these channels, separated by commas; * stands for any text.")
    rename: tuple[str, ...] = setting((), "New names for channels and columns, as OLD=NEW, separated by commas.")
    label_column: str = setting("", "The column, variable or marker stream that holds the labels.")
    labels: tuple[str, ...] = setting((), "New names for labels, as OLD=NEW; an empty NEW means unlabelled.")
    sheet: str = setting("", "The sheet to read from a workbook that has several.")
    pattern: str = setting("", "How a folder's file names give label and trial, such as R_{trial}_C_{label}.csv.")
    position_topic: str = setting("", "The PoseStamped or Odometry topic that holds a bag's positions.")
    marker: str = setting("", "The motion-capture marker whose path gives the positions.")
    positions_file: str = setting(
        "", "A second file that holds the positions; {stem} stands for the recording's name.", is_path=True
    )
    positions_rate_hz: float = setting(0.0, "Sample rate of a positions file that does not give it.", 0, 1e7)
    trigger_channel: str = setting("", "The channel that aligns the positions file with the recording.")

    def __post_init__(self) -> None:
        super().__post_init__()
        for item in self.rename:
            if not all(side.strip() for side in item.rpartition("=")):
                raise MyographError(f"cannot rename by {item!r}; write OLD=NEW")
        for item in self.labels:
            old, equals, new = (part.strip() for part in item.rpartition("="))
            if not equals or not (old or new):
                raise MyographError(f"cannot rename a label by {item!r}; write OLD=NEW, or OLD= to clear it")
            if self.new_labels[old] != new:
                raise MyographError(f"the label {old!r} is given two new names; keep one")

    @property
    def new_labels(self) -> dict[str, str]:
        """Give the new name of each label that `labels` renames, by its old name."""
        return {old.strip(): new.strip() for old, _, new in (item.rpartition("=") for item in self.labels)}


def positions_path(recording: Path, options: ReadOptions) -> Path:
    """Return the path of a recording's positions file. One that starts with `{stem}` lies beside it."""
    stem = Path(recording.name.removesuffix(".gz")).stem
    path = Path(options.positions_file.replace("{stem}", stem))
    return recording.parent / path if options.positions_file.startswith("{stem}") else path
