"""The graphs, and the arguments that both ways of starting one take."""

import dataclasses
import re
import textwrap
from collections.abc import Iterable
from dataclasses import dataclass

from emg_acquisition.source_registry import SOURCES
from emg_console.parameters import ConsoleSettings
from emg_core.errors import MyographError
from emg_core.settings import Settings, rules, setting
from servo_bridge.parameters import BACKENDS, BridgeSettings

_BRIDGE = rules(BridgeSettings)
# These are the arguments that matter where servos are moved by hand, with no decoder.
BRIDGE_ARGUMENTS = ("robot", "backend", "device", "console", "console_port", "discovery", "namespace", "params_file")


@dataclass(frozen=True)
class GraphKind:
    robot: str
    task: str  # of the simulated subject
    model_kinds: tuple[str, ...]


GRAPHS = {
    "arm": GraphKind("nao_right_arm", "reaches", ("intent", "trajectory")),
    "hand": GraphKind("hand", "gestures", ("intent",)),
    "amplitude": GraphKind("hand", "gestures", ("amplitude",)),
    "leg": GraphKind("leg", "walk", ("intent",)),
}


@dataclass(frozen=True)
class GraphArguments(Settings):
    source: str = setting(
        "simulator",
        "Where EMG comes from; topic means that something else publishes emg/raw.",
        choices=(*SOURCES, "topic"),
    )
    recording: str = setting("", "The table or bag to replay; it implies source:=file.", is_path=True)
    intent_model: str = setting("", "Decode motion classes with this model.", is_path=True)
    trajectory_model: str = setting("", "Decode the trajectory with this model.", is_path=True)
    amplitude_model: str = setting("", "Estimate each muscle's effort with this model.", is_path=True)
    drives: tuple[str, ...] = setting((), _BRIDGE["drives"].description)
    route: tuple[str, ...] = setting((), "Label a walk along these modes while it goes on.")
    robot: str = setting(
        "", "A shipped robot, a robot file, a URDF, a xacro file or robot_description; each graph has its default."
    )
    robot_args: tuple[str, ...] = setting((), _BRIDGE["robot_args"].description)
    base: str = setting("", _BRIDGE["base"].description)
    tip: str = setting("", _BRIDGE["tip"].description)
    backend: str = setting(BridgeSettings.backend, _BRIDGE["backend"].description, choices=BACKENDS)
    device: str = setting("", _BRIDGE["device"].description)
    console: bool = setting(False, "Serve the browser console, which shows the graph and trains models.")
    console_port: int = setting(ConsoleSettings.port, "The page's port; 0 takes a free one.", 0, 65535)
    rviz: bool = setting(True, "Start RViz where it is installed.")
    discovery: str = setting(
        "localhost",
        "Keep DDS on this machine, or use the environment's range.",
        choices=("localhost", "inherit"),
    )
    only: tuple[str, ...] = setting((), "Start just these nodes, separated by commas.")
    record: str = setting("", "Record a bag into this new folder.", is_path=True)
    duration: float = setting(0.0, "End after this many seconds; 0 runs until the source ends.", 0, 1e9)
    namespace: str = setting("", "A namespace for all nodes and topics.")
    params_file: str = setting("", "A ROS 2 parameter file for the nodes.", is_path=True)
    priority: int = setting(0, "Real-time priority of the nodes between samples and servos; 0 for none.", 0, 99)
    cpus: tuple[int, ...] = setting((), "Pin those nodes to these processor cores, separated by commas.", 0, 8191)
    use_sim_time: bool = setting(False, "Follow /clock.")

    def __post_init__(self) -> None:
        super().__post_init__()
        if not re.fullmatch(r"/?([A-Za-z_]\w*(/|$))*", self.namespace, re.ASCII):
            raise MyographError(
                f"{self.namespace!r} is not a ROS namespace; use letters, digits and _, with a letter first"
            )


def default_texts() -> dict[str, str]:
    """Each argument's default, as a user would type it."""
    defaults = dataclasses.asdict(GraphArguments())
    return {name: "" if value == () else str(value).lower() for name, value in defaults.items()}


def arguments_help(names: Iterable[str] = ()) -> str:
    """For the arguments in `names`, or for all."""
    lines = ["graph arguments, given as name:=value:"]
    for name in names or rules(GraphArguments):
        rule = rules(GraphArguments)[name]
        choices = f" One of: {', '.join(rule.choices)}." if rule.choices else ""
        default = f" Default: {text}." if (text := default_texts()[name]) else ""
        lines.append(
            textwrap.fill(
                rule.description + choices + default,
                79,
                initial_indent=f"  {name:18}",
                subsequent_indent=" " * 20,
            )
        )
    return "\n".join([*lines, f"  {'NODE.PARAMETER':18}Any node's parameter, such as servo_bridge.gain:=0.5."])


def split_assignments(words: Iterable[str]) -> dict[str, str]:
    given = {}
    for word in words:
        name, separator, value = word.partition(":=")
        if not separator or not name:
            raise MyographError(f"{word!r} is not an argument; write name:=value")
        given[name] = value
    return given
