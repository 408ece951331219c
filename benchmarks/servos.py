"""How often targets reach each emulated board, and how soon the stop service answers with a free and a blocked port.

usage: servos.py [SECONDS]
"""

import os
import statistics
import sys
import tempfile
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "test"))

from support.boards import BOARDS
from support.bridge import Bridge
from support.graphs import Observer, Program, myograph

DOMAIN = 18
STOPS = 20


def stop_ms(bridge: Bridge) -> float:
    times_s = []
    for _ in range(STOPS):
        start_s = time.perf_counter()
        bridge.stop()
        times_s.append(time.perf_counter() - start_s)
    return 1e3 * statistics.median(times_s)


def measure(backend: str, folder: Path, seconds: float) -> str:
    kind, values = BOARDS[backend]
    board, observer = kind(folder / backend, values), Observer(DOMAIN)
    arguments = [f"backend:={backend}", f"device:={board.path}", "servo_bridge.device_timeout_s:=2.5", "rviz:=false"]
    graph = Program(myograph("run", "hand", *arguments), folder / "log", None, folder)
    try:
        bridge = Bridge(observer)
        bridge.enable_when_ready()
        end_s = time.monotonic() + seconds
        observer.wait_for(lambda: time.monotonic() > end_s, bridge.jogging("forearm_rotation", 0.1))
        times_s = [time_s for time_s, address, _ in board.targets if address == min(values)]
        free_ms = stop_ms(bridge)
        bridge.enable()
        board.block_writes()
        observer.wait_for_more(bridge.joint_states, 10)
        blocked_ms = stop_ms(bridge)
    finally:
        graph.process.terminate()
        graph.process.wait()
        observer.close()
        board.unplug()
    rate_hz = (len(times_s) - 1) / (times_s[-1] - times_s[0])
    return f"| `{backend}` | {rate_hz:.0f} Hz | {free_ms:.1f} ms | {blocked_ms:.1f} ms ({blocked_ms / free_ms:.1f}×) |"


def main() -> None:
    os.environ.update(ROS_DOMAIN_ID=str(DOMAIN), ROS_AUTOMATIC_DISCOVERY_RANGE="LOCALHOST")
    print("| back end | targets | stop, free port | stop, blocked port |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        for backend in BOARDS:
            print(measure(backend, Path(folder), float(sys.argv[1]) if sys.argv[1:] else 5.0), flush=True)


if __name__ == "__main__":
    main()
