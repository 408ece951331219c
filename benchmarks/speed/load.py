"""Prints the load tables of docs/speed.md: how cost grows with channels, and what the whole graph keeps up with."""

import os
import tempfile
import time
from pathlib import Path

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np
from decisions import steps_of, time_each
from subjects import recording, trained
from transport import MYOGRAPH_RUN, NODES, confine_dds, running, statuses

from myograph.api import train, write_recording

RUN_S, SETTLING_S = 15, 4
LOADS = ((64, 4000, False), (64, 4000, True), (128, 4000, False), (128, 16_000, False), (128, 32_000, False))


def growth() -> None:
    print("| channels at 2 kHz | one `hudgins` decision | per channel |\n|---|---|---|")
    cases = {
        count: (
            trained(recording(count, 2000, 56_000, 4000, 0), "hudgins"),
            steps_of(recording(count, 2000, 20_000, 4000, 1), 50),
        )
        for count in (8, 16, 32, 64, 128)
    }
    times_us = 1e6 * np.median([[time_each(*case)[0] for case in cases.values()] for _ in range(7)], axis=0)
    for count, time_us in zip(cases, times_us, strict=True):
        print(f"| {count} | {time_us:.0f} µs | {time_us / count:.1f} µs |")


def cpu_s(pid: int) -> float:
    user, system = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[11:13]
    return (int(user) + int(system)) / os.sysconf("SC_CLK_TCK")


def graph_arguments(folder: str, channels: int, rate_hz: int) -> list[str]:
    """Both default decoders, on a replay that loops."""
    arguments = ["arm", "rviz:=false", f"recording:={folder}/replay", "emg_acquisition.loop:=true"]
    for kind in ("intent", "trajectory"):
        train(kind, [recording(channels, rate_hz, 28 * rate_hz, rate_hz, 0)]).save(f"{folder}/{kind}")
        arguments.append(f"{kind}_model:={folder}/{kind}")
    write_recording(recording(channels, rate_hz, 7 * rate_hz, rate_hz, 1), f"{folder}/replay")
    return arguments


def whole_graph(channels: int, rate_hz: int, is_separate: bool) -> str:
    with tempfile.TemporaryDirectory() as folder:
        command = [*MYOGRAPH_RUN, *graph_arguments(folder, channels, rate_hz)]
        with running(*([[*command, f"only:={node}"] for node in NODES] if is_separate else [command])) as processes:
            reports: dict[str, list[dict[str, float]]] = {node: [] for node in NODES}
            start = None
            for name, figures in statuses():
                if figures["rate_hz"]:
                    reports[name].append(figures)
                now = time.monotonic(), sum(cpu_s(process.pid) for process in processes)
                start = start or (now if len(reports["intent_decoder"]) >= SETTLING_S else None)
                if start and now[0] - start[0] > RUN_S:
                    break
    lost = sum(its[-1]["lost_samples"] for its in reports.values())
    medians_ms = [figures["latency_median_ms"] for figures in reports["intent_decoder"][SETTLING_S:]]
    latency = f"{np.median(medians_ms):.1f} ms" if np.median(medians_ms[-3:]) < 100 else "grows, and the robot holds"
    return (
        f"| {channels} at {rate_hz // 1000} kHz | {len(processes)} | {lost:.0f} | {latency} | "
        f"{(now[1] - start[1]) / (now[0] - start[0]):.0%} |"
    )


if __name__ == "__main__":
    confine_dds()
    growth()
    print("\n| channels | processes | lost samples | median latency of `intent` | of one core |\n" + "|---" * 5 + "|")
    for load in LOADS:
        print(whole_graph(*load), flush=True)
