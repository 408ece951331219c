"""Scores what the wearer feels: which gestures are followed, how soon, and what moves when nothing should.

The clock is fixed, so that a decoder gains nothing by deciding less often: at each tick the newest decision counts.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

from emg_core.arrays import Floats, Mask, Texts
from emg_core.recording import is_ignore, is_rest, is_wake
from myograph.scores.decisions import Decisions

_TICK_S = 0.025
_SETTLE_S = 0.5
_LEAST_USEFUL_SPEED = 0.1
# A tick comes this much late, so that rounding never puts it before the sample of the same time.
_NUDGE_S = 1e-7


def score_motion(decisions: Decisions, *, is_leg: bool) -> dict[str, Any]:
    """Return `followed`, `wrong` and `onset_s`, and the two figures of the rows labelled `ignore`.

    A figure is None where no row can tell. So are the first three for a leg, whose speed follows its gait instead.
    """
    followed: list[Mask] = []
    wrong: list[Mask] = []
    unintended: list[Mask] = []
    onsets_s: list[float] = []
    moves = {name: _is_gesture(name) for name in {"", *decisions.smoothed}}
    for label, since_s, classes, speeds in _stretches(decisions):
        is_settled, is_right = since_s >= _SETTLE_S, classes == label
        is_moving = np.array([moves[name] for name in classes]) & (speeds > 0)
        if is_ignore(label):
            unintended.append(is_moving[is_settled])
        elif not (is_wake(label) or is_leg):
            wrong.append((is_moving & ~is_right)[is_settled])
            if _is_gesture(label):
                is_followed = is_right & (speeds >= _LEAST_USEFUL_SPEED)
                followed.append(is_followed[is_settled])
                onsets_s.append(since_s[is_followed].min(initial=np.inf))
    onset_s, minutes = float(np.median(onsets_s or [np.inf])), _TICK_S * sum(map(len, unintended)) / 60
    starts = sum(int((np.diff(moving.astype(int), prepend=0) > 0).sum()) for moving in unintended)
    return {
        "followed": _share(followed),
        "wrong": _share(wrong),
        "onset_s": round(onset_s, 9) if np.isfinite(onset_s) else None,
        "unintended": _share(unintended),
        "unintended_starts_per_minute": starts / minutes if minutes else None,
    }


def _stretches(decisions: Decisions) -> Iterator[tuple[str, Floats, Texts, Floats]]:
    """Yield each labelled stretch's label, and the time since its first tick, the class and the speed at each tick."""
    for timeline, rows, times_s in decisions.by_timeline():
        ticks_s = np.arange(0, timeline.end_s, _TICK_S) + _NUDGE_S
        newest = np.searchsorted(times_s, ticks_s, "right")  # 0 before the first decision
        classes, speeds = np.insert(decisions.smoothed[rows], 0, ""), np.insert(decisions.speeds[rows], 0, 0)
        edges = [*np.searchsorted(ticks_s, timeline.starts_s).tolist(), len(ticks_s)]
        for label, first, end in zip(timeline.labels, edges, edges[1:], strict=False):
            if label and first < end:
                yield label, ticks_s[first:end] - ticks_s[first], classes[newest[first:end]], speeds[newest[first:end]]


def _is_gesture(name: str) -> bool:
    return bool(name) and not (is_rest(name) or is_ignore(name) or is_wake(name))


def _share(parts: list[Mask]) -> float | None:
    count = sum(map(len, parts))
    return sum(int(part.sum()) for part in parts) / count if count else None
