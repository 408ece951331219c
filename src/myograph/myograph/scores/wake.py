"""Scores the wake gesture: how many were found, how soon, and how often one was reported that nobody made."""

from typing import Any

import numpy as np

from emg_core.recording import is_wake
from myograph.scores.decisions import Decisions

# The label may end at the gesture's peak, and the detector must see the rest of it.
_LATEST_S = 1.5


def score_wake(decisions: Decisions) -> dict[str, Any]:
    """Give each stretch labelled `wake` the first report during it or soon after. Every other report is false."""
    gestures, false, other_s, delays_s = 0, 0, 0.0, []
    for timeline, rows, times_s in decisions.by_timeline():
        reports_s, covered_s = times_s[decisions.wakes[rows]].tolist(), 0.0
        for label, start_s, end_s in timeline.stretches():
            if is_wake(label):
                gestures += 1
                other_s += max(0.0, start_s - covered_s)
                covered_s = end_s + _LATEST_S
                if its := [report_s for report_s in reports_s if start_s <= report_s <= covered_s]:
                    reports_s.remove(its[0])
                    delays_s.append(its[0] - end_s)
        other_s += max(0.0, timeline.end_s - covered_s)
        false += len(reports_s)
    return {
        "gestures": gestures,
        "found": len(delays_s) / gestures if gestures else None,
        "delay_s": float(np.median(delays_s)) if delays_s else None,
        "false": false,
        "other_s": other_s,
        "false_per_hour": 3600 * false / other_s if other_s else None,
    }
