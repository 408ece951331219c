"""Steadies a stream of decisions."""

from collections import deque


class MajorityVote:
    def __init__(self, votes: int) -> None:
        self._recent: deque[str] = deque(maxlen=votes)

    def restart(self) -> None:
        self._recent.clear()

    def update(self, decision: str) -> str:
        """The most frequent of the recent decisions; in a tie, the one seen last."""
        self._recent.appendleft(decision)
        return max(self._recent, key=self._recent.count)
