"""The command `myograph demo` trains on a simulated subject, and then moves the robot."""

import os
import shlex
from argparse import ArgumentParser, Namespace
from pathlib import Path

from emg_core.errors import unknown_name
from emg_core.ros.process import NodeProcess
from myograph.graph.arguments import GRAPHS, GraphArguments, arguments_help, split_assignments

_TRAINING_S = 60.0
_TRAINING_SEED = 1_000_003  # not the seed that then runs


def add_arguments(parser: ArgumentParser) -> None:
    """Declare the command's arguments."""
    parser.epilog = arguments_help()
    parser.add_argument("words", nargs="*", metavar="[GRAPH] name:=value", help=f"{', '.join(GRAPHS)} (default: arm)")
    parser.add_argument("--headless", action="store_true", help="show neither RViz nor the page")
    parser.add_argument("--duration", metavar="S", help="end after this many seconds")


def run(arguments: Namespace) -> None:
    """Train the graph's models on a simulated subject, and run the graph with them."""
    process = NodeProcess()
    from emg_console.web.server import is_port_free
    from myograph.graph.description import describe_graph
    from myograph.graph.in_process import run_graph
    from myograph.graph.viewers import has_display, why_no_rviz

    graph, given = graph_and_arguments(arguments.words)
    if arguments.duration is not None:
        given["duration"] = arguments.duration
    if arguments.headless:
        given = {"rviz": "false"} | given
    elif why_no_rviz() or given.get("rviz") == "false":
        port = GraphArguments.console_port if is_port_free(GraphArguments.console_port) else 0
        given = {
            "console": "true",
            "console_port": str(port),
            "emg_console.open_browser": str(has_display()),
        } | given
    describe_graph(graph, given)  # a mistake shows before the training
    models = train_models(graph, given)
    command = shlex.join(["myograph", "run", graph, *(f"{name}:={path}" for name, path in models.items())])
    print(f"Running; Ctrl-C ends it. The same graph starts with:\n  {command}", flush=True)
    run_graph(describe_graph(graph, models | given), process)


def graph_and_arguments(words: list[str]) -> tuple[str, dict[str, str]]:
    """Split the words into the graph's name, which is `arm` unless given, and its `name:=value` arguments."""
    graph, *assignments = words if words and ":=" not in words[0] else ["arm", *words]
    if graph not in GRAPHS:
        raise unknown_name("graph", graph, GRAPHS)
    return graph, split_assignments(assignments)


def train_models(graph: str, given: dict[str, str]) -> dict[str, str]:
    """Train and cache the graph's models on a simulated subject, and return the graph arguments that run them."""
    from emg_sim.simulations import simulation
    from emg_sim.subject import OPPOSING_MUSCLES
    from emg_sim.walker.course import ROUTE
    from intent_decoder.labelling.labeller import label_recording
    from intent_decoder.labelling.settings import LabelSettings
    from myograph.training import train

    print(
        f"Training on {_TRAINING_S:g} s of a SIMULATED subject: this shows the software, not its accuracy.",
        flush=True,
    )
    folder = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "myograph"
    folder.mkdir(parents=True, exist_ok=True)
    is_effort = graph == "amplitude"
    subject = simulation("calibration" if is_effort else GRAPHS[graph].task, _TRAINING_SEED, _TRAINING_S)
    if graph == "leg":
        subject, _ = label_recording(subject, LabelSettings(ROUTE, repeat=True))
        print("Its labels come from its laser and its route.", flush=True)
    models = {}
    for kind in GRAPHS[graph].model_kinds:
        models[f"{kind}_model"] = str(folder / f"demo_{graph}_{kind}.model")
        preset, muscles = "leg" if graph == "leg" else None, OPPOSING_MUSCLES if is_effort else None
        train(kind, [subject], preset=preset, muscles=muscles).save(models[f"{kind}_model"])
    if is_effort and not {"robot", "drives", "amplitude_model"} & set(given):
        models["drives"] = f"wrist_flexion={'/'.join(OPPOSING_MUSCLES)}"
    return models
