"""Holds the rules that decide when a window must not move the robot. Each rule is a module of this package."""

from emg_core.model import Model
from intent_decoder.rejection.confidence import LowConfidence
from intent_decoder.rejection.electrodes import MissingElectrode
from intent_decoder.rejection.ignored import Ignored
from intent_decoder.rejection.misfit import Misfit
from intent_decoder.rejection.novelty import Novelty
from intent_decoder.rejection.rotation import UnknownRotation
from intent_decoder.rejection.rule import RejectionRule
from intent_decoder.settings import IntentSettings

# The first rule that rejects a window gives its reason, so the more specific ones come first.
RULES: tuple[type[RejectionRule], ...] = (MissingElectrode, Misfit, Ignored, Novelty, LowConfidence, UnknownRotation)


def rules_of(model: Model, settings: IntentSettings) -> list[RejectionRule]:
    """Build the rules that apply to a model."""
    return [rule(model, settings) for rule in RULES if rule.applies_to(model, settings)]
