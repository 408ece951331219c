"""The commands that start a graph."""

from myograph.graph.arguments import GRAPHS, arguments_help
from myograph.usage import AddCommand
from myograph.usage.recordings import with_reading_options


def add_commands(command: AddCommand) -> None:
    demo = command("demo", "train on a simulated subject, then move the robot", arguments_help())
    demo.add_argument("words", nargs="*", metavar="[GRAPH] name:=value", help=f"{', '.join(GRAPHS)} (default: arm)")
    demo.add_argument("--headless", action="store_true", help="show neither RViz nor the page")
    demo.add_argument("--duration", metavar="S", help="end after this many seconds")

    latency = command("latency", "time each stage of a graph on this machine", arguments_help())
    latency.add_argument(
        "words", nargs="*", metavar="[GRAPH] name:=value", help="as for demo; without a model it trains the demo's"
    )
    latency.add_argument("--duration", metavar="S", default="10", help="of the graph, and again of the empty loop")
    latency.add_argument("--json", action="store_true", help="print JSON")

    run = with_reading_options(command("run", "run a graph of nodes in one process", arguments_help()))
    run.add_argument("graph", choices=GRAPHS)
    run.add_argument("words", nargs="*", default=[], metavar="name:=value", help="the graph's arguments")
