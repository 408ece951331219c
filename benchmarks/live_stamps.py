"""How close a live source's stamps are to the truth, beside stamping on arrival and beside counting samples.

It reads 16 channels at 2 kHz from the tests' emulated NI server, whose clock is slow. Usage: live_stamps.py [SECONDS]
"""

import sys
import tempfile
import threading
import time
from contextlib import closing
from pathlib import Path

import numpy as np

from emg_acquisition.live.source import LiveSource
from emg_acquisition.parameters import AcquisitionSettings
from emg_acquisition.sources import connect_function

DRIFT = -200e-6


def main(duration_s: float) -> None:
    sys.path.append(str(Path(__file__).parents[1] / "test"))
    from support.ni_server import NiServer

    rows, polls_s, has_samples = [], [], threading.Event()
    with tempfile.TemporaryDirectory() as folder, closing(NiServer(drift=DRIFT)) as server:
        wiring = Path(folder, "wiring.yaml")
        wiring.write_text("channels:\n" + "".join(f"  emg{pin}: Dev1/ai{pin}\n" for pin in range(16)))
        settings = AcquisitionSettings(source="nidaq", address=server.address, wiring=str(wiring))
        with closing(LiveSource(connect_function("nidaq"), settings)) as source:
            source.on_samples = has_samples.set
            while not rows or rows[-1][0] < duration_s:
                has_samples.wait(0.05)
                has_samples.clear()
                now_s = time.monotonic()
                blocks = source.poll(0)
                polls_s.append(time.monotonic() - now_s)
                rows += [(block.time_s[-1], stamp_ns / 1e9, now_s) for block, stamp_ns in blocks]
            (task,) = server.tasks.values()
            drift_ppm = source.diagnostics().get("clock_drift_ppm", "not yet known")

    device_s, stamps_s, arrivals_s = np.array(rows).T
    true_s = task.started_s + device_s / (1 + DRIFT)
    counted_s = arrivals_s[0] + device_s - device_s[0]
    for name, times_s in (
        ("stamp", stamps_s),
        ("time of arrival", arrivals_s),
        ("count at the stated rate", counted_s),
    ):
        median_ms, worst_ms = 1e3 * np.percentile(np.abs(times_s - true_s), (50, 99))
        print(f"| {name} | {median_ms:.1f} ms | {worst_ms:.1f} ms |")
    print(f"\ndrift in ppm: {drift_ppm}, truly {1e6 * DRIFT:.0f}; median poll: {1e6 * np.median(polls_s):.0f} µs")


if __name__ == "__main__":
    main(float(sys.argv[1]) if len(sys.argv) > 1 else 60.0)
