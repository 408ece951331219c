"""The command `myograph record` records training data with cues in the terminal."""

import functools
import os
import sys
from argparse import ArgumentParser, Namespace
from dataclasses import dataclass
from typing import Any

from emg_console.parameters import TERMINAL_NAME, CoachSettings
from emg_console.training.kinds import KINDS, make_plan
from emg_console.training.plan import USUAL_IGNORE_S, USUAL_WAKE_EXAMPLES, Plan
from emg_core.errors import MyographError, unknown_name
from emg_core.ros.process import NodeKind, NodeProcess, NodeStart
from emg_core.settings import parse_settings, rules
from myograph.cli._muscles import split_muscles
from myograph.graph.arguments import GraphArguments, arguments_help, split_assignments

GRAPH_ARGUMENTS = ("namespace", "discovery", "use_sim_time")
PLAN_FLAGS = {
    "classes": ("--classes", "NAME,..."),
    "repetitions": ("--repetitions", "N"),
    "order": ("--order", "fixed|random"),
    "prepare_s": ("--prepare", "S"),
    "settle_s": ("--settle", "S"),
    "sample_s": ("--sample", "S"),
    "reach_m": ("--reach", "M"),
    "effort_percent": ("--effort", "PERCENT"),
}
# Each of these has a usual value, which the flag alone gives.
STEP_FLAGS = {"wake_examples": ("--wake", "N", USUAL_WAKE_EXAMPLES), "ignore_s": ("--ignore", "S", USUAL_IGNORE_S)}
_DEFAULT_KIND = next(iter(KINDS))
_EPILOG = """It joins a graph that is running, and holds its robot:

  myograph run hand source:=trigno console:=true > graph.log 2>&1 &
  myograph record --classes rest,hand_open,power_grip --ignore --train
  myograph record --only --wake --train

"""


@dataclass(frozen=True)
class _Terminal(NodeKind):
    request: Any

    def load(self) -> Any:
        return functools.partial(super().load(), request=self.request)


def add_arguments(parser: ArgumentParser) -> None:
    """Declare the command's flags, and the end of its help."""
    # The last line is about the nodes' parameters, which this command does not set.
    arguments = arguments_help(GRAPH_ARGUMENTS).rpartition("\n")[0]
    parser.epilog = _EPILOG + arguments
    parser.add_argument(
        "words", nargs="*", metavar="[KIND] name:=value", help=f"{', '.join(KINDS)} (default: {_DEFAULT_KIND})"
    )
    for field, (flag, placeholder) in PLAN_FLAGS.items():
        parser.add_argument(flag, dest=field, metavar=placeholder, help=rules(Plan)[field].description)
    for field, (flag, placeholder, usual) in STEP_FLAGS.items():
        words = f"{rules(Plan)[field].description} The flag alone means {usual:g}."
        parser.add_argument(flag, dest=field, metavar=placeholder, nargs="?", const=usual, help=words)
    parser.add_argument("--only", action="store_true", help="record no classes, but only --wake or --ignore")
    parser.add_argument(
        "--muscle", action="append", default=[], metavar="NAME=CHANNEL,...", help="a muscle to calibrate; once for each"
    )
    parser.add_argument("--notes", default="", metavar="TEXT", help="saved with the take")
    parser.add_argument("--folder", default="", help="the data folder (default: myograph_data)")
    parser.add_argument(
        "--then", choices=("keep", "append", "discard"), help="what becomes of the take (default: ask, or else append)"
    )
    parser.add_argument("--train", action="store_true", help="then train, and swap the model into the graph")


def run(arguments: Namespace) -> None:
    """Check the plan, and then join the graph and guide one take."""
    words = list(arguments.words)
    kind = words.pop(0) if words and ":=" not in words[0] else _DEFAULT_KIND
    given = split_assignments(words)
    if strange := [name for name in given if name not in GRAPH_ARGUMENTS]:
        raise unknown_name("argument", strange[0], GRAPH_ARGUMENTS)
    graph = parse_settings(GraphArguments, given, "record")
    plan = {field: value for field in PLAN_FLAGS | STEP_FLAGS if (value := getattr(arguments, field)) is not None}
    plan["muscles"] = split_muscles(arguments.muscle)
    if arguments.only:
        if "classes" in plan or not plan.keys() & STEP_FLAGS:
            raise MyographError("--only records no classes; give it --wake or --ignore, and drop --classes")
        plan["classes"] = ()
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
