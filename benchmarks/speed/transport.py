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

import rclpy
from decisions import Pair

from emg_acquisition.simulations import simulation
from emg_core import topics
from myograph.api import train

ROUNDS = 3
MESSAGES, SKIPPED = 240, 40  # in each round, at 40 Hz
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
    with running(_empty(topic, ""), output=subprocess.PIPE) as (listener,):
        return 1e3 * statistics.median(map(float, itertools.islice(listener.stdout, SKIPPED, SKIPPED + MESSAGES)))


def _chain_ms(length: int) -> float:
    links = ["", *(f"link_{index}" for index in range(length - 1))]
    with running(*itertools.starmap(_empty, itertools.pairwise(links))):
        return _age_ms(links[-1])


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
        for title, ours, length, must in (
            ("sample to `end_effector/state` in another process, `myograph run`", _one_process_ms, 3, 0.8),
            ("sample to servo command, a process per node", _separate_ms, 4, 1.5),
        ):
            our_ms, their_ms = zip(*((ours(arguments), _chain_ms(length)) for _ in range(ROUNDS)), strict=True)
            against = f"{length} empty rclpy processes"
            yield Pair(title, against, statistics.median(our_ms), statistics.median(their_ms), "ms", must)
