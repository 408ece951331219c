"""Provides the steps of training that a leg model adds."""

from dataclasses import replace
from typing import Any

import numpy as np

from emg_core.arrays import Integers
from emg_core.errors import MyographError
from emg_core.model import Model
from emg_features.gait.phases import PHASES
from emg_features.gait.stream import Gait
from emg_features.settings import FeatureSettings
from emg_features.training_set import TrainingSet
from intent_decoder.classifiers import LDA
from intent_decoder.legs.classifiers import POOLED, as_arrays, fit_phases, stored_phases
from intent_decoder.legs.validation import cross_validate_phases, fit_phase_doubt, judge
from intent_decoder.settings import IntentSettings


def check_gait_settings(features: FeatureSettings, settings: IntentSettings) -> None:
    """Refuse a setting that would do nothing: one for arms in a leg model, or one for legs in any other."""
    for_arms = {
        "ring": features.ring,
        "adapt": settings.adapt,
        "verify": settings.verify,
        "dead_zone": settings.dead_zone,
        "strict_transitions": settings.strict_transitions,
        f"the classifier {settings.classifier}": settings.classifier != LDA,
    }
    for_legs = {name: bool(getattr(settings, name)) for name in ("memory_s", "transitions", "detour_s")}
    for name, is_set in (for_arms if features.gait else for_legs).items():
        if is_set and features.gait:
            raise MyographError(f"{name} does not work with gait phases; leave it out, or choose another preset")
        if is_set:
            raise MyographError(f"{name} is for a leg; add --preset leg, or leave it out")


def fit_modes(model: Model, data: TrainingSet, classes: Integers) -> Model:
    """Return the model with each phase's classifier learnt anew, from values that include their running mean."""
    fitted = fit_phases(data.values, classes, data.phases, len(model.outputs))
    own = slice(data.values.shape[1] // (2 if model.parse(IntentSettings, model.decoder).memory_s else 1))
    # Reports draw these, as for an arm.
    shown = {"class_means": fitted[POOLED].means[:, own], "covariance": fitted[POOLED].covariance[own, own]}
    stale = tuple(f"phase_{phase}_" for phase in PHASES)
    kept = {name: array for name, array in model.arrays.items() if not name.startswith(stale)}
    return replace(model, arrays=kept | shown | as_arrays(fitted))


def validate_modes(model: Model, data: TrainingSet, classes: Integers, folds: Integers) -> tuple[Model, Integers]:
    """Cross-validate, and return the model with its limits of doubt and each window's class while it was held out."""
    shrinkage = model.parse(IntentSettings, model.decoder).shrinkage
    held_out = cross_validate_phases(data.values, classes, data.phases, folds, shrinkage)
    doubt = fit_phase_doubt(held_out, classes, data.phases)
    fitted, gait = stored_phases(model, data.values.shape[1], is_trusted=True), Gait.of_model(model)
    measured: dict[str, Any] = {
        "separability": float(np.mean(judge(fitted, shrinkage, data.values, data.phases).decided(doubt[0]) == classes))
    }
    if gait.span:
        measured["gait"] = {
            "channel": model.layout.names[gait.column],
            "stride_s": gait.stride_s,
            "pooled_phases": [phase for phase in PHASES if phase not in fitted],
        }
    return replace(model, arrays={**model.arrays, "phase_doubt": doubt}, measured=measured), held_out.decided(doubt[0])
