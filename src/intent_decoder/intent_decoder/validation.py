"""Cross-validation over whole trials, and what its held-out windows teach about doubt."""

from dataclasses import dataclass

import numpy as np

from emg_core.arrays import Floats, Integers, Mask, runs
from intent_decoder.fitting import fit, lda_of, other_scorer
from intent_decoder.lda import softmax
from intent_decoder.settings import IntentSettings

_FOLDS = 4
_USUAL_SHARE = 0.95
# Labels lag or lead the wearer, so some held-out windows are wrong whatever the classifier does.
_MISLABELLED_SHARE = 0.02


@dataclass(frozen=True)
class HeldOut:
    """For each window, what a classifier made of it that was not trained on its fold."""

    scores: Floats  # (windows, classes)
    distances: Floats


def split_into_folds(classes: Integers, trials: Integers) -> tuple[Integers, str]:
    """A fold for each window, and the unit that folds keep whole: the largest of which each class has two."""
    repetitions, halves = np.zeros_like(classes), np.zeros_like(classes)
    for index, (start, end) in enumerate(runs(trials * (classes.max() + 1) + classes)):
        repetitions[start:end] = index
        halves[start:end] = 2 * index + (np.arange(start, end) >= (start + end) / 2)
    for groups, unit in ((trials, "trials"), (repetitions, "repetitions")):
        folds = _dealt(groups, classes)
        if all(len(np.unique(folds[classes == index])) > 1 for index in range(classes.max() + 1)):
            return folds, unit
    return _dealt(halves, classes), "halves of repetitions"


def hold_out(values: Floats, classes: Integers, held: Mask, settings: IntentSettings) -> HeldOut:
    """Train on the windows that are not `held`, and try the others. A class that is held whole cannot win."""
    present, renumbered = np.unique(classes[~held], return_inverse=True)
    arrays = fit(values[~held], renumbered, settings)
    lda = lda_of(arrays, settings)
    scores = np.full((int(held.sum()), classes.max() + 1), -np.inf)
    scores[:, present] = (other_scorer(arrays, settings) or lda.scores)(values[held])
    return HeldOut(scores, lda.distance(values[held]))


def cross_validate(values: Floats, classes: Integers, folds: Integers, settings: IntentSettings) -> HeldOut:
    result = HeldOut(np.zeros((len(classes), classes.max() + 1)), np.zeros(len(classes)))
    for fold in np.unique(folds):
        part = hold_out(values, classes, folds == fold, settings)
        result.scores[folds == fold], result.distances[folds == fold] = part.scores, part.distances
    return result


def fit_doubt(held_out: HeldOut, classes: Integers) -> Floats:
    """The temperature that makes the scores honest probabilities, and the usual distance of a window not trained on."""
    temperatures = np.geomspace(1, 100, 21)
    rows = np.arange(0, len(classes), len(classes) // 2000 + 1)
    chances = softmax(held_out.scores[rows] / temperatures[:, None, None])[:, np.arange(len(rows)), classes[rows]]
    fits = np.log((1 - _MISLABELLED_SHARE) * chances + _MISLABELLED_SHARE / held_out.scores.shape[1]).sum(axis=1)
    return np.array([temperatures[fits.argmax()], max(1.0, float(np.quantile(held_out.distances, _USUAL_SHARE)))])


def _dealt(groups: Integers, classes: Integers) -> Integers:
    """Groups sorted by their commonest class and dealt out in turn, so that each fold meets each class."""
    _, groups = np.unique(groups, return_inverse=True)
    counts = np.zeros((groups.max() + 1, classes.max() + 1))
    np.add.at(counts, (groups, classes), 1)
    ranks = np.argsort(np.argsort(counts.argmax(axis=1), kind="stable"))
    return ranks[groups] % _FOLDS
