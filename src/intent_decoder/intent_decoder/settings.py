"""How features become motion classes."""

from dataclasses import dataclass

from emg_core.errors import MyographError, unknown_name
from emg_core.settings import Settings, setting
from intent_decoder.classifiers import CLASSIFIERS, LDA


@dataclass(frozen=True)
class IntentSettings(Settings):
    classifier: str = setting(LDA, "The classifier.")
    options: dict[str, str] = setting({}, "Options of the classifier, such as scikit-learn's C.")
    shrinkage: float = setting(0.0, "Share by which LDA weakens the correlations between features.", 0, 1)
    adapt: bool = setting(False, "Let LDA follow slow drift in the unlabelled stream.")
    least_confidence: float = setting(0.0, "Reject a window whose class is less probable; 0 turns it off.", 0, 1)
    most_novelty: float = setting(
        0.0, "Reject a window this many times as far from every class as training showed; 0 turns it off.", 0, 1e6
    )
    verify: bool = setting(False, "Judge the novelty of the whole gesture so far, and not of each window alone.")
    dead_zone: float = setting(0.0, "A speed below this share counts as none.", 0, 1)
    votes: int = setting(1, "Decisions in the majority vote; 1 turns it off.", 1, 1000)
    hysteresis: int = setting(0, "Further equal decisions needed to change the class; 0 turns it off.", 0, 1000)
    strict_transitions: bool = setting(False, "A change of class must enter or leave rest.")
    memory_s: float = setting(0.0, "Time constant of the features' running mean, which a leg adds; 0 for none.", 0, 60)
    transitions: dict[str, tuple[str, ...]] = setting({}, "Per mode of a leg, the modes that may follow it.")
    detour_s: float = setting(0.0, "A barred mode that wins for this long is reached through another; 0 never.", 0, 1e3)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.classifier != LDA and self.classifier not in CLASSIFIERS:
            raise unknown_name("classifier", self.classifier, (LDA, *CLASSIFIERS))
        if self.classifier == LDA and self.options:
            raise MyographError("lda takes no options; set shrinkage instead")
