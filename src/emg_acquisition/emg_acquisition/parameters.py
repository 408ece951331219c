"""Names this package's nodes, and declares their parameters."""

from dataclasses import dataclass
from pathlib import Path

from emg_acquisition.source_registry import BUILT_IN_SOURCES, PACED_SOURCES, SOURCES
from emg_core.errors import MyographError
from emg_core.node_settings import NodeSettings
from emg_core.ros.process import NodeKind
from emg_core.settings import rules, setting
from emg_io.options import ReadOptions
from emg_sim import ARM_TASKS, LEG_TASKS
from emg_sim.fault_spec import Fault

_AMPLIFIERS = ("nidaq", "trigno", "lsl", "brainflow", "serial")
_READ_BY = {
    "wiring": _AMPLIFIERS,
    "record_label": _AMPLIFIERS,
    "address": ("nidaq", "trigno", "serial"),
    "source_options": ("brainflow",),
    "faults": PACED_SOURCES,
    "serial_baud": ("serial",),
    "lsl_streams": ("lsl",),
    "brainflow_board": ("brainflow",),
}
_FOR_ADDED_SOURCES = ("wiring", "record_label", "address", "source_options", "rate_hz")


@dataclass(frozen=True)
class AcquisitionSettings(ReadOptions, NodeSettings):
    """Holds the parameters of the node `emg_acquisition`, and refuses those that its source would not read."""

    source: str = setting("simulator", "Where the samples come from.", choices=SOURCES)
    recording: str = setting("", "The table or bag that the file source replays.", is_path=True)
    loop: bool = setting(False, "Replay the recording again when it ends.")
    task: str = setting("reaches", "What the simulated subject does.", choices=(*ARM_TASKS, *LEG_TASKS))
    seed: int = setting(0, "Seed of the simulated subject.", 0, 2**31 - 1)
    annotate: bool = setting(True, "Publish the labels that the source knows; route:= turns it off.")
    block_s: float = setting(0.01, "Length of each published block, at most.", 1e-4, 0.1)
    windows_s: tuple[float, ...] = setting(
        (0.25, 0.025), "Simulated and replayed blocks also end with these windows, as LENGTH,STEP,...", 1e-4, 10
    )
    faults: tuple[str, ...] = setting(
        (), "Electrode faults to inject into the simulator or a replay, as CHANNEL:KIND[:STRENGTH[:HZ]].", live=True
    )
    wiring: str = setting("", "The file that names, chooses and scales an amplifier's inputs.", is_path=True)
    address: str = setting(
        "", "A serial port, or HOST[:PORT] of the Trigno Control Utility or NI's gRPC device server."
    )
    source_options: tuple[str, ...] = setting((), "name=value pairs for a BrainFlow board, or for an added source.")
    stall_s: float = setting(1.0, "An amplifier that is silent for this long is connected anew.", 0.1, 60)
    connect_s: float = setting(0.0, "Keep trying an amplifier's first connection for this long.", 0, 1e9)
    record_label: str = setting("", "The true label of all of an amplifier's samples, for a training bag.")
    trigno_upsample: bool = setting(True, "Take Trigno EMG at 2000 Hz, and not at the sensors' own rate.")
    trigno_aux: bool = setting(True, "Take the Trigno sensors' accelerometers and other auxiliary channels.")
    trigno_legacy_ports: bool = setting(False, "Use the data ports of the first Trigno sensors, 50041 and 50042.")
    lsl_streams: tuple[str, ...] = setting((), "Names or source IDs of LSL streams, the EMG first.")
    brainflow_board: str = setting("", "The BrainFlow board's name or number, such as cyton or synthetic.")
    brainflow_commands: tuple[str, ...] = setting((), "Commands for the BrainFlow board before it starts.")
    serial_baud: int = setting(115200, "The baud rate at which the serial board prints.", 300, 12_000_000)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.source == "file" and not self.recording:
            raise MyographError("source:=file needs something to replay; add recording:=PATH")
        if self.source == "nidaq" and not self.wiring:
            raise MyographError("source:=nidaq needs to know its pins; add emg_acquisition.wiring:=FILE")
        if self.source == "brainflow" and not self.brainflow_board:
            raise MyographError("source:=brainflow needs a board; add emg_acquisition.brainflow_board:=NAME")
        if self.source == "serial" and not (self.address and self.rate_hz):
            raise MyographError(
                "source:=serial needs the board's port and rate; "
                "add emg_acquisition.address:=/dev/ttyACM0 emg_acquisition.rate_hz:=HZ"
            )
        if self.source != "file":  # so that a rig's parameter file also serves to replay its bags
            self._refuse_unread()
        if malformed := [option for option in self.source_options if "=" not in option[1:]]:
            raise MyographError(f"{malformed[0]!r} in source_options has no name or no value; write name=value")
        if len(self.windows_s) % 2:
            raise MyographError("windows_s needs a step after each length, as in 0.25,0.025")
        for text in self.faults:
            Fault.parse(text)

    def _refuse_unread(self) -> None:
        """A setting that did nothing could leave the simulator, or the wrong channels, driving the robot."""
        readers = dict(_READ_BY)
        if self.source != "simulator":
            readers |= dict.fromkeys(rules(ReadOptions), ("file",)) | {
                "rate_hz": ("file", "nidaq", "brainflow", "serial")
            }
        for name, sources in readers.items():
            is_read = self.source in sources or (self.source not in BUILT_IN_SOURCES and name in _FOR_ADDED_SOURCES)
            if getattr(self, name) != getattr(AcquisitionSettings, name) and not is_read:
                raise MyographError(
                    f"{name} means nothing to source:={self.source}; leave it out, or use {' or '.join(sources)}"
                )

    @property
    def options(self) -> dict[str, str]:
        """Give the values of `source_options` by their names."""
        return {name.strip(): value.strip() for name, _, value in (o.partition("=") for o in self.source_options)}


