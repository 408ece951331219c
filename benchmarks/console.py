"""What the console's page costs, with 16 channels at 2 kHz: updates, the graph's latency, and memory.

The states of the page take turns in one running graph. Usage: console.py [ROUNDS]
"""

import http.client
import json
import os
import random
import re
import shutil
import socket
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, nullcontext
from pathlib import Path
from typing import Any

import numpy as np
import rclpy
from playwright.sync_api import Browser, sync_playwright
from scipy import signal

from emg_core import topics
from emg_core.layout import Channel, Layout
from emg_core.recording import Block, Recording, join_blocks
from emg_sim.subject import simulate
from myograph.api import train, write_recording

LAYOUT = Layout(tuple(Channel(f"sim_{number}", "emg", "mV") for number in range(1, 17)), 2000.0)
SETTLING_S, TURN_S = 1.5, 3.0
MEMORY_S = 120.0
NODES = {"trajectory_kalman": "decoder", "servo_bridge": "joint target"}
COUNT_UPDATES = """() => {
    window.updates = 0;
    const count = (list) => (updates += list.getEntries().filter((entry) => entry.name.includes("state?")).length);
    new PerformanceObserver(count).observe({ type: "resource" });
}"""


def fast_subject(seed: int, duration_s: float) -> Recording:
    """The simulated subject at twice its rate, with two more electrodes from a second run."""
    first, second = (join_blocks(list(simulate("reaches", its, duration_s))) for its in (seed, seed + 100))
    samples = signal.resample_poly(np.hstack([first.samples, second.samples[:, -2:]]), 2, 1)
    labels, positions = (np.repeat(its, 2, axis=0) for its in (first.labels, first.positions))
    block = Block(LAYOUT, samples, np.arange(len(samples)) / 2000, labels=labels, positions=positions, simulated=True)
    return Recording("the simulated subject", LAYOUT, lambda: [block], True, ("x", "y", "z"))


@contextmanager
def running_graph(folder: Path) -> Iterator[tuple[int, int]]:
    """The page's port, and the console's process."""
    write_recording(fast_subject(2, 20), folder / "bag")
    command = [sys.executable, "-m", "myograph", "run", "arm", "recording:=bag", "emg_acquisition.loop:=true"]
    for kind in ("intent", "trajectory"):
        train(kind, [fast_subject(1, 40)]).save(folder / kind)
        command.append(f"{kind}_model:={kind}")
    log = folder / "log"
    with log.open("w") as output:
        command += ["console:=true", "console_port:=0", "rviz:=false"]
        graph = subprocess.Popen(command, cwd=folder, stdout=output, stderr=output)
    try:
        while not ((found := re.search(r"127\.0\.0\.1:(\d+)", text := log.read_text())) and "publishing" in text):
            if graph.poll() is not None:
                sys.exit(text)
            time.sleep(0.2)
        yield int(found[1]), int(subprocess.check_output(["pgrep", "-P", str(graph.pid), "-f", "emg_console"]))
    finally:
        graph.terminate()
        graph.wait()


@contextmanager
def open_page(browser: Browser, port: int) -> Iterator[Any]:
    with closing(browser.new_page(viewport={"width": 1366, "height": 768})) as page:
        page.goto(f"http://127.0.0.1:{port}/")
        page.locator("#channels li").nth(15).wait_for()
        yield page


@contextmanager
def remote_page(port: int) -> Iterator[None]:
    """The page's requests without its drawing, as when the browser is on another machine."""
    done = threading.Event()

    def poll() -> None:
        with closing(http.client.HTTPConnection("127.0.0.1", port)) as connection:
            since = 0
            while not done.wait(0.037):
                connection.request("GET", f"/state?since={since}")
                since = json.load(connection.getresponse())["signals"]["end"]

    thread = threading.Thread(target=poll)
    thread.start()
    yield
    done.set()
    thread.join()


