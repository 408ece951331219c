"""Cross-validates over whole trials, and learns from the held-out windows when to doubt a decision."""

from dataclasses import dataclass, replace

import numpy as np

from emg_core.arrays import Floats, Integers, runs
from intent_decoder.fitting import fit, lda_of, other_scorer
from intent_decoder.lda import softmax
from intent_decoder.settings import IntentSettings

_FOLDS = 4
_USUAL_SHARE = 0.95
_LEAST_USUAL_DISTANCES = (1.5, 4.0)
# Labels lag or lead the wearer, so some held-out windows are wrong whatever the classifier does.
_MISLABELLED_SHARE = 0.02


@dataclass(frozen=True)
class HeldOut:
    """Holds what a classifier that was not trained on a window's fold made of that window."""

    scores: Floats  # (windows, classes)
    distances: Floats  # (windows, 2), as in `Lda.distances`


def split_into_folds(classes: Integers, trials: Integers) -> tuple[Integers, str]:
    """Return a fold for each window, and the name of the unit that the folds keep whole.

    That is the largest of "trials", "repetitions" and "halves" that puts each class into two folds or more.
    """
    repetitions = np.zeros_like(classes)
    for index, (start, end) in enumerate(runs(trials * (classes.max() + 1) + classes)):
        repetitions[start:end] = index
    for groups, unit in ((trials, "trials"), (repetitions, "repetitions")):
        folds = _dealt(groups, classes)
        if all(len(np.unique(folds[classes == index])) > 1 for index in range(classes.max() + 1)):
            return folds, unit
    halves = np.zeros_like(classes)
    for index in range(classes.max() + 1):
        rows = np.flatnonzero(classes == index)
        halves[rows[len(rows) // 2 :]] = 1
    return halves, "halves"


def cross_validate(
    values: Floats, classes: Integers, folds: Integers, settings: IntentSettings, rest: int | None = None
) -> HeldOut:
    """Score each window with a classifier that was fitted without its fold.

    Every class must be in two folds or more.
    """
    result = HeldOut(np.zeros((len(classes), classes.max() + 1)), np.zeros((len(classes), 2)))
    for fold in np.unique(folds):
        held = folds == fold
        arrays = fit(values[~held], classes[~held], replace(settings, verify=False))
        lda = lda_of(arrays, settings)
        result.scores[held] = (other_scorer(arrays, settings) or lda.scores)(values[held])
        if not settings.verify:
            result.distances[held] = [lda.distances(row, rest) for row in values[held]]
    return result


def fit_doubt(held_out: HeldOut, classes: Integers) -> Floats:
    """Return the temperature that makes scores honest probabilities, then an unseen window's two usual distances."""
    right = held_out.scores.argmax(axis=1) == classes
    usual = np.quantile(held_out.distances[right if right.any() else ~right], _USUAL_SHARE, axis=0)
    return np.array([fit_temperature(held_out.scores, classes), *np.maximum(usual, _LEAST_USUAL_DISTANCES)])


def fit_temperature(scores: Floats, classes: Integers, log_priors: Floats | None = None) -> float:
    """Return the temperature, from 1 to 100, by which to divide held-out scores for the best probabilities.

    `log_priors`, (windows, classes), are added after that division.
    """
    temperatures = np.geomspace(1, 100, 21)
    rows = np.arange(0, len(classes), len(classes) // 2000 + 1)
    softened = scores[rows] / temperatures[:, None, None] + (0 if log_priors is None else log_priors[rows])
    chances = softmax(softened)[:, np.arange(len(rows)), classes[rows]]
    fits = np.log((1 - _MISLABELLED_SHARE) * chances + _MISLABELLED_SHARE / scores.shape[1]).sum(axis=1)
    return float(temperatures[fits.argmax()])


def _dealt(groups: Integers, classes: Integers) -> Integers:
    """Return each window's fold. Groups are dealt out in order of their commonest class, so folds meet each class."""
    _, groups = np.unique(groups, return_inverse=True)
    counts = np.zeros((groups.max() + 1, classes.max() + 1))
    np.add.at(counts, (groups, classes), 1)
    ranks = np.argsort(np.argsort(counts.argmax(axis=1), kind="stable"))
    return ranks[groups] % _FOLDS
