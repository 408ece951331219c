"""Prints the time and memory of `myograph train`, for each default beside the classic preset.

usage: training.py [FOLDER]

FOLDER is as for accuracy.py.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from real_recordings import FOLDER
from scipy import signal

from emg_core.layout import Channel, Layout
from emg_core.recording import Block, Recording
from emg_sim.subject import simulate
from myograph.api import write_recording


def ten_minutes() -> Recording:
    """The simulated subject, on 16 channels at 2 kHz."""
    layout, random = Layout(tuple(Channel(f"emg{n}") for n in range(16)), 2000.0), np.random.default_rng(0)

    def read():
        for block in simulate("reaches", 1, 600):
            samples = signal.resample_poly(block.samples[:, np.arange(16) % 14], 2, 1, axis=0)
            samples = np.round(samples + 0.01 * random.normal(size=samples.shape), 5)
            time_s = (2 * block.first_sample + np.arange(len(samples))) / layout.rate_hz
            yield Block(
                layout, samples, time_s, 2 * block.first_sample, positions=np.repeat(block.positions, 2, axis=0)
            )

    return Recording("ten minutes", layout, read, axes=("x", "y", "z"))


def cost(*words: object) -> tuple[float, float]:
    start_s = time.perf_counter()
    command = [sys.executable, "-m", "myograph", "train", *map(str, words)]
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    assert not process.returncode, command
    return time.perf_counter() - start_s, usage.ru_maxrss / 1024


def main() -> None:
    print("| training | default | classic preset | ratio of times |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        table, model = Path(folder, "long.csv"), Path(folder, "model")
        write_recording(ten_minutes(), table)
        for title, kind, file, preset in (
            ("`intent`, one person of `3dc`", "intent", FOLDER / "data/3dc/p01/train.csv.gz", "hudgins"),
            ("`trajectory`, ten minutes of 16 channels at 2 kHz", "trajectory", table, "mlr"),
        ):
            default, classic = cost(kind, file, "-o", model), cost(kind, file, "-o", model, "--preset", preset)
            cells = " | ".join(f"{seconds:.1f} s, {megabytes:.0f} MB" for seconds, megabytes in (default, classic))
            print(f"| {title} | {cells} | {default[0] / classic[0]:.1f} |")


if __name__ == "__main__":
    main()
