"""Declares the settings by which samples become effort."""

from dataclasses import dataclass

from emg_core.errors import MyographError
from emg_core.model import Model
from emg_core.settings import Settings, setting
from emg_features.settings import FeatureSettings


@dataclass(frozen=True)
class AmplitudeSettings(Settings):
    """Holds the `decoder` section of an amplitude model."""

    muscles: dict[str, tuple[str, ...]] = setting({}, "Per muscle, its electrodes; without it, each is a muscle.")
    highpass_hz: float = setting(15.0, "Edge of the high-pass that takes out motion and offset.", 1, 1e5)
    whiten: bool = setting(True, "Whiten each electrode, as far as the effort lifts it above its noise.")
    whitener_s: float = setting(0.03, "Length of the whitening filters.", 0.001, 0.2)
    detector: str = setting("square", "What is averaged.", choices=("square", "absolute"))
    smoother: str = setting("mean", "How the past is weighted.", choices=("mean", "hann", "exponential"))
    smoothing_s: float = setting(0.25, "Length of the mean; the other smoothers are made as steady.", 0.005, 5)
    step_s: float = setting(0.01, "Time from one estimate to the next.", 0.0001, 1)
    detect_faults: bool = setting(True, "Leave faulty electrodes out; without it, only NaN and infinite samples count.")
    vetting_s: float = setting(
        0.0, "A rise counts in full once it has looked like EMG for this long; 0 for at once.", 0, 0.1
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.step_s > self.smoothing_s:
            raise MyographError(f"a step_s of {self.step_s:g} would skip samples; keep it within smoothing_s")

    @classmethod
    def of_model(cls, model: Model) -> "AmplitudeSettings":
        """Give the settings that a model was trained with."""
        return model.parse(cls, model.decoder)


def highpass_of(settings: AmplitudeSettings, window_s: float = 1.0) -> FeatureSettings:
    """Give the settings under which a `WindowStream` filters and steps as the estimate does."""
    return FeatureSettings(window_s=window_s, step_s=settings.step_s, highpass_hz=settings.highpass_hz)
