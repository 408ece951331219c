"""Rejects motions while it is not known how far a ring of electrodes is turned."""

from emg_core.model import Model
from emg_features.batch import FeatureBatch
from intent_decoder.classification import Classification
from intent_decoder.rejection.rule import RejectionRule
from intent_decoder.settings import IntentSettings


class UnknownRotation(RejectionRule):
    """One gesture can look like another at a different rotation, so the rotation must be known first."""

    @staticmethod
    def applies_to(model: Model, settings: IntentSettings) -> bool:
        return bool(model.features.get("ring"))

    def reasons(self, batch: FeatureBatch, found: Classification, strictness: float) -> list[str]:
        reason = "the armband's rotation is not known yet; make another gesture"
        return [reason if is_in_doubt else "" for is_in_doubt in found.rotation_doubts or ()]
