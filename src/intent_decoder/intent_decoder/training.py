"""Trains a model of motion classes."""

import unicodedata
import warnings
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import asdict, replace

import numpy as np

from emg_core.arrays import Integers
from emg_core.errors import MyographError, MyographWarning, listing
from emg_core.model import Model
from emg_core.recording import Recording, is_ignore, is_rest, is_wake
from emg_features.settings import FeatureSettings
from emg_features.training_set import TrainingSet, collect_training_set, read_all, set_up_features
from intent_decoder.classifiers import LDA
from intent_decoder.fitting import fit, lda_of, other_scorer
from intent_decoder.lda import rest_index
from intent_decoder.legs.memory import with_memory
from intent_decoder.legs.modes import allowed_transitions
from intent_decoder.legs.training import check_gait_settings, fit_modes, validate_modes
from intent_decoder.missing_rest import warn_if_no_rest
from intent_decoder.settings import IntentSettings
from intent_decoder.stillness_training import (
    alike_gestures,
    untrained_motion,
    with_ignored_activity,
    with_verifier_limits,
)
from intent_decoder.validation import cross_validate, fit_doubt, split_into_folds
from intent_decoder.wake.training import with_wake_gesture

_FEWEST_WINDOWS = 5


def train_intent(
    recordings: Sequence[Recording], features: FeatureSettings, settings: IntentSettings, left_out: Collection[str] = ()
) -> Model:
    check_gait_settings(features, settings)
    if features.ring and settings.classifier != LDA:
        raise MyographError(f"only lda can follow a turned ring, not {settings.classifier}; drop one of the two")
    recordings = read_labelled(recordings)
    names = class_names(recordings)
    allowed_transitions(names, settings.transitions)
    if settings.strict_transitions and not any(map(is_rest, names)):
        raise MyographError("strict_transitions needs a class named rest; record one, or turn it off")
    model = replace(set_up_features("intent", recordings, features, left_out), decoder=asdict(settings), outputs=names)
    everything = collect_training_set(model, recordings)
    data, classes = _classified_rows(model, everything)
    if not features.gait:  # a leg has modes, of which none need be rest
        warn_if_no_rest(names, data.levels, classes)
    folds, unit = split_into_folds(classes, data.segments)
    validate = validate_modes if features.gait else _validate
    model, decided = validate(fit_classes(model, data, classes), data, classes, folds)
    if settings.verify:
        model = with_verifier_limits(model, data, classes, folds)
    model = with_ignored_activity(model, everything, len(classes))
    measured = {
        **model.measured,
        "accuracy": float(np.mean(decided == classes)),
        "held_out": unit,
        "confusion": [
            np.bincount(decided[classes == index], minlength=len(names)).tolist() for index in range(len(names))
        ],
    }
    if not features.gait:
        left_out_in_turn = untrained_motion(model, data, classes)
        shares = [share for _, share in left_out_in_turn.values()]
        measured |= {
            "untrained_motion": float(np.mean(shares)) if shares else None,
            "untrained": left_out_in_turn,
            "alike": alike_gestures(model, measured["confusion"]),
        }
    if settings.classifier != LDA:
        message = (
            f"the classifier {settings.classifier} cannot do without an electrode, so the robot holds on any fault"
        )
        warnings.warn(message, MyographWarning, stacklevel=1)
    return with_wake_gesture(replace(model, measured=measured), recordings)


def _validate(model: Model, data: TrainingSet, classes: Integers, folds: Integers) -> tuple[Model, Integers]:
    """The model with its limits of doubt, and the class that each window got while it was held out."""
    settings = model.parse(IntentSettings, model.decoder)
    held_out = cross_validate(data.values, classes, folds, settings, rest_index(model.outputs))
    arrays = {**model.arrays, "doubt": fit_doubt(held_out, classes)}
    scorer = other_scorer(arrays, settings) or lda_of(arrays, settings).scores
    measured = {"separability": float(np.mean(scorer(data.values).argmax(axis=1) == classes))}
    return replace(model, arrays=arrays, measured=measured), held_out.scores.argmax(axis=1)


def training_rows(model: Model, recordings: Sequence[Recording]) -> tuple[TrainingSet, Integers]:
    """The labelled windows as the model's classifier meets them, and the index of each one's class."""
    return _classified_rows(model, collect_training_set(model, recordings))


def _classified_rows(model: Model, data: TrainingSet) -> tuple[TrainingSet, Integers]:
    step_s = FeatureSettings.of_model(model).step_s
    memory_s = model.parse(IntentSettings, model.decoder).memory_s
    values = with_memory(data.values, data.segments, memory_s, model.layout.rounded_s(step_s))
    return labelled_rows(replace(data, values=values), model.outputs)


def fit_classes(model: Model, data: TrainingSet, classes: Integers) -> Model:
    """The model with all that it knows of its classes learnt anew."""
    if FeatureSettings.of_model(model).gait:
        return fit_modes(model, data, classes)
    arrays = fit(data.values, classes, model.parse(IntentSettings, model.decoder))
    arrays["class_levels"] = np.array([data.levels[classes == k].mean(axis=0) for k in range(len(model.outputs))])
    return replace(model, arrays={**model.arrays, **arrays})


def read_labelled(recordings: Sequence[Recording]) -> list[Recording]:
    for recording in recordings:
        if not recording.has_labels:
            raise MyographError(f"{recording.name} has no labels to learn from; add a column named label")
    return read_all(recordings)


def class_names(recordings: Sequence[Recording]) -> tuple[str, ...]:
    labels = {
        label for recording in recordings for block in recording if block.labels is not None for label in block.labels
    }
    names = tuple(sorted(label for label in labels if label and not is_ignore(label) and not is_wake(label)))
    by_spelling: dict[str, str] = {}
    for name in names:
        if (
            twin := by_spelling.setdefault("".join(unicodedata.normalize("NFKC", name).casefold().split()), name)
        ) != name:
            raise MyographError(
                f"the labels {twin!r} and {name!r} differ only in case or spaces, or in how an accent is encoded; "
                "spell them alike"
            )
    if len(names) < 2:
        raise MyographError(f"training needs two classes or more, but the labels are: {listing(names)}; record others")
    return names


def labelled_rows(data: TrainingSet, names: tuple[str, ...]) -> tuple[TrainingSet, Integers]:
    """The windows that have one label throughout, and the index of each one's class."""
    data = data.rows(np.isin(data.labels, np.array(names, object)))
    counts = Counter(data.labels)
    for name in names:
        if counts[name] < _FEWEST_WINDOWS:
            raise MyographError(
                f"the class {name!r} fills {counts[name]} whole windows, and needs {_FEWEST_WINDOWS}; "
                "record more of it, or clear its label"
            )
    index_of = {name: index for index, name in enumerate(names)}
    return data, np.array([index_of[label] for label in data.labels])
