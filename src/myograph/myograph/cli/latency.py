"""The command `myograph latency` times each stage of a graph on this machine."""

import json
import signal
import sys
import time
from argparse import ArgumentParser, Namespace
from contextlib import redirect_stdout
from typing import Any

from emg_core.errors import MyographError
from emg_core.ros.process import NodeProcess
from emg_core.settings import convert
from myograph.cli._text_table import print_table
from myograph.cli.demo import graph_and_arguments, train_models
from myograph.graph.arguments import arguments_help

_WIDEST_BAR = 40


def add_arguments(parser: ArgumentParser) -> None:
    """Declare the command's arguments."""
    parser.epilog = arguments_help()
    parser.add_argument(
        "words", nargs="*", metavar="[GRAPH] name:=value", help="as for demo; without a model it trains the demo's"
    )
    parser.add_argument("--duration", metavar="S", default="10", help="of the graph, and again of the empty loop")
    parser.add_argument("--json", action="store_true", help="print JSON")


def run(arguments: Namespace) -> None:
    """Run the graph and then an empty loop, and print the latencies of each stage beside the loop's."""
    nodes: dict[str, Any] = {}

    def keep_latencies(node: Any) -> None:
        node.meter.kept_latencies_s = []
        nodes[node.get_name()] = node

    process = NodeProcess(on_node=keep_latencies)
    from myograph.graph.description import describe_graph
    from myograph.graph.in_process import run_graph
    from myograph.latency import DEADLINE_S, empty_loop, summarise

    name, given = graph_and_arguments(arguments.words)
    given = {"rviz": "false", "duration": arguments.duration} | given
    if not convert("duration", given["duration"], float):
        raise MyographError("a measurement must end; give a duration above 0")
    with redirect_stdout(sys.stderr):
        describe_graph(name, given)  # a mistake shows before the training
        if not any(argument.endswith("model") for argument in given):
            given = train_models(name, given) | given
        print(f"Measuring for {given['duration']} s, and then an empty loop for as long.", flush=True)
        run_graph(describe_graph(name, given), process)
    ran_s = time.monotonic() - (next(iter(nodes.values())).started_s or time.monotonic())
    stages = {stage: node.meter.kept_latencies_s for stage, node in nodes.items() if node.meter.kept_latencies_s}
    if not stages:
        raise MyographError("no node gave a result to time; check the source and the models")
    signal.signal(signal.SIGINT, signal.default_int_handler)
    stages["empty loop"] = empty_loop(min(map(len, stages.values())), ran_s)
    summaries = {stage: summarise(latencies_s, ran_s) for stage, latencies_s in stages.items()}
    if arguments.json:
        print(json.dumps({"duration_s": ran_s, "deadline_ms": 1e3 * DEADLINE_S, "stages": summaries}, indent=2))
        return
    for stage, its in summaries.items():
        _print_histogram(stage, its["histogram"])
    print_table(
        (
            "since the newest sample",
            "results",
            "median",
            "99%",
            "worst",
            f"over {1e3 * DEADLINE_S:g} ms",
            "between misses",
        ),
        [
            (
                stage,
                its["results"],
                *(f"{its[key]:.2f} ms" for key in ("median_ms", "p99_ms", "max_ms")),
                f"{its['missed']:.2%}",
                f"{its['between_misses_s']:.3g} s" if its["missed"] else f"none in {ran_s:.0f} s",
            )
            for stage, its in summaries.items()
        ],
    )


def _print_histogram(stage: str, bins: list[dict[str, Any]]) -> None:
    filled = [index for index, its in enumerate(bins) if its["results"]]
    most = max(its["results"] for its in bins)
    print(stage)
    for its in bins[filled[0] : filled[-1] + 1]:
        edge = f"to {its['up_to_ms']:g} ms" if its["up_to_ms"] else "longer"
        print(f"  {edge:>10} {its['results']:7}  {'#' * -(-_WIDEST_BAR * its['results'] // most)}".rstrip())
    print()
