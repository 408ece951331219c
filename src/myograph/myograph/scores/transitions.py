"""Scores a leg's accuracy in steady states, and whether and how early each change of mode was decided."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from emg_core.arrays import Floats, Mask, Texts, runs
from emg_core.model import Model
from emg_features.gait.phases import INITIAL_DOUBLE_STANCE, SINGLE_STANCE, SWING
from emg_features.gait.stream import Gait
from intent_decoder.legs.modes import is_stationary
from myograph.scores.decisions import Decisions

_MARGIN_S = 1.0


def score_transitions(model: Model, decisions: Decisions) -> dict[str, Any]:
    """Return every change of mode in the labels with its prediction time, and the accuracy between the changes."""
    stride_s, transitions = Gait.of_model(model).stride_s, []
    steady = decisions.truth != ""
    for start, end in runs(decisions.segments):
        modes, decided, phases = (its[start:end] for its in (decisions.modes, decisions.smoothed, decisions.phases))
        for transition, period in find_transitions(decisions.times_s[start:end], modes, decided, phases, stride_s):
            steady[start:end] &= ~period
            transitions.append({"trial": decisions.trial_names[start], **transition})
    predictions_s = [its["prediction_s"] for its in transitions if not its["missed"]]
    right = decisions.smoothed == decisions.modes
    return {
        "steady_accuracy": float(right[steady].mean()) if steady.any() else None,
        "missed_transitions": len(transitions) - len(predictions_s),
        "prediction_s": float(np.median(predictions_s)) if predictions_s else None,
        "transitions": transitions,
    }


def find_transitions(
    times_s: Floats, modes: Texts, decided: Texts, phases: Texts, stride_s: float
) -> Iterator[tuple[dict[str, Any], Mask]]:
    """Yield each change of mode in one segment, with a mask of the windows in which it may be decided."""
    changes = np.flatnonzero(phases[1:] != phases[:-1]) + 1
    toe_offs_s, contacts_s = (times_s[changes[phases[changes] == phase]] for phase in (SWING, INITIAL_DOUBLE_STANCE))
    stance_ends_s = times_s[changes[phases[changes - 1] == SINGLE_STANCE]]
    for row in np.flatnonzero((modes[1:] != modes[:-1]) & (modes[1:] != "") & (modes[:-1] != "")) + 1:
        old, new, change_s = modes[row - 1], modes[row], float(times_s[row])
        if is_stationary(new):
            event, candidates_s = "heel_contact", contacts_s[:0] if is_stationary(old) else contacts_s
        else:
            # Between two gaits the label changes in stance, and the swing after it is what must be right.
            event, candidates_s = "toe_off", toe_offs_s if is_stationary(old) else toe_offs_s[toe_offs_s >= change_s]
        event_s = float(min(candidates_s, key=lambda its: abs(its - change_s), default=np.inf))
        if abs(event_s - change_s) > 1.5 * stride_s:
            event, event_s = "label", change_s
        start_s, end_s = event_s - _MARGIN_S, event_s + _MARGIN_S
        if event == "heel_contact":
            start_s = event_s - stride_s
        elif event == "toe_off":
            end_s = float(min(stance_ends_s[stance_ends_s > event_s], default=np.inf))
            end_s = min(end_s, event_s + 2 * stride_s)
        period = (times_s >= min(start_s, change_s)) & (times_s <= max(end_s, change_s))
        # A flicker earns nothing: the change counts from its last unbroken stretch.
        right = period & (decided == new)
        decided_s = [float(times_s[first]) for first, _ in runs(right) if right[first]]
        prediction_s = round(event_s - decided_s[-1], 9) if decided_s else None
        found = {"from": old, "to": new, "event": event, "time_s": round(event_s, 9)}
        yield found | {"missed": not decided_s, "prediction_s": prediction_s}, period
