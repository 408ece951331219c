"""Lists the sources by name. It imports none of them, so the parameters can be checked without a device's library."""

from typing import Any

from emg_core.errors import MyographError
from emg_core.plugins import Registry

PACED_SOURCES = ("simulator", "file")
BUILT_IN_SOURCES = {
    "simulator": "the simulated subject",
    "file": "replay of a recording",
    "nidaq": "NI-DAQmx analog input",
    "trigno": "Delsys Trigno, through the Trigno Control Utility",
    "lsl": "Lab Streaming Layer",
    "brainflow": "OpenBCI and the other BrainFlow boards",
    "serial": "an Arduino or any other board that prints lines",
}
SOURCES: Registry[Any] = Registry("source", "myograph.sources", BUILT_IN_SOURCES)
REQUIREMENTS = {"nidaq": "nidaqmx[grpc]", "lsl": "pylsl", "brainflow": "brainflow", "serial": "pyserial"}


def missing_library(source: str, error: Exception) -> MyographError:
    """Make the error that tells the user how to install the library of `source`."""
    cure = f"pip install {'' if isinstance(error, ModuleNotFoundError) else '--force-reinstall '}"
    cause = str(error).strip().partition("\n")[0].rstrip(".")
    return MyographError(f"the source {source} lacks its library ({cause}); run: {cure}'{REQUIREMENTS[source]}'")
