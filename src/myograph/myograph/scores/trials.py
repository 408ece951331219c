"""Scores one decision for each trial, as is usual for the target of a reach."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np

from emg_core.model import Model
from emg_core.recording import Recording, is_rest
from emg_features.whole_trials import trial_vectors
from intent_decoder.settings import IntentSettings
from intent_decoder.validation import cross_validate
from myograph.scores.decisions import Decisions, check_two_trials_each, class_labels


def score_trials(model: Model, recordings: Sequence[Recording], decisions: Decisions) -> dict[str, Any]:
    """Return the number of trials and their accuracy, which is None if no trial has a class.

    A trained classifier knows windows, so they vote. One that is refitted gets one vector per trial instead.
    """
    from scipy.stats import binomtest

    if decisions.left_out:
        values, labels = trial_vectors(model, recordings, lambda its: main_label(class_labels(its, decisions.classes)))
        names, classes = np.unique(labels, return_inverse=True)
        trials = np.arange(len(classes))
        check_two_trials_each(names.tolist(), classes, trials)
        scores = cross_validate(values, classes, trials, model.parse(IntentSettings, model.decoder)).scores
        right = (scores.argmax(axis=1) == classes).tolist()
    else:
        right = []
        for trial in np.unique(decisions.trials[decisions.truth != ""]):
            label = main_label(decisions.truth[decisions.trials == trial])
            votes = decisions.probabilities[(decisions.trials == trial) & (decisions.truth == label)].mean(axis=0)
            right.append(decisions.classes[int(votes.argmax())] == label)
    if not right:
        return {"trials": 0, "accuracy": None, "accuracy_interval": None}
    interval = binomtest(sum(right), len(right)).proportion_ci()
    return {"trials": len(right), "accuracy": sum(right) / len(right), "accuracy_interval": list(map(float, interval))}


def main_label(labels: Sequence[str] | np.ndarray[Any, Any]) -> str:
    """Return the commonest label, and rest only if there is no other, since a reach begins and ends with it."""
    counts = Counter(labels)
    return max(counts, key=lambda label: (label != "", not is_rest(label), counts[label]))
