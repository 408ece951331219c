"""Runs a bridge of its own for one sequence, then prints where the joints are."""

import functools
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Any

from emg_core.ros.process import NodeKind, NodeProcess
from myograph.cli._text_table import print_table
from myograph.graph.arguments import split_assignments
from myograph.graph.description import describe_graph
from myograph.graph.in_process import run_graph
from servo_bridge.parameters import SERVO_BRIDGE
from servo_bridge.robot import Robot
from servo_bridge.sequence import SequenceSettings


@dataclass(frozen=True)
class _Player(NodeKind):
    sequence: SequenceSettings
    source: str

    def load(self) -> Any:
        report = functools.partial(print_table, ("joint", "position", "range", "servo"))
        return functools.partial(super().load(), sequence=self.sequence, source=self.source, report=report)


def perform(
    process: NodeProcess, words: Iterable[str], sequence_for: Callable[[Robot], SequenceSettings], source: str = ""
) -> None:
    """Start a servo bridge with the graph arguments in `words`, and play what `sequence_for` gives for its robot."""
    graph = describe_graph("hand", {"rviz": "false"} | split_assignments(words) | {"only": SERVO_BRIDGE.name})
    sequence = sequence_for(graph.robot)
    player = _Player(
        SERVO_BRIDGE.name, "servo_bridge.player_node:PlayerNode", SERVO_BRIDGE.settings_type, sequence, source
    )
    run_graph(replace(graph, nodes=[replace(graph.nodes[0], kind=player), *graph.nodes[1:]]), process)
