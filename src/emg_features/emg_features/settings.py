"""How samples become features."""

import hashlib
import json
from dataclasses import asdict, dataclass

from emg_core.errors import MyographError
from emg_core.layout import MECHANICAL_KINDS, Layout
from emg_core.model import Model
from emg_core.settings import Settings, setting
from emg_features.features import FEATURES


@dataclass(frozen=True)
class FeatureSettings(Settings):
    window_s: float = setting(0.25, "Length of a window.", 0.001, 10)
    step_s: float = setting(0.025, "Time from one window to the next.", 0.0001, 10)
    highpass_hz: float = setting(0.0, "Lower edge of the EMG filter; 0 for none.", 0, 1e5)
    highpass_above_rate_hz: float = setting(0.0, "Use the lower edge only at sample rates above this.", 0, 1e7)
    lowpass_hz: float = setting(0.0, "Upper edge of the EMG filter, kept to 0.45 of the rate; 0 for none.", 0, 1e5)
    filter_order: int = setting(4, "Order of the Butterworth filter at each edge.", 1, 12)
    remove_mean: bool = setting(False, "Take each EMG window's mean out of it.")
    emg: tuple[str, ...] = setting(("mean_absolute_value",), "Features of each EMG channel.", choices=tuple(FEATURES))
    mechanical: tuple[str, ...] = setting((), "Features of each mechanical channel.", choices=tuple(FEATURES))

    def __post_init__(self) -> None:
        super().__post_init__()
        if not self.emg:
            raise MyographError("emg must name at least one feature")

    @classmethod
    def of_model(cls, model: Model) -> "FeatureSettings":
        return model.parse(cls, model.features)

    def used_channels(self, layout: Layout) -> Layout:
        """The part of a recording's layout that these features read."""
        if not len(layout.columns("emg")):
            raise MyographError("there is no EMG channel; add a column for each electrode")
        return layout.only("emg", *(MECHANICAL_KINDS if self.mechanical else ()))

    def value_channels(self, layout: Layout) -> list[str]:
        """The channel behind each value of a feature vector."""
        groups = ((self.emg, layout.columns("emg")), (self.mechanical, layout.columns(*MECHANICAL_KINDS)))
        return [layout.names[column] for features, columns in groups for _ in features for column in columns]

    def identity(self, layout: Layout) -> str:
        """Equal for two feature streams exactly when their vectors mean the same."""
        description = json.dumps([asdict(self), asdict(layout)], sort_keys=True)
        return hashlib.sha256(description.encode()).hexdigest()[:16]
