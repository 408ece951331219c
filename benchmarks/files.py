"""How fast a clean CSV loads beside pandas, and how time and memory grow with a recording's length.

usage: files.py [MINUTES]    the long recording's length, 60 by default; an hour needs about 3 GB of disk
"""

import itertools
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from emg_core.layout import Channel, Layout
from emg_core.recording import AXES, Block, Recording
from myograph.api import open_recording, train, write_recording

LAYOUT = Layout(tuple(Channel(f"emg{i + 1}", "emg", "mV") for i in range(16)), 2000.0)
NUMBERS = {"whole counts": lambda x: (300 * x).round(), "5 decimals": lambda x: x.round(5), "17 digits": lambda x: x}

# The file source, polled on a clock that does not wait. The nodes after it keep no samples.
REPLAY = """
import sys
from emg_acquisition.parameters import AcquisitionSettings
from emg_acquisition.sources.file import open_source
source, now_ns = open_source(AcquisitionSettings(source="file", recording=sys.argv[1])), 0
while not source.exhausted:
    list(source.poll(now_ns := now_ns + 100_000_000))
"""


def recording(seconds: int, rounded: Callable[[np.ndarray], np.ndarray] = NUMBERS["5 decimals"]) -> Recording:
    def blocks() -> Iterator[Block]:
        random = np.random.default_rng(0)
        for second in range(seconds):
            grips, time_s = second // 2 % 2, second + np.arange(2000) / 2000
            block = Block(LAYOUT, rounded(random.normal(size=(2000, 16)) * (1 + grips)), time_s, 2000 * second)
            labels = np.full(2000, ("rest", "grip")[grips], object)
            yield replace(block, labels=labels, positions=np.sin(time_s[:, None] + [1, 2, 3]).round(5))

    return Recording("noise", LAYOUT, blocks, True, AXES)


def write_long_table(path: Path, seconds: int) -> None:
    """Four seconds over and over on a running clock, since writing every number anew would take most of the run."""
    write_recording(recording(4), path)
    header, *lines = path.read_text().splitlines(keepends=True)
    rests = [line.split(",", 2)[2] for line in lines]
    with path.open("w") as file:
        file.write(header)
        file.writelines(f"1,{n / 2000},{rests[n % len(rests)]}" for n in range(2000 * seconds))


def cpu_and_wall_s(work: Callable[[], object]) -> tuple[float, float]:
    cpu_s, wall_s = time.process_time(), time.perf_counter()
    work()
    return time.process_time() - cpu_s, time.perf_counter() - wall_s


def compare_loading(path: Path, lengths_s: Iterable[int]) -> None:
    import pandas

    print(f"| samples | size | Myograph | pandas {pandas.__version__} | ratio | in CPU time |\n{'|---' * 6}|")
    for seconds, (name, rounded) in itertools.product(lengths_s, NUMBERS.items()):
        write_recording(recording(seconds, rounded), path)
        if name == "whole counts":
            path.write_text(path.read_text().replace(".0,", ",").replace(".0\n", "\n"))
        loaders = (lambda: list(open_recording(path)), lambda: pandas.read_csv(path))
        runs = [[cpu_and_wall_s(load) for load in loaders] for _ in range(9)]
        (own_cpu_s, own_s), (pandas_cpu_s, pandas_s) = np.median(runs, axis=0)
        row = (
            f"{1e3 * own_s:.0f} ms | {1e3 * pandas_s:.0f} ms | {own_s / pandas_s:.2f} | {own_cpu_s / pandas_cpu_s:.2f}"
        )
        print(f"| {seconds} s, {name} | {path.stat().st_size / 1e6:.0f} MB | {row} |", flush=True)


def seconds_and_megabytes(*words: object) -> tuple[float, float]:
    start_s = time.perf_counter()
    with subprocess.Popen(
        [sys.executable, *map(str, words)], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    ) as child:
        _, status, usage = os.wait4(child.pid, 0)
    if status:
        sys.exit(f"{words} failed")
    return time.perf_counter() - start_s, usage.ru_maxrss / 1000


def compare_lengths(folder: Path, minutes: float) -> None:
    train("intent", [recording(20)]).save(folder / "model")
    print(f"| | {minutes / 10:g} min | {minutes:g} min | ratio | peak memory |\n|---|---|---|---|---|")
    for kind, ending in (("CSV", ".csv"), ("bag", "")):
        paths = [folder / f"{name}{ending}" for name in ("short", "long")]
        for path, seconds in zip(paths, (6 * minutes, 60 * minutes), strict=True):
            if kind == "CSV":
                write_long_table(path, round(seconds))
            else:
                write_recording(recording(round(seconds)), path)
        commands = {
            "decode": ("-m", "myograph", "decode", "-o", folder / "out.csv", folder / "model"),
            "replay": ("-c", REPLAY),
        }
        for verb, words in commands.items():
            (short_s, _), (long_s, megabytes) = (seconds_and_megabytes(*words, path) for path in paths)
            row = f"{short_s:.1f} s | {long_s:.1f} s | {long_s / short_s:.1f} | {megabytes:.0f} MB"
            print(f"| {verb} a {kind} | {row} |", flush=True)


def main() -> None:
    minutes = float(sys.argv[1]) if sys.argv[1:] else 60
    with tempfile.TemporaryDirectory() as folder:
        # First, since a child's peak memory starts from that of this process.
        compare_lengths(Path(folder), minutes)
        print()
        compare_loading(Path(folder, "clean.csv"), (10, round(min(120, 60 * minutes))))


if __name__ == "__main__":
    main()
