"""myograph record"""

import functools
import os
import sys
from argparse import Namespace
from dataclasses import dataclass
from typing import Any

from emg_console.programs import TERMINAL_NAME, CoachSettings
from emg_console.training.plan import make_plan
from emg_core.errors import MyographError, unknown_name
from emg_core.ros.process import NodeKind, NodeProcess, NodeStart
from emg_core.settings import parse_settings
from myograph.commands._muscles import split_muscles
from myograph.graph.arguments import GraphArguments, split_assignments
from myograph.usage.guided import GRAPH_ARGUMENTS, PLAN_FLAGS


@dataclass(frozen=True)
class _Terminal(NodeKind):
    request: Any

    def load(self) -> Any:
        return functools.partial(super().load(), request=self.request)


def run(arguments: Namespace) -> None:
    words = list(arguments.words)
    kind = words.pop(0) if words and ":=" not in words[0] else "intent"
    given = split_assignments(words)
    if strange := [name for name in given if name not in GRAPH_ARGUMENTS]:
        raise unknown_name("argument", strange[0], GRAPH_ARGUMENTS)
    graph = parse_settings(GraphArguments, given, "record")
    plan = {field: value for field in PLAN_FLAGS if (value := getattr(arguments, field)) is not None}
    plan["muscles"] = split_muscles(arguments.muscle)
    make_plan(kind, plan)  # a mistake shows before the search for the graph
    if arguments.train and arguments.then == "discard":
        raise MyographError("a discarded take cannot be trained on; drop --train or --then discard")

    process = NodeProcess()
    from emg_console.terminal.guide import Request
    from myograph.graph.description import localhost_environment

    os.environ.update(localhost_environment() if graph.discovery == "localhost" else {})
    request = Request(kind, plan, arguments.notes, arguments.then or "", arguments.train)
    node = _Terminal(TERMINAL_NAME, "emg_console.terminal.node:TerminalNode", CoachSettings, request)
    parameters = {"data_folder": arguments.folder, "kinds": kind, "use_sim_time": graph.use_sim_time}
    if number := process.run([NodeStart(node, f"/{graph.namespace.strip('/')}", parameters)]):
        sys.exit(128 + number)
