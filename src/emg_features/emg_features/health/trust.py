"""Says how far an electrode is believed, from the number of its recent disturbances."""

import math

_MERGED_S = 0.24  # alarms this close are one disturbance
_FORGIVEN_EVERY_S = 0.5
_MOST_DISTURBANCES = 8  # so that the way back stays short


def trust_after(disturbances: int) -> float:
    """Give the trust after i disturbances: with p = 0.9^i and H the entropy, 1 − H(p) for p ≥ 0.5, else H(p) − 1."""
    p = 0.9**disturbances
    entropy = -sum(share * math.log2(share) for share in (p, 1 - p) if share)
    return 1 - entropy if p >= 0.5 else entropy - 1


class Trust:
    """Counts one electrode's disturbances, and forgives them once it has been clean for `regain_s`."""

    def __init__(self, regain_s: float) -> None:
        self._regain_s = regain_s
        self._disturbances = 0
        self._last_alarm_s = -math.inf

    def alarm(self, now_s: float) -> None:
        """Note that the electrode is disturbed now."""
        is_new = now_s - self._last_alarm_s > _MERGED_S
        self._disturbances = min(_MOST_DISTURBANCES, self._remembered(now_s) + is_new)
        self._last_alarm_s = now_s

    def at(self, now_s: float) -> float:
        """Give the trust at this time, from −1 to 1."""
        return trust_after(count) if (count := self._remembered(now_s)) else 1.0

    def _remembered(self, now_s: float) -> int:
        if not self._disturbances:
            return 0
        overdue_s = now_s - self._last_alarm_s - self._regain_s
        return max(0, self._disturbances - max(0, math.ceil(overdue_s / _FORGIVEN_EVERY_S)))
