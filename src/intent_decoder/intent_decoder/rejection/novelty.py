"""Rejects the windows that lie far from every trained class."""

from emg_core.model import Model
from emg_features.batch import FeatureBatch
from intent_decoder.classification import Classification
from intent_decoder.rejection.rule import RejectionRule
from intent_decoder.settings import IntentSettings

# A verified gesture must come this close to its class to start, and may then stray to the whole limit.
_SHARE_TO_START = 0.6
_GRACE_WINDOWS = 4  # for which a gesture that was broken off counts as started


class Novelty(RejectionRule):
    """Compares each window's distance from its class with `most_novelty`."""

    _started, _rejected = -1, 0

    @staticmethod
    def applies_to(model: Model, settings: IntentSettings) -> bool:
        return bool(settings.most_novelty)

    def reset(self) -> None:
        self._started = -1

    def reasons(self, batch: FeatureBatch, found: Classification, strictness: float) -> list[str]:
        reason = f"the signal is unlike every trained {'mode' if self.is_for_leg else 'class'}"
        most = self.settings.most_novelty / strictness
        to_start, reasons = most * _SHARE_TO_START if self.settings.verify else most, []
        for best, novelty in zip(found.best, found.novelties or (), strict=True):
            is_near = novelty <= (most if best == self._started else to_start)
            reasons.append("" if is_near else reason)
            if is_near and novelty:  # rest has no novelty, and starts nothing
                self._started, self._rejected = best, 0
            elif (rejected := self._rejected + 1) > _GRACE_WINDOWS:
                self._started = -1
            else:
                self._rejected = rejected
        return reasons
