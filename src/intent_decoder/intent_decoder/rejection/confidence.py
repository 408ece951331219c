"""Rejects the windows whose best class is not clearly better than the others."""

from emg_core.model import Model
from emg_features.batch import FeatureBatch
from intent_decoder.classification import Classification
from intent_decoder.rejection.rule import RejectionRule
from intent_decoder.settings import IntentSettings


class LowConfidence(RejectionRule):
    """Compares the probability of each window's class, or of a leg's mode, with `least_confidence`."""

    @staticmethod
    def applies_to(model: Model, settings: IntentSettings) -> bool:
        return bool(settings.least_confidence)

    def reasons(self, batch: FeatureBatch, found: Classification, strictness: float) -> list[str]:
        reason, least = f"no {'mode' if self.is_for_leg else 'class'} is likely enough", self.settings.least_confidence
        return ["" if confidence >= least else reason for confidence in found.mode_confidences or found.confidences]
