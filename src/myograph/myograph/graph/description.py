"""Turns a graph's name and arguments into the nodes to start, each with checked parameters."""

import os
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from emg_acquisition.parameters import ACQUISITION, ANALOG_OUTPUT, RECORDER
from emg_console.parameters import CONSOLE
from emg_core.errors import MyographError, listing, unknown_name
from emg_core.model import has_wake_gesture, load_model
from emg_core.ros.process import NodeStart
from emg_core.settings import convert, parse_settings, rules
from emg_core.share import share_folder
from emg_features.parameters import AMPLITUDE, INTENT_FEATURES, TRAJECTORY_FEATURES
from intent_decoder.parameters import INTENT_DECODER, LABELLER
from myograph.graph.arguments import GRAPHS, GraphArguments
from myograph.graph.missing_motions import missing_motion_notes
from myograph.graph.params_file import read_params_file
from myograph.graph.preflight import MODEL_KINDS, check_files
from myograph.graph.viewers import Viewer, viewers, why_no_rviz
from myograph.kinds import KIND_NAMES, kind_named
from servo_bridge.backends import prepare_backend
from servo_bridge.description import is_description_topic
from servo_bridge.parameters import SERVO_BRIDGE, BridgeSettings
from servo_bridge.robot import Robot, load_robot
from trajectory_kalman.parameters import TRAJECTORY_KALMAN

# Producers before their consumers. In one process they also work in this order, so the quicker decoder is first.
NODE_KINDS = {
    kind.name: kind
    for kind in (
        ACQUISITION,
        TRAJECTORY_FEATURES,
        TRAJECTORY_KALMAN,
        INTENT_FEATURES,
        INTENT_DECODER,
        AMPLITUDE,
        SERVO_BRIDGE,
        ANALOG_OUTPUT,
        LABELLER,
        RECORDER,
        CONSOLE,
    )
}

_URGENT = [name for name, kind in NODE_KINDS.items() if kind not in (LABELLER, RECORDER, CONSOLE)]

# The node parameters that each graph argument sets.
_SETS = {
    "source": ("emg_acquisition.source",),
    "recording": ("emg_acquisition.recording",),
    **{f"{name}_model": tuple(f"{node.name}.model" for node in kind_named(name).nodes) for name in KIND_NAMES},
    "drives": ("servo_bridge.drives",),
    "robot": ("servo_bridge.robot",),
    "robot_args": ("servo_bridge.robot_args",),
    "base": ("servo_bridge.base",),
    "tip": ("servo_bridge.tip",),
    "backend": ("servo_bridge.backend",),
    "device": ("servo_bridge.device",),
    "route": ("route_labeller.route",),
    "console_port": ("emg_console.port",),
    "record": ("emg_recorder.folder",),
    "priority": tuple(f"{name}.priority" for name in _URGENT),
    "cpus": tuple(f"{name}.cpus" for name in _URGENT),
    "use_sim_time": tuple(f"{name}.use_sim_time" for name in NODE_KINDS),
}
_SETS["trajectory_model"] += ("servo_bridge.trajectory_model",)  # the bridge maps its range of motion
ARGUMENT_NAMES = (
    *rules(GraphArguments),
    *(f"{name}.{parameter}" for name, kind in NODE_KINDS.items() for parameter in rules(kind.settings_type)),
)

Parameters = dict[str, dict[str, Any]]  # by node


@dataclass(frozen=True)
class Graph:
    namespace: str
    nodes: list[NodeStart]  # the first one ends the graph when it finishes
    viewers: list[Viewer]
    environment: dict[str, str]
    notes: list[str]
    robot: Robot


