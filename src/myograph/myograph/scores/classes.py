"""Scores motion classes window by window: how often they are right, and how often and why the robot holds."""

from collections import Counter
from typing import Any

import numpy as np

from emg_core.arrays import Integers, Mask, runs
from emg_core.model import Model
from emg_core.recording import is_rest
from emg_features.settings import FeatureSettings
from intent_decoder.settings import IntentSettings
from intent_decoder.smoothing import smoothing_delay_steps
from myograph.scores.decisions import Decisions

_Z_95 = 1.959964


def score_classes(model: Model, decisions: Decisions) -> dict[str, Any]:
    """Return the figures of the windows whose label names a class. They are None if there is no such window."""
    features = FeatureSettings.of_model(model)
    step_s = model.layout.rounded_s(features.step_s)
    labelled = decisions.truth != ""
    truth, raw, smoothed = decisions.truth[labelled], decisions.raw[labelled], decisions.smoothed[labelled]
    names, pairs = sorted(set(truth)), Counter(zip(truth, raw, strict=True))
    moving = decisions.acted[labelled] & ~np.array([is_rest(name) for name in smoothed], bool)
    resting = np.array([is_rest(name) for name in truth], bool)
    stretches = runs(decisions.trials[labelled] * len(names) + np.searchsorted(np.array(names, object), truth))
    repetitions = np.repeat(np.arange(len(stretches)), [end - start for start, end in stretches])
    twitches = moving & resting
    twitch_count = sum(bool(twitches[start]) for start, _ in runs(2 * repetitions + twitches))
    overlap, reasons = max(1.0, features.window_s / step_s), Counter(filter(None, decisions.reasons))
    return {
        "kind": model.kind,
        "simulated": decisions.simulated,
        "decisions": len(truth),
        "accuracy": _share(raw == truth),
        "accuracy_interval": accuracy_interval(raw == truth, repetitions, overlap) if names else None,
        "smoothed_accuracy": _share(smoothed == decisions.modes[labelled]),
        "separability": model.measured.get("separability"),
        "rejected": _share(~decisions.acted[labelled]),
        "reasons": {reason: count / len(labelled) for reason, count in reasons.most_common()},
        "wrong_motion": _share(moving & (smoothed != decisions.modes[labelled])),
        "motion_at_rest": float(twitches.sum() / resting.sum()) if resting.any() else None,
        "motions_per_minute_at_rest": 60 * twitch_count / (step_s * int(resting.sum())) if resting.any() else None,
        "smoothing_delay_s": smoothing_delay_steps(model.parse(IntentSettings, model.decoder)) * step_s,
        "excluding": _share(decisions.excluding[decisions.labels != ""]),
        "rotation": decisions.rotation if features.ring else None,
        "recall": {name: float(np.mean(raw[truth == name] == name)) for name in names},
        "confusion": {name: {decided: pairs[name, decided] for decided in decisions.classes} for name in names},
    }


def _share(chosen: Mask) -> float | None:
    return float(chosen.mean()) if len(chosen) else None


def accuracy_interval(right: Mask, repetitions: Integers, overlap: float) -> list[float]:
    """Return a 95% Wilson interval. Windows of one repetition err together, so they count for fewer than they are."""
    share, sizes = float(right.mean()), np.bincount(repetitions)
    count = max(1.0, len(right) / overlap)
    if len(sizes) > 1 and 0 < share < 1:
        surpluses = np.bincount(repetitions, right) - share * sizes
        variance = float((surpluses**2).sum()) * len(sizes) / (len(sizes) - 1) / len(right) ** 2
        count = min(count, share * (1 - share) / variance) if variance else count
    weight = _Z_95**2 / count
    centre, half = share + weight / 2, float(np.sqrt(weight * share * (1 - share) + weight**2 / 4))
    return [max(0.0, (centre - half) / (1 + weight)), min(1.0, (centre + half) / (1 + weight))]
