"""Steadies a stream of decisions: a majority vote, then hysteresis, then strict transitions."""

from collections import deque
from collections.abc import Iterator

from intent_decoder.settings import IntentSettings


class Smoother:
    def __init__(self, settings: IntentSettings, rest: str) -> None:
        self._settings, self._rest = settings, rest
        self._recent: deque[str] = deque(maxlen=settings.votes)
        self.restart()

    def restart(self) -> None:
        self._recent.clear()
        self._current = self._candidate = self._rest
        self._repeats = 0
        self.blocked = False  # the wearer has gone on to another motion, without the rest that must come between

    def update(self, decision: str) -> str:
        self._recent.appendleft(decision)
        voted = decision
        if 2 * self._recent.count(decision) < len(self._recent):
            voted = max(self._recent, key=self._recent.count)  # in a tie, the one seen last
        self._repeats = self._repeats + 1 if voted == self._candidate else 1
        self._candidate = voted
        if self._repeats > self._settings.hysteresis:
            self.blocked = (
                self._settings.strict_transitions and self._current not in (voted, self._rest) and voted != self._rest
            )
            if not self.blocked:
                self._current = voted
        return self._current

    def repeat(self, decision: str, count: int) -> Iterator[tuple[int, str, bool]]:
        """`update` so many times. Gives the first result and each change: its index, the class and `blocked`."""
        before = None
        # After this many, more of the same change nothing.
        for index in range(min(count, self._settings.votes + self._settings.hysteresis)):
            if (now := (self.update(decision), self.blocked)) != before:
                before = now
                yield index, *now


def smoothing_delay_steps(settings: IntentSettings) -> int:
    """By how many windows a clean change of class comes late."""
    return (settings.votes - 1) // 2 + settings.hysteresis
