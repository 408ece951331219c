"""The running arm graph, with both default decoders, against chains of empty processes. They take turns."""

import itertools
import os
import signal
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import rclpy
from decisions import Pair

from emg_core import topics
from emg_sim.simulations import simulation
from myograph.api import train

ROUNDS = 5
MESSAGES, SKIPPED = 160, 40  # in each round, at 40 Hz
NODES = "emg_acquisition intent_features intent_decoder trajectory_features trajectory_kalman servo_bridge".split()  # noqa: SIM905
MYOGRAPH_RUN = [sys.executable, "-m", "myograph", "run"]


def confine_dds() -> None:
    """To this machine, and to a domain that the tests do not use."""
    os.environ.update(ROS_AUTOMATIC_DISCOVERY_RANGE="LOCALHOST", ROS_DOMAIN_ID=str(10 + os.getpid() % 10))
    for name in ("ROS_STATIC_PEERS", "ROS_DISCOVERY_SERVER"):
        os.environ.pop(name, None)


@contextmanager
def running(*commands: list[str], output: int = subprocess.DEVNULL) -> Iterator[list[subprocess.Popen]]:
    processes = [
        subprocess.Popen(
            command,
            stdout=output,
            stderr=subprocess.DEVNULL,
            text=True,
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        )
        for command in commands
    ]
    try:
        yield processes
    finally:
        for process in processes:
            process.send_signal(signal.SIGINT)
        for process in processes:
            process.communicate()


def statuses() -> Iterator[tuple[str, dict[str, float]]]:
    """Each node's figures, as it reports them."""
    context, received = rclpy.Context(), []
    rclpy.init(context=context, signal_handler_options=rclpy.SignalHandlerOptions.NO)
    node = rclpy.create_node("benchmark", context=context)
    executor = rclpy.executors.SingleThreadedExecutor(context=context)
    executor.add_node(node)
    node.create_subscription(topics.DIAGNOSTICS.message_type, topics.DIAGNOSTICS.name, received.append, 100)
    try:
        while True:
            deadline_s = time.monotonic() + 60
            while not received:
                assert time.monotonic() < deadline_s, "the graph is silent"
                executor.spin_once(1)
            for status in received.pop(0).status:
                yield status.name, {pair.key: float(pair.value) for pair in status.values}
    finally:
        executor.shutdown()
        node.destroy_node()
        rclpy.shutdown(context=context)


def demo_arguments(folder: str) -> list[str]:
    arguments = ["arm", "rviz:=false"]
    for kind in ("intent", "trajectory"):
        train(kind, [simulation("reaches", 1, 60)]).save(Path(folder, kind))
        arguments.append(f"{kind}_model:={folder}/{kind}")
    return arguments


def _empty(source: str, sink: str) -> list[str]:
    return [sys.executable, str(Path(__file__).with_name("empty_node.py")), source, sink]


def _age_ms(topic: str) -> float:
    """Where two messages have one stamp, the later counts."""
    ages_ms: dict[int, float] = {}
    with running(_empty(topic, ""), output=subprocess.PIPE) as (listener,):
        while len(ages_ms) < SKIPPED + MESSAGES:
            stamp_ns, age_ns = map(int, listener.stdout.readline().split())
            ages_ms[stamp_ns] = age_ns / 1e6
    return statistics.median(list(ages_ms.values())[SKIPPED:])


def _empty_ms(*branches: list[str]) -> float:
    """A source, a process between each two topics of a branch, and one that listens to where all branches end."""
    relays = [_empty(*pair) for branch in branches for pair in itertools.pairwise(["first", *branch, "last"])]
    with running(_empty("", "first"), *relays):
        return _age_ms("last")


def _one_process_ms(arguments: list[str]) -> float:
    with running([*MYOGRAPH_RUN, *arguments]):
        return _age_ms(topics.STATE.name)


def _separate_ms(arguments: list[str]) -> float:
    with running(*([*MYOGRAPH_RUN, *arguments, f"only:={node}"] for node in NODES)):
        medians_ms = (its["latency_median_ms"] for name, its in statuses() if name == "servo_bridge")
        return statistics.median(itertools.islice(filter(None, medians_ms), 4, 4 + MESSAGES // 40))


def transport_pairs() -> Iterator[Pair]:
    confine_dds()
    with tempfile.TemporaryDirectory() as folder:
        arguments = demo_arguments(folder)
        in_one = "sample to `end_effector/state` in another process, `myograph run`"
        in_six = "sample to servo command, a process per node"
        for title, ours, against, branches, must in (
            (in_one, _one_process_ms, "3 empty rclpy processes in a chain", [[]], 0.8),
            (in_six, _separate_ms, "6 empty rclpy processes, joined alike", [["one"], ["other"]], 1.5),
        ):
            our_ms, their_ms = np.median([(ours(arguments), _empty_ms(*branches)) for _ in range(ROUNDS)], axis=0)
            yield Pair(title, against, our_ms, their_ms, "ms", must)