def describe_graph(name: str, given: Mapping[str, str]) -> Graph:
    """`given` holds only what the user set, as text, so that it can take precedence over `params_file`."""
    for argument in given:
        if argument not in ARGUMENT_NAMES:
            raise unknown_name("argument", argument, ARGUMENT_NAMES)
    arguments = parse_settings(GraphArguments, {k: v for k, v in given.items() if "." not in k}, f"the {name} graph")
    namespace = f"/{arguments.namespace.strip('/')}".rstrip("/")
    parameters = _parameters(name, arguments, given, namespace)
    names = _choose_nodes(name, arguments, parameters)
    notes = _offer_a_drive(parameters) if name == "amplitude" and SERVO_BRIDGE.name in names else []
    if windows_s := _windows_s(parameters):
        parameters[ACQUISITION.name].setdefault("windows_s", windows_s)
    if arguments.duration:
        parameters[names[0]]["duration_s"] = arguments.duration
    nodes = [_checked_start(node, namespace, parameters[node]) for node in names]
    check_files(nodes)

    environment = localhost_environment() if arguments.discovery == "localhost" else {}
    with _in_environment(environment):  # a robot_description is read over DDS
        robot, has_own_driver = _checked_robot(parameters[SERVO_BRIDGE.name], names)
    if SERVO_BRIDGE.name in names and (model := parameters[INTENT_DECODER.name].get("model")):
        with suppress(MyographError):  # the file may be on the decoder's host alone
            notes += missing_motion_notes(load_model(Path(model).expanduser()), robot)
    shows_robot = SERVO_BRIDGE.name in names or (arguments.rviz and "rviz" in given)
    use_sim_time = convert("use_sim_time", parameters[SERVO_BRIDGE.name].get("use_sim_time", False), bool)
    if shows_robot and arguments.rviz and (cause := why_no_rviz()):
        notes.append(
            f"RViz does not start: {cause}" + ("" if arguments.console else "; console:=true shows a page instead")
        )
    is_busy = arguments.only or arguments.console or LABELLER.name in names
    if not (is_busy or any(parameters[kind.name].get("model") for kind in MODEL_KINDS)):
        models = " or ".join(f"{kind}_model:=" for kind in GRAPHS[name].model_kinds)
        notes.append(f"no model is given, so nothing is decoded; add {models}, or try 'myograph demo {name}'")
    return Graph(
        namespace,
        nodes,
        viewers(robot, rviz=arguments.rviz, use_sim_time=use_sim_time, has_own_driver=has_own_driver)
        if shows_robot
        else [],
        environment,
        notes,
        robot,
    )


@contextmanager
def _in_environment(values: Mapping[str, str]) -> Iterator[None]:
    before = {name: os.environ[name] for name in values if name in os.environ}
    os.environ.update(values)
    try:
        yield
    finally:
        for name in values:
            del os.environ[name]
        os.environ.update(before)


def _windows_s(parameters: Parameters) -> tuple[float, ...]:
    """Return the length and the step of each model's windows."""
    windows_s: list[float] = []
    for kind in map(kind_named, KIND_NAMES):
        if path := parameters[kind.nodes[0].name].get("model"):
            with suppress(MyographError):  # the node that runs it says what is wrong, perhaps on another host
                windows_s += kind.window_and_step_s(load_model(Path(str(path)).expanduser(), kind.name))
    return tuple(windows_s)


def _offer_a_drive(parameters: Parameters) -> list[str]:
    """Lets the first muscle move the drawn hand. Which muscle moves a real robot is never guessed."""
    bridge, model = parameters[SERVO_BRIDGE.name], parameters[AMPLITUDE.name].get("model")
    if "drives" in bridge or not model:
        return []
    muscle = next(iter(load_model(Path(model).expanduser(), "amplitude").outputs), "")
    is_drawn = bridge.get("backend", BridgeSettings.backend) == BridgeSettings.backend
    if is_drawn and bridge["robot"] == _robot_file("hand") and re.fullmatch(r"\w([^,/]*\w)?", muscle):
        bridge["drives"] = f"wrist_flexion={muscle}"
        return [f"{muscle} moves wrist_flexion; choose with drives:=JOINT=MUSCLE or JOINT=MUSCLE/OPPOSING"]
    return ["no joint follows the effort; add drives:=JOINT=MUSCLE or JOINT=MUSCLE/OPPOSING"]


def _checked_robot(bridge: Mapping[str, Any], names: list[str]) -> tuple[Robot, bool]:
    """The robot, and whether a driver of its own publishes its state."""
    values = {name: value for name, value in bridge.items() if name != "use_sim_time"}
    settings = parse_settings(BridgeSettings, values, SERVO_BRIDGE.name, "parameter")
    robot = load_robot(settings.robot, settings.base, settings.tip, settings.drives, settings.robot_args)
    if SERVO_BRIDGE.name not in names:
        return robot, False  # its device may be on another machine
    if TRAJECTORY_KALMAN.name in names and settings.trajectory_model and not robot.chain:
        raise MyographError(
            f"{robot.file.name} has no tip to follow a trajectory; use an arm, or add tip:= with a link "
            f"such as {listing(robot.urdf.leaves, 4)}"
        )
    return robot, prepare_backend(robot, settings).has_own_driver


