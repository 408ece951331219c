"""Runs a graph's nodes in this process, and its console and viewers beside it."""

import json
import os
import subprocess
import tempfile
import time
from contextlib import ExitStack, suppress
from pathlib import Path

from emg_console.parameters import CONSOLE
from emg_core.ros.process import NodeProcess
from myograph.graph.description import Graph
from myograph.graph.exits import death_of, is_closed_window
from myograph.graph.node_command import node_program, parameter_arguments
from myograph.graph.tether import tether_prefix
from myograph.graph.viewers import TF_REMAPPINGS, Viewer

_GRACE_S = 1.0


def run_graph(graph: Graph, process: NodeProcess) -> None:
    os.environ.update(graph.environment)
    # The page's work must not delay the decoders, so it gets its own process unless it is alone.
    beside = [node for node in graph.nodes[1:] if node.kind is CONSOLE]
    children: dict[str, subprocess.Popen[bytes]] = {}
    with ExitStack() as stack:

        def start_children() -> None:
            for note in graph.notes:
                print(f"myograph: note: {note}", flush=True)
            commands = {n.kind.name: [*node_program(n.kind), "--ros-args", *parameter_arguments(n)] for n in beside}
            if graph.viewers:
                folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="myograph-")))
                commands |= {viewer.name: _viewer_command(viewer, folder) for viewer in graph.viewers}
            stack.callback(_end, children)
            for name, command in commands.items():
                in_namespace = ["-r", f"__ns:={graph.namespace}"] if graph.namespace else []
                # In a group of its own, so that Ctrl-C reaches it through us and never looks like its death.
                children[name] = subprocess.Popen([*tether_prefix(), *command, *in_namespace], start_new_session=True)

        def check_children() -> None:
            for name, child in children.items():
                status = child.poll()
                if status is not None and not is_closed_window(name, status):
                    raise death_of(name, status)

        process.run([n for n in graph.nodes if n not in beside], on_started=start_children, watch=check_children)


def _viewer_command(viewer: Viewer, folder: Path) -> list[str]:
    # A file, since a URDF can be longer than a command line allows.
    params_file = folder / f"{viewer.name}.yaml"
    params_file.write_text(json.dumps({"/**": {"ros__parameters": viewer.parameters}}, ensure_ascii=False), "utf-8")
    remappings = [word for source, target in TF_REMAPPINGS for word in ("-r", f"{source}:={target}")]
    return [
        str(viewer.program),
        *viewer.arguments,
        "--ros-args",
        "--params-file",
        str(params_file),
        *remappings,
    ]


def _end(children: dict[str, subprocess.Popen[bytes]]) -> None:
    deadline_s = time.monotonic() + _GRACE_S
    for child in children.values():
        child.terminate()
    for child in children.values():
        with suppress(subprocess.TimeoutExpired):
            child.wait(max(0.0, deadline_s - time.monotonic()))
        child.kill()
        child.wait()
