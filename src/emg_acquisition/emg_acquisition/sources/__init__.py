"""Where live samples come from.

The simulator and the replay are modules here with `open_source(settings)`. An amplifier is one with
`connect(settings)`, as `emg_acquisition.amplifier` describes, or another package's entry point to such a function.
"""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING, Any, Protocol

from emg_core.errors import MyographError
from emg_core.plugins import Registry

if TYPE_CHECKING:
    from collections.abc import Iterable
    from types import ModuleType

    from emg_acquisition.live.reader import Connect
    from emg_acquisition.programs import AcquisitionSettings
    from emg_core.recording import Block

PACED_SOURCES = ("simulator", "file")
BUILT_IN_SOURCES = {
    "simulator": "the simulated subject",
    "file": "replay of a recording",
    "nidaq": "NI-DAQmx analog input",
    "trigno": "Delsys Trigno, through the Trigno Control Utility",
    "lsl": "Lab Streaming Layer",
    "brainflow": "OpenBCI and the other BrainFlow boards",
}
SOURCES: Registry[Any] = Registry("source", "myograph.sources", BUILT_IN_SOURCES)
_REQUIREMENTS = {"nidaq": "nidaqmx[grpc]", "lsl": "pylsl", "brainflow": "brainflow"}


class Source(Protocol):
    @property
    def description(self) -> str: ...

    @property
    def exhausted(self) -> bool:
        """True once no more samples will come."""

    def poll(self, now_ns: int) -> Iterable[tuple[Block, int]]:
        """The blocks acquired since the last call, each with the time of its newest sample. It never waits.

        Times are on the clock of `now_ns`, which for an amplifier is the steady one. The first call starts the
        acquisition.
        """


def open_source(settings: AcquisitionSettings) -> Source:
    if settings.source in PACED_SOURCES:
        return source_module(settings.source).open_source(settings)
    from emg_acquisition.live.source import LiveSource

    return LiveSource(connect_function(settings.source), settings)


def connect_function(name: str) -> Connect:
    connect = source_module(name).connect if name in BUILT_IN_SOURCES else SOURCES[name]
    if not callable(connect):
        raise MyographError(f"the source {name!r} is not a function; point its entry point at 'module:connect'")
    return connect


def source_module(name: str) -> ModuleType:
    """A built-in source's module, which imports its device's library."""
    try:
        return importlib.import_module(f"{__name__}.{name}")
    except (ImportError, OSError, RuntimeError) as error:  # pylsl raises the last when it finds no liblsl
        if name not in _REQUIREMENTS:
            raise
        raise missing_library(name, error) from None


def missing_library(source: str, error: Exception) -> MyographError:
    cure = f"pip install {'' if isinstance(error, ModuleNotFoundError) else '--force-reinstall '}"
    cause = str(error).strip().partition("\n")[0].rstrip(".")
    return MyographError(f"the source {source} lacks its library ({cause}); run: {cure}'{_REQUIREMENTS[source]}'")
