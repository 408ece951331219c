"""Steadies a leg's mode: a majority vote, then hysteresis, then the table of allowed transitions."""

import math
import sys
from collections import deque
from collections.abc import Sequence

from emg_core.recording import REST
from intent_decoder.legs.modes import allowed_transitions, is_stationary, merged_modes
from intent_decoder.settings import IntentSettings
from intent_decoder.smoothing import Smoother


class ModeVote(Smoother):
    """Chooses a leg's mode by a vote among the recent windows.

    A leg has no safe mode to fall back on, so it keeps its mode until another has won more than half the votes.
    """

    def __init__(self, settings: IntentSettings, classes: Sequence[str], step_s: float) -> None:
        self._modes, self._allowed = merged_modes(classes), allowed_transitions(classes, settings.transitions)
        self.settling_steps = sys.maxsize  # a detour can come at any time
        self._hysteresis, self._majority = settings.hysteresis, settings.votes // 2 + 1
        self._detour_wins = settings.detour_s / step_s or math.inf
        self._recent: deque[str] = deque(maxlen=settings.votes)
        self.restart()

    def restart(self) -> None:
        self._recent.clear()
        self.mode = self._winner = ""
        self._wins = 0
        self.barred = ""  # a mode that has won, but may not follow this one

    def update(self, raw_class: str, doubt: str) -> tuple[str, str]:
        self._count("" if doubt else self._modes[raw_class])
        if not doubt and self.barred:
            doubt = f"{self.barred} may not follow {self.mode}"
        elif not doubt and not self.mode:
            doubt = "no mode has won the vote yet"
        return self.mode or REST, doubt

    def _count(self, vote: str) -> None:
        """Add one vote, and change the mode if another has won for long enough and may follow it.

        A doubtful window casts an empty vote, which takes a place and can never change the mode.
        """
        self._recent.append(vote)
        if not vote or self._recent.count(vote) < self._majority:
            return
        self._wins = self._wins + 1 if vote == self._winner else 1
        self._winner = vote
        if self._wins <= self._hysteresis:
            return
        if not self.mode or vote in self._allowed[self.mode]:
            self.mode, self.barred = vote, ""
            return
        self.barred = vote
        # One wrong decision would otherwise shut the true mode out for as long as it lasts.
        if self._wins >= self._detour_wins and (between := self._between(vote)):
            self.mode, self.barred, self._wins = between, "", 0
            self._recent.clear()

    def _between(self, goal: str) -> str:
        ways = sorted(mode for mode in self._allowed[self.mode] if goal in self._allowed[mode])
        return min(ways, key=lambda mode: is_stationary(mode) != is_stationary(goal), default="")
