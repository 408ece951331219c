"""Holds the steps of training that teach an arm's model when not to move, and that measure how well it then does."""

import warnings
from dataclasses import replace
from typing import Any

import numpy as np

from emg_core.arrays import Integers, runs
from emg_core.decoder import HealthStatus
from emg_core.errors import MyographWarning
from emg_core.model import Model
from emg_core.recording import is_ignore, is_wake
from emg_features.batch import FeatureBatch
from emg_features.settings import FeatureSettings
from emg_features.training_set import TrainingSet
from intent_decoder.classifiers import LDA
from intent_decoder.decoder import IntentDecoder
from intent_decoder.fitting import fit, lda_of
from intent_decoder.gesture_space import GestureSpace
from intent_decoder.ignored import fit_ignored
from intent_decoder.lda import rest_index
from intent_decoder.runs import RunCounter
from intent_decoder.settings import IntentSettings
from intent_decoder.verification import held_out_distances, usual_distances

# Two gestures are too alike if this share of one's held-out windows is taken for the other.
_CONFUSED_SHARE = 0.15
_MOST_VALUES_TO_REFIT = 1000  # beyond this, training once more for each gesture would take minutes


def with_verifier_limits(model: Model, data: TrainingSet, classes: Integers, folds: Integers) -> Model:
    """Return the model with the distances at which the wearer's own held-out gestures lie from their classes."""
    settings, rest = _lda_settings(model), rest_index(model.outputs)
    step_s, found = model.layout.rounded_s(FeatureSettings.of_model(model).step_s), []

    def space_of(arrays: Any) -> GestureSpace:
        return GestureSpace(
            arrays["verifier_directions"], lda_of(arrays, settings).precision, arrays["class_means"], rest
        )

    for fold in np.unique(folds):
        held = folds == fold
        arrays, values = fit(data.values[~held], classes[~held], settings), data.values[held]
        best = lda_of(arrays, settings).scores(values).argmax(axis=1)
        ages = [age for part in _unbroken(data.rows(held)) for age in RunCounter().ages(best[part].tolist())]
        distances = held_out_distances(space_of(arrays), values, best, ages, step_s)
        found.append(distances[(best == classes[held]) & (best != rest) & np.isfinite(distances)])
    limits = usual_distances(np.concatenate(found), space_of(model.arrays))
    return replace(model, arrays={**model.arrays, "verifier_distances": limits})


def with_ignored_activity(model: Model, everything: TrainingSet, gesture_count: int) -> Model:
    """Return the model with what it learns from the windows labelled `ignore`. The wake gesture is ignored too."""
    labels = np.unique(everything.labels)
    marks = [np.isin(everything.labels, [label for label in labels if test(label)]) for test in (is_ignore, is_wake)]
    if not (groups := [everything.values[rows] for rows in marks if rows.any()]):
        return model
    if FeatureSettings.of_model(model).gait:
        if marks[0].any():
            warnings.warn("a leg model learns nothing from rows labelled ignore", MyographWarning, stacklevel=1)
        return model
    precision = lda_of(model.arrays, replace(_lda_settings(model), shrinkage=0.05)).precision
    taught_s = np.array([marks[0].sum() * model.layout.rounded_s(FeatureSettings.of_model(model).step_s)])
    arrays = {**model.arrays, **fit_ignored(groups, model, precision, gesture_count), "ignored_s": taught_s}
    return replace(model, arrays=arrays)


def untrained_motion(model: Model, data: TrainingSet, classes: Integers) -> dict[str, tuple[str, float]]:
    """Leave each gesture out of training in turn, and decode it.

    For each gesture, return the class that it is then taken for most, and the share of the time that it moves the
    robot. The result is empty for a model that is too small or too large for this.
    """
    rest, settings = rest_index(model.outputs), _lda_settings(model)
    if len(model.outputs) < 3 or data.values.shape[1] > _MOST_VALUES_TO_REFIT:
        return {}
    found = {}
    for index, name in enumerate(model.outputs):
        if index == rest:
            continue
        others, held = np.arange(len(model.outputs)) != index, classes == index
        arrays = {**model.arrays, **fit(data.values[~held], np.cumsum(others)[classes[~held]] - 1, settings)}
        arrays["class_levels"] = model.arrays["class_levels"][others]
        names = tuple(other for other in model.outputs if other != name)
        without = replace(
            model, outputs=names, arrays=arrays, decoder={**model.decoder, "classifier": LDA, "options": {}}
        )
        motions = _motions(IntentDecoder(without), data.rows(held))
        found[name] = max(names, key=motions.count), len(motions) / int(held.sum())
    return found


def alike_gestures(model: Model, confusion: list[list[int]]) -> list[tuple[str, str, float]]:
    """Return each gesture whose held-out windows are often taken for another one, with that one and the share."""
    shares, rest = np.array(confusion) / np.sum(confusion, axis=1, keepdims=True), rest_index(model.outputs)
    pairs = [(a, b) for a, b in np.argwhere(shares >= _CONFUSED_SHARE).tolist() if a != b and rest not in (a, b)]
    kept = [(a, b) for a, b in pairs if (shares[a, b], b) > (shares[b, a], a)]
    return sorted(((model.outputs[a], model.outputs[b], shares.item(a, b)) for a, b in kept), key=lambda its: -its[2])


def _motions(decoder: IntentDecoder, data: TrainingSet) -> list[str]:
    """Return the class of each window on which the robot moves."""
    motions, health = [], HealthStatus((), (), (), 1.0)
    for segment, part in enumerate(_unbroken(data)):
        count = part.stop - part.start
        batch = FeatureBatch(segment, range(count), np.zeros(count), (), health, data.values[part], data.levels[part])
        columns = decoder.decode(batch).columns
        motions += [name for name, speed in zip(columns["class"], columns["speed"], strict=True) if speed]
    return motions


def _unbroken(data: TrainingSet) -> list[slice]:
    """Return the stretches of windows that follow each other in one trial."""
    gaps = np.diff(data.samples, prepend=data.samples[0])
    breaks = (gaps > 2 * np.median(gaps)) | (np.diff(data.segments, prepend=0) != 0)
    return [slice(start, end) for start, end in runs(np.cumsum(breaks))]


def _lda_settings(model: Model) -> IntentSettings:
    return replace(model.parse(IntentSettings, model.decoder), classifier=LDA, options={})
