"""Gives a second opinion on each gesture: is it really the trained one, or only nearest to it?"""

import math

import numpy as np

from emg_core.arrays import Floats, Integers
from emg_core.model import Model
from emg_features.batch import FeatureBatch
from intent_decoder.class_model import ClassModel
from intent_decoder.classification import Classification
from intent_decoder.gesture_space import GestureSpace
from intent_decoder.model_fit import ModelFit, is_close
from intent_decoder.runs import RunAverage, RunCounter

_SMOOTHING_S = 0.25
_SETTLED_S = 0.25  # a run this old has left its onset behind
_USUAL_SHARE = 0.8
_LEAST_USUAL_SPREAD = 0.15  # of a single window; very steady training must not make the limit too tight to meet
# A firm contraction begins with a burst that is unlike the held gesture, so at first it may lie e^0.8 times as far.
_ONSET_ALLOWANCE, _ONSET_S = 0.8, 0.8
# Where daily activity was taught, that model guards the first moments, and they may lie further still.
_TAUGHT_ALLOWANCE, _TAUGHT_S, _WELL_TAUGHT_S = 1.3, 0.25, 45.0
_FIRM = 0.6  # of the trained strength
# Distances are taken from the adapted means, so whatever adaptation learnt too readily would come to be accepted.
_USUAL_ENOUGH_TO_LEARN = 1.4
_LEAST_LEAD = 1.8  # a gesture that is not this much nearer to its class than to the next counts as further from it


def held_out_distances(
    space: GestureSpace, values: Floats, classes: Integers, ages: list[int], step_s: float
) -> Floats:
    """Return the smoothed distance of each held-out window from its class, or NaN where its run is too young."""
    points = space.project(values)
    distances = space.distances(RunAverage(points.shape[1], _SMOOTHING_S, step_s).smooth(points, ages))
    return np.where(np.array(ages) * step_s >= _SETTLED_S, distances[np.arange(len(values)), classes], np.nan)


def usual_distances(held_out: Floats, space: GestureSpace) -> Floats:
    """Return the distance that counts as a novelty of 1, and the median one, from the held-out gestures."""
    least = max(_LEAST_USUAL_SPREAD * space.window_spread, 1e-9)
    if not len(held_out):
        return np.full(2, 2 * least)
    return np.maximum([np.quantile(held_out, _USUAL_SHARE), np.median(held_out)], least)


class GestureVerifier:
    """Fills in each window's novelty, from the distance between the gesture so far and its class."""

    def __init__(self, model: Model, classes: ClassModel, step_s: float) -> None:
        self._classes, self._step_s = classes, step_s
        self._directions = model.array("verifier_directions", None, classes.means.shape[1])
        self._usual, median = model.positive("verifier_distances", 2).tolist()
        taught_s = max(0.0, model.array("ignored_s", 1).item()) if "ignored_s" in model.arrays else 0.0
        self._taught_allowance = _TAUGHT_ALLOWANCE * min(1.0, taught_s / _WELL_TAUGHT_S)
        self._average = RunAverage(len(self._directions), _SMOOTHING_S, step_s)
        self._contraction = RunCounter()
        self._fit = ModelFit(len(model.outputs), median / self._usual, step_s)
        self._electrodes = model.layout.only("emg").names
        self._levels = model.array("class_levels", len(model.outputs), len(self._electrodes))
        self.solve()

    @property
    def is_misfit(self) -> bool:
        """This is True while the model does not fit the signal."""
        return self._fit.is_misfit

    def reset(self) -> None:
        """Let the next window begin a contraction."""
        self._contraction.reset()

    def solve(self) -> None:
        """Follow the class model after it has lost or regained an electrode, or has been turned."""
        classes, directions = self._classes, self._directions
        if classes.shift_model and classes.rotation:
            directions = classes.shift_model.turned(directions, classes.rotation)
        self._space = GestureSpace(directions, classes.lda.precision, classes.means, classes.rest)
        self._usable = np.array([name not in classes.excluded for name in self._electrodes], float)
        totals = self._levels @ self._usable
        self._rest_total = 0.0 if classes.rest is None else totals.item(classes.rest)
        self._rises = np.maximum(totals - self._rest_total, 1e-300).tolist()

    def place(self, means: Floats) -> None:
        """Measure from these class means, which adaptation has moved."""
        self._space.place(means)

    def judge(self, batch: FeatureBatch, rows: slice, found: Classification, ages: list[int]) -> list[bool]:
        """Fill in `novelties` and `misfits` of `found`, which holds those `rows` of the batch.

        Return for each window whether it is usual enough for adaptation to learn from.
        """
        points = self._average.smooth(self._space.project(batch.values[rows]), ages)
        # A contraction lasts until the next rest, through all the classes that it is taken for.
        lasted = self._contraction.ages([best == self._classes.rest for best in found.best])
        totals = (batch.levels[rows] * self._usable).sum(axis=1).tolist()
        found.novelties, found.misfits = novelties, misfits = [0.0] * len(ages), [False] * len(ages)
        fit, step_s, are_usual = self._fit, self._step_s, [True] * len(ages)
        for index, (best, distances) in enumerate(zip(found.best, self._space.distances(points).tolist(), strict=True)):
            misfits[index] = fit.is_misfit
            if best == self._classes.rest:
                fit.relax()
                continue
            own = distances.pop(best)
            distance, lead = own / self._usual, min(distances) / own
            age_s, lasted_s = ages[index] * step_s, lasted[index] * step_s
            strength = min(1.0, max(0.0, (totals[index] - self._rest_total) / self._rises[best]))
            is_ignored = found.ignored and found.ignored[index] > 0
            if strength >= _FIRM and lasted_s >= _SETTLED_S and not is_ignored and not batch.health.hold:
                fit.observe(best, distance, lead, age_s >= _SETTLED_S)
            elif strength < _FIRM / 2 or not lasted_s:
                fit.relax()
            allowance = strength * (fit.allowance + _ONSET_ALLOWANCE * math.exp(-lasted_s / _ONSET_S))
            allowance += self._taught_allowance * math.exp(-age_s / _TAUGHT_S)
            novelties[index] = distance / math.exp(allowance) / min(1.0, lead / _LEAST_LEAD)
            misfits[index] &= not is_close(distance, lead)
            are_usual[index] = strength >= _FIRM and novelties[index] <= _USUAL_ENOUGH_TO_LEARN
        return are_usual
