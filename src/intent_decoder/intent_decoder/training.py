"""Trains a model of motion classes."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import asdict

import numpy as np

from emg_core.errors import MyographError, listing
from emg_core.model import Model
from emg_core.recording import Recording
from emg_features.settings import FeatureSettings
from emg_features.training_set import collect_training_set
from intent_decoder.lda import fit_lda
from intent_decoder.settings import IntentSettings

_FEWEST_WINDOWS = 5


def train_intent(recordings: Sequence[Recording], features: FeatureSettings, settings: IntentSettings) -> Model:
    for recording in recordings:
        if not recording.has_labels:
            raise MyographError(f"{recording.name} has no labels to learn from; add a column named label")
    data = collect_training_set(recordings, features)
    labelled = data.labels != ""
    names = _class_names(Counter(data.labels[labelled]), data.seen_labels)
    classes = np.array([names.index(label) for label in data.labels[labelled]])
    means, covariance = fit_lda(data.values[labelled], classes)
    levels = np.array([data.levels[labelled][classes == index].mean(axis=0) for index in range(len(names))])
    arrays = {"class_means": means, "covariance": covariance, "class_levels": levels}
    return Model("intent", data.layout, asdict(features), asdict(settings), names, arrays, data.simulated)


def _class_names(window_counts: Counter[str], labels: frozenset[str]) -> tuple[str, ...]:
    names = tuple(sorted(labels))
    if len(names) < 2:
        raise MyographError(f"training needs two classes or more, but the labels are: {listing(names)}; record others")
    by_spelling: dict[str, str] = {}
    for name in names:
        if (twin := by_spelling.setdefault("".join(name.casefold().split()), name)) != name:
            raise MyographError(f"the labels {twin!r} and {name!r} differ only in case or spaces; spell them alike")
    for name in names:
        if window_counts[name] < _FEWEST_WINDOWS:
            raise MyographError(
                f"the class {name!r} fills {window_counts[name]} whole windows, and needs {_FEWEST_WINDOWS}; "
                "record more of it, or clear its label"
            )
    return names
