"""Keeps the reasons why nothing moves on show for long enough to read them."""

import math
import threading
from typing import Any

from emg_core.hold import BAND_OFF, ELECTRODES, HUM, MISFIT, UNIT

# A reason stays this long before another replaces it, and lingers this long after it has ended.
READING_S = 2.0
# A hold is repeated at 5 Hz, so a node that has not done so for this long has died.
_EXPIRY_S = 1.0
_TITLES = {
    BAND_OFF: "the band is off",
    HUM: "mains hum",
    UNIT: "another unit",
    MISFIT: "the model does not fit",
    ELECTRODES: "poor electrodes",
}


class SteadyReason:
    """Slows down a reason that comes and goes with each window. All times are on the steady clock."""

    def __init__(self) -> None:
        self._shown: dict[str, str] = {}
        self._shown_s = self._heard_s = -math.inf
        self._is_present = False

    def update(self, reason: dict[str, str] | None, now_s: float) -> None:
        """Take the present reason, or None if there is none."""
        self._is_present = bool(reason)
        if reason:
            self._heard_s = now_s
            if reason != self._shown and now_s - self._shown_s >= READING_S:
                self._shown, self._shown_s = reason, now_s

    def clear(self) -> None:
        """Drop the reason at once, because it would contradict what the wearer sees."""
        self._shown_s = self._heard_s = -math.inf

    def document(self, now_s: float) -> dict[str, Any] | None:
        """Return the reason to show, with `ended` true while it only lingers."""
        return self._shown | {"ended": not self._is_present} if now_s - self._heard_s < READING_S else None


class Holds:
    """Collects the Hold messages of all nodes. Any thread may call it, with times on the steady clock."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._by_node: dict[str, tuple[float, Any]] = {}
        self._steady = SteadyReason()

    def add(self, message: Any, now_s: float) -> None:
        """Take one node's report. An empty cause ends its hold."""
        with self._lock:
            self._by_node[message.judged_by] = now_s, message
            self._update(now_s)

    def document(self, now_s: float) -> dict[str, Any] | None:
        """Return the `cause`, `title` and `reason` of the most telling hold, and whether it has `ended`."""
        with self._lock:
            self._update(now_s)
            return self._steady.document(now_s)

    def fault(self, now_s: float) -> dict[str, Any] | None:
        """Return the same, but only if the signal is unfit to learn from. A misfit is cured by learning from it."""
        hold = self.document(now_s)
        return hold if hold and hold["cause"] != MISFIT else None

    def _update(self, now_s: float) -> None:
        self._by_node = {
            node: (at_s, its) for node, (at_s, its) in self._by_node.items() if its.cause and now_s - at_s < _EXPIRY_S
        }
        holds = [
            {"cause": its.cause, "title": _TITLES.get(its.cause, its.cause), "reason": its.reason}
            for _, its in self._by_node.values()
        ]
        # Each of the other causes makes the electrodes look poor too.
        self._steady.update(min(holds, key=lambda its: its["cause"] == ELECTRODES, default=None), now_s)
