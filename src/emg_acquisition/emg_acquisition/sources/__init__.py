"""Opens the source that live samples come from.

The simulator and the replay are modules here with `open_source(settings)`. An amplifier is one with
`connect(settings)`, as `emg_acquisition.amplifier` describes, or another package's entry point to such a function.
"""

import importlib
from collections.abc import Iterable
from types import ModuleType
from typing import Protocol

from emg_acquisition.live.reader import Connect
from emg_acquisition.live.source import LiveSource
from emg_acquisition.parameters import AcquisitionSettings
from emg_acquisition.source_registry import BUILT_IN_SOURCES, PACED_SOURCES, REQUIREMENTS, SOURCES, missing_library
from emg_core.errors import MyographError
from emg_core.recording import Block


class Source(Protocol):
    """Is what the acquisition node polls for samples."""

    @property
    def description(self) -> str:
        """Name the source, for the log and the diagnostics."""

    @property
    def exhausted(self) -> bool:
        """Tell whether no more samples will come."""

    def poll(self, now_ns: int) -> Iterable[tuple[Block, int]]:
        """Return the blocks acquired since the last call, each with the time of its newest sample. It never waits.

        Times are on the clock of `now_ns`, which for an amplifier is the steady one. The first call starts the
        acquisition.
        """


def open_source(settings: AcquisitionSettings) -> Source:
    """Make the source that the settings name. An amplifier is not connected until the first poll."""
    if settings.source in PACED_SOURCES:
        return source_module(settings.source).open_source(settings)
    return LiveSource(connect_function(settings.source), settings)


def connect_function(name: str) -> Connect:
    """Return the `connect` of a built-in amplifier, or of one that another package has added."""
    connect = source_module(name).connect if name in BUILT_IN_SOURCES else SOURCES[name]
    if not callable(connect):
        raise MyographError(f"the source {name!r} is not a function; point its entry point at 'module:connect'")
    return connect


def source_module(name: str) -> ModuleType:
    """Import a built-in source's module, or say how to install the device's library that it lacks."""
    try:
        return importlib.import_module(f"{__name__}.{name}")
    except (ImportError, OSError, RuntimeError) as error:  # pylsl raises the last when it finds no liblsl
        if name not in REQUIREMENTS:
            raise
        raise missing_library(name, error) from None
