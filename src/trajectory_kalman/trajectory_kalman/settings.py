"""How features become a trajectory."""

from dataclasses import dataclass

from emg_core.settings import Settings, setting


@dataclass(frozen=True)
class TrajectorySettings(Settings):
    regression: str = setting("mlr", "The regression from features to position and velocity.", choices=("mlr",))
    kept_variance: float = setting(0.96, "Share of the features' variance that PCA keeps.", 0.01, 1)
    process_noise_mm2: float = setting(
        2.9, "The filter's Q per step, as a multiple of the identity, in millimetres.", 1e-9, 1e9
    )