def _parameters(graph: str, arguments: GraphArguments, given: Mapping[str, str], namespace: str) -> Parameters:
    parameters: Parameters = {name: {} for name in NODE_KINDS}
    if arguments.params_file:
        parameters = read_params_file(Path(arguments.params_file).expanduser(), namespace, NODE_KINDS)
    # Sorted, so that a node's own parameter wins over the graph argument that also sets it.
    for argument in sorted(given, key=lambda name: "." in name):
        for target in _SETS.get(argument, (argument,) if "." in argument else ()):
            node, _, parameter = target.partition(".")
            parameters[node][parameter] = given[argument]

    acquisition, bridge = parameters[ACQUISITION.name], parameters[SERVO_BRIDGE.name]
    acquisition.setdefault("task", GRAPHS[graph].task)
    if parameters[LABELLER.name].get("route"):
        acquisition.setdefault("annotate", False)
    if acquisition.get("recording") and acquisition.setdefault("source", "file") != "file":
        raise MyographError(f"a recording is given, but the source is {acquisition['source']}; use source:=file")
    if model := parameters[TRAJECTORY_KALMAN.name].get("model"):
        bridge.setdefault("trajectory_model", model)
    if model := parameters[INTENT_DECODER.name].get("model"):
        with suppress(MyographError):  # the node that runs it says what is wrong, perhaps on another host
            is_known = has_wake_gesture(load_model(Path(str(model)).expanduser(), "intent"))
            bridge.setdefault("wake_gesture", "known" if is_known else "none")
    elif not arguments.only:  # no model yet; the bridge hears of one that is swapped in
        bridge.setdefault("wake_gesture", "none")
    bridge["robot"] = _robot_file(str(bridge.get("robot") or GRAPHS[graph].robot))
    parameters[CONSOLE.name] = {
        k: bridge[k] for k in ("robot", "robot_args", "base", "tip") if k in bridge
    } | parameters[CONSOLE.name]
    # A leg's modes are learnt from a walk, not from held gestures.
    parameters[CONSOLE.name].setdefault("kinds", "" if graph == "leg" else ",".join(GRAPHS[graph].model_kinds))
    return parameters


def _robot_file(robot: str) -> str:
    if is_description_topic(robot):
        return robot
    shipped = {path.stem: path for path in sorted((share_folder("myograph") / "config/robots").glob("*.yaml"))}
    path = shipped.get(robot, Path(robot).expanduser())
    if not path.is_file() and not path.suffix:
        raise unknown_name("robot", robot, shipped)
    return str(path)


def _choose_nodes(graph: str, arguments: GraphArguments, parameters: Parameters) -> list[str]:
    wanted = {kind.name for kind in MODEL_KINDS if parameters[kind.name].get("model")} | {SERVO_BRIDGE.name}
    if arguments.console:  # it can train a model for the idle nodes
        wanted |= {node.name for node, kind in MODEL_KINDS.items() if kind in GRAPHS[graph].model_kinds}
    if parameters[ACQUISITION.name].get("source") != "topic":
        wanted.add(ACQUISITION.name)
    if parameters[ANALOG_OUTPUT.name].get("pins"):
        wanted.add(ANALOG_OUTPUT.name)
    if parameters[LABELLER.name].get("route"):
        wanted.add(LABELLER.name)
    extras = {RECORDER.name} if parameters[RECORDER.name].get("folder") else set()
    if arguments.console or CONSOLE.name in arguments.only:
        extras.add(CONSOLE.name)
    for name in arguments.only:
        if name not in NODE_KINDS:
            raise unknown_name("node", name, NODE_KINDS)
        if name not in wanted | extras:
            raise MyographError(
                f"only:= names {name}, but these arguments start just {listing(sorted(wanted | extras))}; "
                "add its model, source, pins, route or record folder"
            )
    chosen = set(arguments.only or wanted) | extras
    return [name for name in NODE_KINDS if name in chosen]


def _checked_start(name: str, namespace: str, given: Mapping[str, Any]) -> NodeStart:
    kind, values = NODE_KINDS[name], dict(given)
    typed: dict[str, Any] = {"use_sim_time": convert("use_sim_time", values.pop("use_sim_time", False), bool)}
    settings = parse_settings(kind.settings_type, values, name, "parameter")
    for parameter in values:
        value = getattr(settings, parameter)
        if rules(kind.settings_type)[parameter].is_path and value:
            value = os.path.expanduser(value)  # noqa: PTH111 - a shell leaves the ~ in name:=~/file alone
        typed[parameter] = ",".join(map(str, value)) if isinstance(value, tuple) else value
    return NodeStart(kind, namespace, typed)


def localhost_environment() -> dict[str, str]:
    if os.environ.get("ROS_DISTRO") == "humble":
        environment = {"ROS_LOCALHOST_ONLY": "1"}
    else:
        environment = {"ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST"}
    # Both would reach other hosts whatever the range.
    return environment | {name: "" for name in ("ROS_STATIC_PEERS", "ROS_DISCOVERY_SERVER") if os.environ.get(name)}
