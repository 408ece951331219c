"""myograph run"""

from argparse import Namespace

from emg_acquisition.files.options import ReadOptions
from emg_core.ros.process import NodeProcess
from emg_core.settings import rules
from myograph.graph.arguments import split_assignments


def run(arguments: Namespace) -> None:
    process = NodeProcess()
    from myograph.graph.description import describe_graph
    from myograph.graph.in_process import run_graph

    reading = {f"emg_acquisition.{name}": value for name in rules(ReadOptions) if (value := getattr(arguments, name))}
    run_graph(describe_graph(arguments.graph, reading | split_assignments(arguments.words)), process)
