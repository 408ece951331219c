"""Rejects the windows that look like the activity which the wearer has labelled `ignore`."""

import math

from emg_core.model import Model
from emg_features.batch import FeatureBatch
from intent_decoder.classification import Classification
from intent_decoder.rejection.rule import RejectionRule
from intent_decoder.settings import IntentSettings

# A gesture must lead the ignored activity by this log likelihood ratio, and by this much more at the stillest setting.
_LEAST_LEAD, _LEAD_RANGE = 2.5, 10.0


class Ignored(RejectionRule):
    """Lets a gesture move only if its own class explains it clearly better than any ignored activity does."""

    @staticmethod
    def applies_to(model: Model, settings: IntentSettings) -> bool:
        return "ignored_means" in model.arrays

    def reasons(self, batch: FeatureBatch, found: Classification, strictness: float) -> list[str]:
        reason, most = (
            "this looks like activity that was taught to be ignored",
            -_LEAST_LEAD - _LEAD_RANGE * math.log2(strictness),
        )
        return ["" if lead <= most else reason for lead in found.ignored or ()]
