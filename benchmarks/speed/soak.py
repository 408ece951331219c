"""Runs the arm graph with recording on, and prints what was lost and how memory and latency went.

usage: soak.py [MINUTES]
"""

import os
import sys
import tempfile
import time
from pathlib import Path

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np
from transport import MYOGRAPH_RUN, confine_dds, demo_arguments, running, statuses

from myograph.api import open_recording

PARTS = 4


def resident_mb(pid: int) -> float:
    return int(Path(f"/proc/{pid}/status").read_text().split("VmRSS:")[1].split()[0]) / 1024


def main(duration_s: float) -> None:
    confine_dds()
    with tempfile.TemporaryDirectory() as folder:
        rows, newest = [], {}
        with running([*MYOGRAPH_RUN, *demo_arguments(folder), f"record:={folder}/bag"]) as (graph,):
            for name, newest[name] in statuses():
                if name == "servo_bridge" and newest[name]["latency_median_ms"]:
                    rows.append((time.monotonic(), resident_mb(graph.pid), newest[name]["latency_median_ms"]))
                    if rows[-1][0] - rows[0][0] >= duration_s:
                        break
        counts = np.array([(block.first_sample, len(block)) for block in open_recording(f"{folder}/bag")])
    print("| minutes | memory | median latency of the servo command |\n|---|---|---|")
    for index, part in enumerate(np.array_split(np.array(rows), PARTS)):
        minutes = f"{index * duration_s / 60 / PARTS:g} to {(index + 1) * duration_s / 60 / PARTS:g}"
        print(f"| {minutes} | {np.median(part[:, 1]):.1f} MB | {np.median(part[:, 2]):.2f} ms |")
    lost = sum(figures["lost_samples"] for figures in newest.values())
    kept = counts[:, 1].sum()
    print(f"\nThe nodes lost {lost:.0f} samples. The bag holds {kept} and lacks {counts[-1].sum() - kept}.")


if __name__ == "__main__":
    main(60 * float(sys.argv[1] if sys.argv[1:] else 20))
