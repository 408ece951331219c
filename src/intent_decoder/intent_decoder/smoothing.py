"""Steadies a stream of decisions: a majority vote, then hysteresis, then strict transitions."""

from abc import ABC, abstractmethod
from collections import deque

from intent_decoder.settings import IntentSettings


class Smoother(ABC):
    """Turns each window's class into the class to follow."""

    settling_steps: int
    """After this many equal windows, more of them change nothing."""

    @abstractmethod
    def restart(self) -> None:
        """Forget all earlier windows."""

    @abstractmethod
    def update(self, raw_class: str, doubt: str) -> tuple[str, str]:
        """Take a window's class and its reason not to move, if any. Return the same two after smoothing."""

    def repeat(self, raw_class: str, doubt: str, count: int) -> list[tuple[str, str, int]]:
        """Update with `count` equal windows. Return the results, each with the number of windows that it holds for."""
        result = self.update(raw_class, doubt)
        if count == 1:
            return [(result[0], result[1], 1)]
        runs, start = [], 0
        for index in range(1, min(count, self.settling_steps)):
            if (later := self.update(raw_class, doubt)) != result:
                runs.append((*result, index - start))
                result, start = later, index
        runs.append((*result, count - start))
        return runs


class GestureVote(Smoother):
    """Smooths the gestures of an arm, which falls back on rest whenever there is doubt."""

    def __init__(self, settings: IntentSettings, rest: str) -> None:
        self._settings, self._rest = settings, rest
        self._recent: deque[str] = deque(maxlen=settings.votes)
        self.settling_steps = settings.votes + settings.hysteresis
        self.restart()

    def restart(self) -> None:
        self._recent.clear()
        self._current = self._candidate = self._rest
        self._repeats = 0
        self._blocked = False  # the wearer has gone on to another motion, without the rest that must come between

    def update(self, raw_class: str, doubt: str) -> tuple[str, str]:
        # A doubtful window votes for rest, so that after a stretch of them a motion must earn its majority again.
        voted = self._rest if doubt else raw_class
        self._recent.appendleft(voted)
        if 2 * self._recent.count(voted) < len(self._recent):
            voted = max(self._recent, key=self._recent.count)  # in a tie, the one seen last
        self._repeats = self._repeats + 1 if voted == self._candidate else 1
        self._candidate = voted
        if self._repeats > self._settings.hysteresis:
            self._blocked = (
                self._settings.strict_transitions and self._current not in (voted, self._rest) and voted != self._rest
            )
            if not self._blocked:
                self._current = voted
        if doubt:
            return self._rest, doubt
        return self._current, "a new motion must start from rest" if self._blocked else ""


def smoothing_delay_steps(settings: IntentSettings) -> int:
    """Return the number of windows by which smoothing delays a clean change of class."""
    return (settings.votes - 1) // 2 + settings.hysteresis
