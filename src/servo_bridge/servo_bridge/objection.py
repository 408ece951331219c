"""Steadies an input's reason not to move, which can change with every window, into one that a person can read."""

import math

_AFTER_MOTION_S = 0.5
_LEAST_SHOWN_S = 1.0


class SteadyObjection:
    """Chooses what the status says of rejected windows. It has no say in the motion, which each of them freezes."""

    def __init__(self) -> None:
        self._shown = ""
        self._shown_s = self._objected_s = self._moved_s = -math.inf

    def update(self, objection: str, now_s: float, *, moves: bool) -> str:
        """Give the text to show, which is always empty on a tick on which the objecting input `moves` a joint.

        Objections in the midst of a motion are not shown. One that is shown stays for a second, unless motion resumes.
        """
        if moves:
            self._shown, self._moved_s = "", now_s
        elif objection and now_s - self._moved_s > _AFTER_MOTION_S:
            self._objected_s = now_s
            if not self._shown or (objection != self._shown and now_s - self._shown_s > _LEAST_SHOWN_S):
                self._shown, self._shown_s = objection, now_s
        elif now_s - self._objected_s > _LEAST_SHOWN_S:
            self._shown = ""
        return self._shown
