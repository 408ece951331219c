"""Defines the interface of a rejection rule."""

from abc import ABC, abstractmethod

from emg_core.hold import Hold
from emg_core.model import Model
from emg_features.batch import FeatureBatch
from intent_decoder.classification import Classification
from intent_decoder.settings import IntentSettings


class RejectionRule(ABC):
    """Gives a window's reason not to move, or none. It serves an arm and a leg, live and offline."""

    hold: Hold | None = None
    """A rule sets this while its reason is a lasting one, which the wearer must mend."""

    def __init__(self, model: Model, settings: IntentSettings) -> None:
        self.settings = settings
        self.is_for_leg = bool(model.features.get("gait"))

    @staticmethod
    @abstractmethod
    def applies_to(model: Model, settings: IntentSettings) -> bool:
        """Return False where the model turns this rule off, so that it costs no time."""

    @abstractmethod
    def reasons(self, batch: FeatureBatch, found: Classification, strictness: float) -> list[str]:
        """Return each window's reason, which is empty where this rule lets it move.

        `strictness` comes from the setting `stillness`. It is 1 by default, and larger where less should move.
        """

    def reset(self) -> None:  # noqa: B027 - most rules have no state
        """Forget the windows just before, as for a new segment."""
