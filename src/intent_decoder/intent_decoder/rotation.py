"""Finds how far a ring of electrodes is turned, from the unlabelled stream."""

import numpy as np

from emg_core.arrays import Floats, Mask
from emg_features.gaussian import Precision
from intent_decoder.electrode_shift import ElectrodeShiftModel
from intent_decoder.lda import Lda

_STEPS_PER_ELECTRODE = 4
# Evidence is in nats. One gesture, however long it is held, counts as a single observation: held alone, it may well
# look like another gesture at another rotation.
_FULL_WEIGHT_S = 0.5
_GESTURE_MEMORY_S = 4.0
_MEMORY_S = 20.0  # of activity; rest says nothing about the rotation
_OVERCONFIDENCE = 3.0
_WORST_MISFIT = 20.0
_USUAL_ROTATION = 1.3  # electrodes
_COST_OF_TURNING = 1.0
_LEAD_TO_CHANGE = 0.5
_SURE = 0.9


class RotationTracker:
    """Estimates the ring's rotation, by comparing how well some class explains each window at every rotation."""

    def __init__(
        self, shift_model: ElectrodeShiftModel, means: Floats, precision: Precision, rest: int | None, step_s: float
    ) -> None:
        self._rest, self._step_s, self._size = rest, step_s, len(shift_model)
        steps = np.arange(self._size * _STEPS_PER_ELECTRODE) / _STEPS_PER_ELECTRODE
        self._rotations = np.where(steps > self._size / 2, steps - self._size, steps)
        self._prior = -((self._rotations / _USUAL_ROTATION) ** 2) / 2 - _COST_OF_TURNING * (self._rotations != 0)
        self._means = np.concatenate([shift_model.means(means, rotation) for rotation in self._rotations])
        self._precision = precision
        self._evidence = np.zeros((len(means), len(self._rotations)))  # by the gesture that gave it
        self._seen_s = np.zeros(len(means))
        self._best = 0
        self.is_sure = True
        self.leave_out(np.zeros(means.shape[1], bool))

    @property
    def rotation(self) -> float:
        """Return the best estimate in electrodes, within half a turn either way."""
        return float(self._rotations[self._best])

    def apart(self, first: Floats | float, second: float) -> Floats:
        """Return the distance between rotations in electrodes, the shorter way around the ring."""
        return np.abs((first - second + self._size / 2) % self._size - self._size / 2)

    def leave_out(self, values: Mask) -> None:
        """Ignore the marked values of the feature vector from now on, and use all others."""
        self._lda = Lda(self._means, self._precision.without(values))

    def update(self, values: Floats) -> None:
        """Weigh one window's feature vector, and update `rotation` and `is_sure`. A window of rest changes nothing."""
        fits = self._lda.scores(values).reshape(len(self._rotations), -1) / _OVERCONFIDENCE
        gesture = int((fits + self._prior[:, None]).max(axis=0).argmax())
        if gesture == self._rest:
            return
        # A window that nothing explains counts for less, not for more.
        misfits = (fits.max() - fits.max(axis=1)) / max(1.0, float(self._lda.distance(values)))
        self._seen_s *= np.exp(-self._step_s / _MEMORY_S)
        self._seen_s[gesture] = min(self._seen_s[gesture] + self._step_s, _GESTURE_MEMORY_S)
        share = min(1.0, self._step_s / self._seen_s[gesture])
        self._evidence[gesture] += share * (-np.minimum(misfits, _WORST_MISFIT) - self._evidence[gesture])

        scores = np.minimum(1, self._seen_s / _FULL_WEIGHT_S) @ self._evidence + self._prior
        if scores.max() > scores[self._best] + _LEAD_TO_CHANGE:
            self._best = int(scores.argmax())
        chances = np.exp(scores - scores.max())
        self.is_sure = chances[self.apart(self._rotations, self.rotation) <= 1].sum() >= _SURE * chances.sum()
