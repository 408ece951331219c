"""myograph run"""

from argparse import Namespace

from emg_core.ros.process import NodeProcess
from myograph.graph.arguments import split_assignments


def run(arguments: Namespace) -> None:
    process = NodeProcess()
    from myograph.graph.description import describe_graph
    from myograph.graph.in_process import run_graph

    run_graph(describe_graph(arguments.graph, split_assignments(arguments.words)), process)