@contextmanager
def stalled_page(port: int) -> Iterator[None]:
    """It has asked for more than the sockets can hold, and reads none of it."""
    with socket.create_connection(("127.0.0.1", port)) as stalled:
        stalled.sendall(f"GET /state HTTP/1.1\r\nHost: 127.0.0.1:{port}\r\n\r\n".encode() * 200)
        yield


def latency_meter() -> Callable[[float], dict[str, list[float]]]:
    """Gives the nodes' own median latencies of each second, for a while."""
    node, statuses = rclpy.create_node("benchmark"), []
    node.create_subscription(
        topics.DIAGNOSTICS.message_type, topics.DIAGNOSTICS.name, lambda its: statuses.extend(its.status), 100
    )

    def measure(duration_s: float) -> dict[str, list[float]]:
        statuses.clear()
        end_s = time.monotonic() + duration_s
        while time.monotonic() < end_s:
            rclpy.spin_once(node, timeout_sec=0.1)
        pairs = [(status.name, pair) for status in statuses for pair in status.values]
        return {n: [float(p.value) for name, p in pairs if (name, p.key) == (n, "latency_median_ms")] for n in NODES}

    return measure


def resident_mb(pid: int) -> float:
    return int(Path(f"/proc/{pid}/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 1e6


def heap_mb(page: Any) -> float:
    session = page.context.new_cdp_session(page)
    session.send("HeapProfiler.collectGarbage")
    return session.send("Runtime.getHeapUsage")["usedSize"] / 1e6


def compare_latencies(browser: Browser, port: int, rounds: int) -> None:
    states = {
        "no page": nullcontext,
        "no page again, to show the noise": nullcontext,
        "open, in Chromium on this machine": lambda: open_page(browser, port),
        "open, its requests alone": lambda: remote_page(port),
        "stalled": lambda: stalled_page(port),
    }
    measure, found = latency_meter(), {state: {node: [] for node in NODES} for state in states}
    for _ in range(rounds):
        for state in random.sample(list(states), len(states)):
            with states[state]():
                measure(SETTLING_S)
                for node, latencies in measure(TURN_S).items():
                    found[state][node].append(statistics.median(latencies))
    print(f"| page | {' | '.join(f'sample to {name}' for name in NODES.values())} |")
    for state, by_node in found.items():
        # Each turn against the one without a page in its own round, since the machine's load drifts.
        ratios = [np.median(np.divide(by_node[node], found["no page"][node])) for node in NODES]
        cells = (
            f"{np.median(by_node[node]):.2f} ms, {ratio - 1:+.0%}" for node, ratio in zip(NODES, ratios, strict=True)
        )
        print(f"| {state} | {' | '.join(cells)} |")


def watch_memory(browser: Browser, port: int, console: int) -> None:
    with open_page(browser, port) as page, stalled_page(port):
        time.sleep(20)
        before = resident_mb(console), heap_mb(page)
        page.evaluate(COUNT_UPDATES)
        time.sleep(MEMORY_S)
        print(f"\n{page.evaluate('updates') / MEMORY_S:.1f} updates a second, of {page.inner_text('#rate')}")
        for name, first, last in zip(("console", "page"), before, (resident_mb(console), heap_mb(page)), strict=True):
            print(f"memory of the {name} over {MEMORY_S:g} s: {first:.1f} to {last:.1f} MB ({last / first:.2f} times)")


def main(rounds: int) -> None:
    os.environ.update({"ROS_DOMAIN_ID": "18", "ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST"})
    print(f"load before the start: {os.getloadavg()[0]:.1f} on {os.cpu_count()} cores")
    rclpy.init()
    with (
        tempfile.TemporaryDirectory() as folder,
        running_graph(Path(folder)) as (port, console),
        sync_playwright() as playwright,
    ):
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        compare_latencies(browser, port, rounds)
        watch_memory(browser, port, console)
    rclpy.shutdown()


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 16)
