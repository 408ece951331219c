"""How soon `myograph --help` answers, and how soon a signal ends a running graph, beside a bare Python."""

import os
import shutil
import signal
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from emg_sim.subject import simulate
from myograph.api import train

MYOGRAPH = [sys.executable, "-m", "myograph"]
ENVIRONMENT = os.environ | {"ROS_DOMAIN_ID": "19", "ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST"}


def seconds_to_run(command: list[str]) -> float:
    start_s = time.perf_counter()
    subprocess.run(command, check=True, capture_output=True)
    return time.perf_counter() - start_s


def group_is_running(group: int) -> bool:
    states = subprocess.run(["ps", "-o", "stat=", "-g", str(group)], capture_output=True, text=True).stdout.split()
    return any(not state.startswith("Z") for state in states)


def seconds_to_end(command: list[str], number: int) -> float:
    """From the signal until the last process of the graph is gone."""
    pipes = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    with subprocess.Popen(command, env=ENVIRONMENT, text=True, start_new_session=True, **pipes) as graph:
        next(line for line in graph.stdout if "publishing" in line)
        time.sleep(2)
        start_s = time.perf_counter()
        # A terminal sends Ctrl-C to the whole group; a supervisor terminates the one process.
        (os.killpg if number == signal.SIGINT else os.kill)(graph.pid, number)
        graph.stdout.read()
        while group_is_running(graph.pid):
            time.sleep(0.02)
        return time.perf_counter() - start_s


def main() -> None:
    pairs = [(seconds_to_run([sys.executable, "-c", ""]), seconds_to_run([*MYOGRAPH, "--help"])) for _ in range(9)]
    bare_s, help_s = (statistics.median(column) for column in zip(*pairs, strict=True))
    print(f"--help: {help_s:.2f} s, {help_s / bare_s:.1f} times a bare Python")

    starters = {"myograph run": [*MYOGRAPH, "run", "arm"]}
    if shutil.which("ros2"):
        starters["ros2 launch"] = ["ros2", "launch", str(Path(__file__).parents[1] / "launch/arm.launch.py")]
    with tempfile.TemporaryDirectory() as folder:
        arguments = ["console:=true", "console_port:=0", "rviz:=false"]
        for kind in ("intent", "trajectory"):
            train(kind, [simulate("reaches", 1, 20)]).save(Path(folder, kind))
            arguments.append(f"{kind}_model:={folder}/{kind}")
        for name, command in starters.items():
            for number in (signal.SIGINT, signal.SIGTERM):
                end_s = seconds_to_end([*command, *arguments, f"record:={tempfile.mkdtemp(dir=folder)}"], number)
                print(f"{name}, {number.name}: all ended in {end_s:.2f} s, {end_s / bare_s:.0f} times a bare Python")


if __name__ == "__main__":
    main()
