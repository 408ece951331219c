"""When the bridge ticks: as soon as a decoder's result arrives, and evenly until the next one."""

import math

# In periods of `rate_hz`. Ticks in step with the input are a little closer than a period, so that the input
# may come a little late before the timer steps in.
_EVEN_GAP = 1 / 1.2
_LEAST_GAP = 0.4
_MOST_TICKS_BETWEEN = 100


class Pacing:
    """Times the ticks. Servos move more smoothly on even ones, so a result just after a tick waits for the next."""

    def __init__(self, rate_hz: float) -> None:
        self._period_s = 1 / rate_hz
        self._stamps_ns: dict[str, int] = {}
        self._tick_s = -math.inf
        self._gap_s, self._gaps_left = self._period_s, 0

    def is_due(self, topic: str, stamp_ns: int, now_s: float) -> bool:
        """Tell whether to tick at once for a result that has just arrived."""
        before_ns = self._stamps_ns.pop(topic, None)
        is_alone = before_ns not in self._stamps_ns.values()  # or another decoder's result for these samples is near
        self._stamps_ns[topic] = stamp_ns
        if not is_alone:
            return False
        if now_s - self._tick_s < _LEAST_GAP * self._period_s:
            # One shorter gap, or input at a multiple of the period would come too soon for ever.
            self._gap_s, self._gaps_left = _EVEN_GAP * self._period_s, 1
            return False
        step_s = (stamp_ns - (before_ns or stamp_ns)) / 1e9
        count = math.floor(step_s / (_EVEN_GAP * self._period_s)) + 1
        self._gap_s, self._gaps_left = (step_s / count, count - 1) if 1 < count <= _MOST_TICKS_BETWEEN else (0.0, 0)
        return True

    def ticked(self, now_s: float) -> float:
        """Note a tick, and give the seconds until the next one unless a result comes first."""
        self._tick_s, self._gaps_left = now_s, self._gaps_left - 1
        return self._gap_s if self._gaps_left >= 0 else self._period_s
