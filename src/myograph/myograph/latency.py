"""Sums up latencies, and measures those of a loop that does nothing."""

import time
from collections.abc import Sequence
from typing import Any

import numpy as np

DEADLINE_S = 0.005
_EDGES_MS = (0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 50, 100)


def summarise(latencies_s: Sequence[float], duration_s: float) -> dict[str, Any]:
    """Return the median, 99th percentile, maximum, missed deadlines and histogram of one stage's latencies."""
    latencies_ms = 1e3 * np.array(latencies_s)
    misses = int((latencies_ms > 1e3 * DEADLINE_S).sum())
    counts = np.bincount(np.searchsorted(_EDGES_MS, latencies_ms), minlength=len(_EDGES_MS) + 1).tolist()
    return {
        "results": len(latencies_ms),
        "median_ms": float(np.median(latencies_ms)),
        "p99_ms": float(np.quantile(latencies_ms, 0.99)),
        "max_ms": float(latencies_ms.max()),
        "missed": misses / len(latencies_ms),
        "between_misses_s": duration_s / misses if misses else None,
        "histogram": [
            {"up_to_ms": edge, "results": count} for edge, count in zip((*_EDGES_MS, None), counts, strict=True)
        ],
    }


def empty_loop(count: int, duration_s: float) -> list[float]:
    """Wake at `count` evenly spaced times, and return how late each waking was, in seconds.

    No program on this machine can do better.
    """
    start_s, latencies_s = time.monotonic(), []
    for index in range(1, count + 1):
        due_s = start_s + index * duration_s / count
        time.sleep(max(0.0, due_s - time.monotonic()))
        latencies_s.append(time.monotonic() - due_s)
    return latencies_s
