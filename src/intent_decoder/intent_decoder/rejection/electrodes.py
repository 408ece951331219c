"""Rejects the windows that lack an electrode, where the classifier cannot do without one."""

from emg_core.errors import listing
from emg_core.hold import ELECTRODES, Hold
from emg_core.model import Model
from emg_features.batch import FeatureBatch
from intent_decoder.classification import Classification
from intent_decoder.classifiers import LDA
from intent_decoder.rejection.rule import RejectionRule
from intent_decoder.settings import IntentSettings


class MissingElectrode(RejectionRule):
    """Only LDA can be solved again for fewer channels, so any other classifier holds on a fault."""

    @staticmethod
    def applies_to(model: Model, settings: IntentSettings) -> bool:
        return settings.classifier != LDA

    def reasons(self, batch: FeatureBatch, found: Classification, strictness: float) -> list[str]:
        self.hold = None
        if excluded := batch.health.excluded:
            reason = f"the classifier {self.settings.classifier} cannot do without {listing(excluded)}; refit it"
            self.hold = Hold(ELECTRODES, reason)
        return [self.hold.reason if self.hold else ""] * len(found.best)
