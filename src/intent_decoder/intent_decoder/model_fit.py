"""Follows how well the model fits the signal today, from the firm contractions in the unlabelled stream.

On a later day every gesture lies somewhat further from its class, but still clearly nearest to it, and the limit may
widen. With another wearer or swapped channels many lie far from all classes, and nothing should move.
"""

import math

# These distances are multiples of the usual one, and a lead is the distance of the next class over that of the best.
_FAR, _VERY_FAR = 2.0, 6.0
_CLEAR_LEAD = math.e
_FULL_VOTE_S, _GESTURE_MEMORY_S, _MEMORY_S = 0.3, 3.0, 20.0
_TRAINING_VOTES = 1.0
_MOST_ALLOWANCE = 1.0
_FAR_SHARE_TO_DISTRUST = 0.3  # at which the allowance has shrunk to nothing
_FAR_SHARE_TO_HOLD = 0.4
_EVIDENCE_S = 4.0  # of far contractions, before the model counts as a misfit
_MOST_PER_CONTRACTION_S = 1.6  # so that one or two untrained gestures are not enough
_PROOF_WEIGHT = 8  # of a close window during a misfit, so that one or two good gestures end it
_WINDOWS_PER_UPDATE = 4


def is_close(distance: float, lead: float) -> bool:
    """Return True for a gesture that fits so well that it may move even while the model counts as a misfit."""
    return distance <= min(1.0, lead / _CLEAR_LEAD)


class ModelFit:
    """Offers the `allowance`, the logarithm of the factor by which the limit widens, and `is_misfit`."""

    def __init__(self, class_count: int, median: float, step_s: float) -> None:
        """`median` is the distance of the median held-out gesture in training."""
        self.allowance, self.is_misfit = 0.0, False
        self._median, self._step_s = median, step_s
        self._kept = math.exp(-_WINDOWS_PER_UPDATE * step_s / _MEMORY_S)
        self._clear_s, self._excesses = [0.0] * class_count, [0.0] * class_count
        self._firm_s = self._far_s = self._evidence_s = self._contraction_s = 0.0
        self._windows = 0

    def relax(self) -> None:
        """Note that the firm contraction has ended."""
        self._contraction_s = 0.0

    def observe(self, index: int, distance: float, lead: float, is_settled: bool) -> None:
        """Take one window of a firm contraction, which the classifier gave the class `index`."""
        step_s = self._step_s
        self._firm_s += step_s * (_PROOF_WEIGHT if self.is_misfit and is_close(distance, lead) else 1)
        if distance > (_VERY_FAR if lead >= _CLEAR_LEAD else _FAR):
            self._far_s += step_s
            self._contraction_s += step_s
            self._evidence_s += step_s * (self._contraction_s <= _MOST_PER_CONTRACTION_S)
        elif is_settled and lead >= _CLEAR_LEAD:
            self._clear_s[index] = seen_s = min(self._clear_s[index] + step_s, _GESTURE_MEMORY_S)
            self._excesses[index] += (math.log(distance / self._median) - self._excesses[index]) * step_s / seen_s
        self._windows += 1
        if self._windows % _WINDOWS_PER_UPDATE == 0:
            self._update()

    def _update(self) -> None:
        kept = self._kept
        self._firm_s, self._far_s, self._evidence_s = kept * self._firm_s, kept * self._far_s, kept * self._evidence_s
        self._clear_s = [kept * seen_s for seen_s in self._clear_s]
        far_share = self._far_s / (self._firm_s + 1)
        self.is_misfit = far_share >= _FAR_SHARE_TO_HOLD and (self.is_misfit or self._evidence_s >= _EVIDENCE_S)
        # Each class has one vote however long it is held, so one untrained gesture cannot widen the limit for itself.
        votes = [min(1.0, seen_s / _FULL_VOTE_S) for seen_s in self._clear_s]
        excess = sum(map(float.__mul__, votes, self._excesses)) / (_TRAINING_VOTES + sum(votes))
        self.allowance = min(_MOST_ALLOWANCE, max(0.0, excess)) * max(0.0, 1 - far_share / _FAR_SHARE_TO_DISTRUST)
