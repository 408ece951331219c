"""Rejects the windows that lie far from every trained class."""

from emg_core.model import Model
from emg_features.batch import FeatureBatch
from intent_decoder.classification import Classification
from intent_decoder.rejection.rule import RejectionRule
from intent_decoder.settings import IntentSettings


class Novelty(RejectionRule):
    """Compares each window's distance from the nearest class with `most_novelty`."""

    @staticmethod
    def applies_to(model: Model, settings: IntentSettings) -> bool:
        return bool(settings.most_novelty)

    def reasons(self, batch: FeatureBatch, found: Classification, strictness: float) -> list[str]:
        reason = f"the signal is unlike every trained {'mode' if self.is_for_leg else 'class'}"
        most = self.settings.most_novelty / strictness
        return ["" if novelty <= most else reason for novelty in found.novelties or ()]
