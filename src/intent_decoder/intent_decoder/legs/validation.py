"""Cross-validates the phases' classifiers, and learns from the held-out windows when to doubt a decision."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from emg_core.arrays import Floats, Integers, Texts
from emg_features.gait.phases import PHASES
from emg_features.gaussian import Precision
from intent_decoder.legs.classifiers import POOLED, Discriminant, Statistics, fit_phases
from intent_decoder.validation import fit_temperature

_USUAL_SHARE = 0.98
_LEAST_USUAL_DISTANCE = 2.0


@dataclass(frozen=True)
class Judged:
    """Holds what the phases' classifiers made of some windows, with one row for each window."""

    likelihoods: Floats  # (windows, classes), as logarithms
    log_priors: Floats
    distances: Floats  # to the likeliest class

    def decided(self, temperature: float) -> Integers:
        """Return each window's likeliest class, with the log likelihoods divided by `temperature`."""
        return (self.likelihoods / temperature + self.log_priors).argmax(axis=1)


def judge(fitted: Mapping[str, Statistics], shrinkage: float, values: Floats, phases: Texts) -> Judged:
    """Score each of (windows, values) with its phase's classifier, or with the pooled one if the phase has none."""
    shape = len(values), len(fitted[POOLED].priors)
    judged = Judged(np.zeros(shape), np.zeros(shape), np.zeros(len(values)))
    names = np.array([phase if phase in fitted else POOLED for phase in phases], object)
    for name in set(names):
        its, rows = fitted[name], names == name
        discriminant = Discriminant(its, Precision.of(its.covariance, its.means, shrinkage).matrix)
        scores = discriminant.scores(values[rows])
        judged.likelihoods[rows], judged.log_priors[rows] = scores - discriminant.log_priors, discriminant.log_priors
        judged.distances[rows] = discriminant.distances(values[rows], scores.argmax(axis=1))
    return judged


def cross_validate_phases(
    values: Floats, classes: Integers, phases: Texts, folds: Integers, shrinkage: float
) -> Judged:
    """Score each window with classifiers that were fitted without its fold.

    Every class must be in two folds or more.
    """
    shape = len(classes), int(classes.max()) + 1
    result = Judged(np.zeros(shape), np.zeros(shape), np.zeros(len(classes)))
    for fold in np.unique(folds):
        held = folds == fold
        fitted = fit_phases(values[~held], classes[~held], phases[~held], shape[1])
        for name, array in vars(judge(fitted, shrinkage, values[held], phases[held])).items():
            getattr(result, name)[held] = array
    return result


def fit_phase_doubt(held_out: Judged, classes: Integers, phases: Texts) -> Floats:
    """Return the temperature, then the usual distance of an unseen window over all phases and in each of `PHASES`."""
    overall = max(_LEAST_USUAL_DISTANCE, float(np.quantile(held_out.distances, _USUAL_SHARE)))
    groups = [held_out.distances[phases == phase] for phase in PHASES]
    usual = [max(overall, float(np.quantile(group, _USUAL_SHARE))) if len(group) else overall for group in groups]
    return np.array([fit_temperature(held_out.likelihoods, classes, held_out.log_priors), overall, *usual])
