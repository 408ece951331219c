"""Holds while gesture after gesture fails to fit the model, as with another wearer or swapped channels."""

from emg_core.hold import MISFIT, Hold
from emg_core.model import Model
from emg_features.batch import FeatureBatch
from intent_decoder.classification import Classification
from intent_decoder.rejection.rule import RejectionRule
from intent_decoder.settings import IntentSettings

_HOLD = Hold(
    MISFIT,
    "the contractions do not fit this model; if they are gestures, check the wearer, the band's position and "
    "the order of the channels, or train again",
)


class Misfit(RejectionRule):
    """Holds for as long as the verifier finds that the model does not fit."""

    @staticmethod
    def applies_to(model: Model, settings: IntentSettings) -> bool:
        return settings.verify and bool(settings.most_novelty)

    def reasons(self, batch: FeatureBatch, found: Classification, strictness: float) -> list[str]:
        misfits = found.misfits or [False]
        self.hold = _HOLD if misfits[-1] else None
        return [_HOLD.reason if is_misfit else "" for is_misfit in misfits]
