"""How features become motion classes."""

from dataclasses import dataclass

from emg_core.settings import Settings, setting


@dataclass(frozen=True)
class IntentSettings(Settings):
    classifier: str = setting("lda", "The classifier.", choices=("lda",))
    votes: int = setting(1, "Decisions in the majority vote; 1 turns it off.", 1, 1000)
