"""Starts a graph through `ros2 launch`, one process per node."""

import shlex
import sys
from dataclasses import replace
from pathlib import Path
from typing import Any

from launch import LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, GroupAction, LogInfo, OpaqueFunction, Shutdown
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

from emg_acquisition.parameters import ACQUISITION, RECORDER
from emg_core.ros.process import NodeStart
from emg_core.settings import rules
from emg_features.parameters import AMPLITUDE, INTENT_FEATURES, TRAJECTORY_FEATURES
from intent_decoder.parameters import INTENT_DECODER, LABELLER
from myograph.graph.arguments import GraphArguments, default_texts, split_assignments
from myograph.graph.description import ARGUMENT_NAMES, Graph, describe_graph
from myograph.graph.exits import death_of, is_closed_window
from myograph.graph.node_command import node_program, parameter_arguments
from myograph.graph.tether import tether_prefix
from myograph.graph.viewers import TF_REMAPPINGS
from trajectory_kalman.parameters import TRAJECTORY_KALMAN

# By producer: the consumers whose results depend on getting its first message.
_NEEDS_EVERY_MESSAGE = {
    ACQUISITION: (INTENT_FEATURES, TRAJECTORY_FEATURES, AMPLITUDE, LABELLER, RECORDER),
    LABELLER: (RECORDER,),
    INTENT_FEATURES: (INTENT_DECODER,),
    TRAJECTORY_FEATURES: (TRAJECTORY_KALMAN,),
}


def launch_description(graph: str) -> LaunchDescription:
    defaults = default_texts()
    declarations = [
        DeclareLaunchArgument(name, default_value=defaults[name], description=rule.description)
        for name, rule in rules(GraphArguments).items()
    ]
    # The graph is described first, while what the user gave can still be told from the defaults. The
    # scope keeps those defaults from reaching a second graph that the same launch file includes.
    return LaunchDescription([OpaqueFunction(function=_start, args=[graph]), GroupAction(declarations)])


def _start(context: LaunchContext, name: str) -> list[Any]:
    given = {k: v for k, v in context.launch_configurations.items() if k in ARGUMENT_NAMES}
    # A file that includes this one has arguments of its own, so only a direct call can be checked for typos.
    if any(Path(word).name == f"{name}.launch.py" for word in sys.argv):
        given |= split_assignments(word for word in context.argv if ":=" in word)
    graph = describe_graph(name, given)
    actions = [LogInfo(msg=note) for note in graph.notes]
    for node in graph.nodes:
        program, *arguments = node_program(node.kind)
        ros_arguments = parameter_arguments(_waiting_for_consumers(node, graph))
        actions.append(
            _node(graph, node.kind.name, executable=program, arguments=arguments, ros_arguments=ros_arguments)
        )
    for viewer in graph.viewers:
        parameters = {
            k: ParameterValue(v, value_type=str) if isinstance(v, str) else v for k, v in viewer.parameters.items()
        }
        actions.append(
            _node(
                graph,
                viewer.name,
                executable=str(viewer.program),
                arguments=list(viewer.arguments),
                parameters=[parameters],
                remappings=list(TF_REMAPPINGS),
            )
        )
    return actions


def _waiting_for_consumers(node: NodeStart, graph: Graph) -> NodeStart:
    consumers = [other.kind.name for other in graph.nodes if other.kind in _NEEDS_EVERY_MESSAGE.get(node.kind, ())]
    return replace(node, parameters={"wait_for": ",".join(consumers), **node.parameters})


def _node(graph: Graph, name: str, **options: Any) -> Node:
    def on_exit(event: Any, context: LaunchContext) -> list[Any]:
        if context.is_shutdown or is_closed_window(name, event.returncode):
            return []
        if (name, event.returncode) == (graph.nodes[0].kind.name, 0):
            return [Shutdown(reason=f"{name} has finished")]
        # An exception is the only way to make `ros2 launch` exit with a non-zero status.
        raise death_of(name, event.returncode)

    return Node(
        exec_name=name,
        namespace=graph.namespace.lstrip("/") or None,
        prefix=shlex.join(tether_prefix()),
        additional_env=graph.environment,
        output="screen",
        on_exit=on_exit,
        sigterm_timeout="1",
        sigkill_timeout="0.7",
        **options,
    )
