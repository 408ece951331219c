"""Declares the settings by which samples become features."""

from dataclasses import dataclass

from emg_core.errors import MyographError, unknown_name
from emg_core.layout import MECHANICAL_KINDS, Layout
from emg_core.model import Model
from emg_core.settings import Settings, setting
from emg_features.features import FEATURES


@dataclass(frozen=True)
class FeatureSettings(Settings):
    """Holds the `features` section of a model: the filter, the windows, the features and the fault checks."""

    window_s: float = setting(0.25, "Length of a window.", 0.001, 10)
    step_s: float = setting(0.025, "Time from one window to the next.", 0.0001, 10)
    highpass_hz: float = setting(0.0, "Lower edge of the EMG filter; 0 for none.", 0, 1e5)
    highpass_above_rate_hz: float = setting(0.0, "Use the lower edge only at sample rates above this.", 0, 1e7)
    lowpass_hz: float = setting(0.0, "Upper edge of the EMG filter, kept to 0.45 of the rate; 0 for none.", 0, 1e5)
    filter_order: int = setting(4, "Order of the Butterworth filter at each edge.", 1, 12)
    remove_mean: bool = setting(False, "Take each EMG window's mean out of it.")
    emg: tuple[str, ...] = setting(("mean_absolute_value",), "Features of the EMG channels.")
    mechanical: tuple[str, ...] = setting((), "Features of the mechanical channels.")
    threshold: float = setting(3.0, "The features' threshold, in standard deviations of the channel at rest.", 0, 1000)
    ring: bool = setting(False, "The electrodes form a ring in column order.")
    detect_faults: bool = setting(
        False, "Leave faulty electrodes out; without it, only NaN and infinite samples count."
    )
    regain_s: float = setting(2.0, "An electrode begins to regain trust after it has been clean for this long.", 0, 1e6)
    least_channel_trust: float = setting(0.1, "An electrode with less trust stays left out.", -1, 1)
    least_system_trust: float = setting(0.6, "With less trust in all electrodes together, the robot holds.", 0.01, 1)
    gait: bool = setting(False, "Follow the gait phase, and decide locomotion modes with a classifier per phase.")
    gait_channel: str = setting("", "The force or gyroscope that shows the gait; found from the data if empty.")

    def __post_init__(self) -> None:
        super().__post_init__()
        if not self.emg:
            raise MyographError("emg must name at least one feature")
        if self.gait and not self.mechanical:
            raise MyographError("gait needs the mechanical channels; name at least one feature under mechanical")
        if self.gait_channel and not self.gait:
            raise MyographError("gait_channel is for a leg; add --preset leg, or leave it out")
        for names in (self.emg, self.mechanical):
            for index, name in enumerate(names):
                if name not in FEATURES:
                    raise unknown_name("feature", name, FEATURES)
                if name in names[:index]:
                    raise MyographError(f"the feature {name!r} is listed twice; remove one")

    @classmethod
    def of_model(cls, model: Model) -> "FeatureSettings":
        """Give the settings that a model was trained with."""
        return model.parse(cls, model.features)

    def used_channels(self, layout: Layout) -> Layout:
        """Give the part of a recording's layout that these features read."""
        if not len(layout.columns("emg")):
            raise MyographError("there is no EMG channel; add a column for each electrode")
        return layout.only("emg", *(MECHANICAL_KINDS if self.mechanical else ()))