@dataclass(frozen=True)
class RecorderSettings(NodeSettings):
    """Holds the parameters of the node `emg_recorder`."""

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


@dataclass(frozen=True)
class AnalogOutputSettings(NodeSettings):
    """Holds the parameters of the node `analog_output`."""

    pins: tuple[str, ...] = setting((), "The NI-DAQmx outputs, each as PIN=MUSCLE, such as Dev1/ao0=biceps.")
    address: str = setting("", "HOST or HOST:PORT of NI's gRPC device server; empty for the local driver.")
    mvc_v: float = setting(5.0, "Volts at 100% MVC.", 0.001, 1000)
    top_v: float = setting(5.0, "The output never exceeds this many volts.", 0.001, 10)
    timeout_s: float = setting(0.2, "Effort older than this, by its stamp or its arrival, gives zero.", 0.01, 5)
    stops_with_bridge: bool = setting(True, "Give zero while the servo bridge is stopped, locked or silent.")

    def __post_init__(self) -> None:
        super().__post_init__()
        for text in self.pins:
            pin, _, muscle = (part.strip() for part in text.partition("="))
            device, _, terminal = pin.removeprefix("/").partition("/")
            if not (device and terminal.isalnum() and muscle):
                raise MyographError(f"{text!r} in pins is not one pin and its muscle; write it as Dev1/ao0=biceps")
        if len({pin.lstrip("/").lower() for pin in self.muscles_by_pin}) < len(self.pins):
            raise MyographError("pins names a pin twice; give each one muscle")

    @property
    def muscles_by_pin(self) -> dict[str, str]:
        """Give the muscle whose effort each pin shows."""
        return {pin.strip(): muscle.strip() for pin, _, muscle in (text.partition("=") for text in self.pins)}


ANALOG_OUTPUT = NodeKind("analog_output", "emg_acquisition.analog_output_node:AnalogOutputNode", AnalogOutputSettings)
