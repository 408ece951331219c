"""What a user can say about a file that the file does not say itself."""

from collections.abc import Callable
from dataclasses import dataclass

from emg_core.settings import Settings, setting

Progress = Callable[[float], None]  # called with the share of the file read so far


@dataclass(frozen=True)
class ReadOptions(Settings):
    rate_hz: float = setting(0.0, "Sample rate of a table whose time column is missing or unusable.", 0, 1e7)
    encoding: str = setting("", "Encoding of a table that is neither UTF-8 nor UTF-16, such as cp1252.")
    topic: str = setting("", "The EMG topic to read from a bag that has several.")
