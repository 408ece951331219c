"""The command `myograph run` runs a graph of nodes in one process."""

from argparse import ArgumentParser, Namespace

from emg_core.ros.process import NodeProcess
from emg_core.settings import rules
from emg_io.options import ReadOptions
from myograph.cli._reading_flags import add_reading_flags
from myograph.graph.arguments import GRAPHS, arguments_help, split_assignments


def add_arguments(parser: ArgumentParser) -> None:
    """Declare the command's arguments."""
    parser.epilog = arguments_help()
    add_reading_flags(parser)
    parser.add_argument("graph", choices=GRAPHS)
    parser.add_argument("words", nargs="*", default=[], metavar="name:=value", help="the graph's arguments")


def run(arguments: Namespace) -> None:
    """Run the named graph until it ends or is interrupted."""
    process = NodeProcess()
    from myograph.graph.description import describe_graph
    from myograph.graph.in_process import run_graph

    reading = {f"emg_acquisition.{name}": value for name in rules(ReadOptions) if (value := getattr(arguments, name))}
    run_graph(describe_graph(arguments.graph, reading | split_assignments(arguments.words)), process)
