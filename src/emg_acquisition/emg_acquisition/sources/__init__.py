"""Where live samples come from. A source is one module here with an `open_source(settings)` function."""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING, Protocol

if TYPE_CHECKING:
    from emg_acquisition.programs import AcquisitionSettings
    from emg_core.recording import Block

SOURCES = ("simulator", "file")


class Source(Protocol):
    description: str

    @property
    def exhausted(self) -> bool:
        """True once no more samples will come."""

    def poll(self, now_ns: int) -> list[tuple[Block, int]]:
        """The blocks acquired since the last call, each with the time of its newest sample. It never waits.

        Times are on the clock of `now_ns`. The first call starts the acquisition.
        """


def open_source(settings: AcquisitionSettings) -> Source:
    return importlib.import_module(f"{__name__}.{settings.source}").open_source(settings)
