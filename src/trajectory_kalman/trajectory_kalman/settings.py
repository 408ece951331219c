"""Declares the settings by which features become a trajectory."""

from dataclasses import dataclass

from emg_core.settings import Settings, setting


@dataclass(frozen=True)
class TrajectorySettings(Settings):
    """Holds the `decoder` section of a trajectory model."""

    regression: str = setting(
        "mlr", "The regression from features to position and velocity.", choices=("kernel_ridge", "mlr")
    )
    lags_s: tuple[float, ...] = setting(
        (), "Time constants of a chain of running averages, which give the regression the features' past.", 0.001, 60
    )
    lead_s: float = setting(0.0, "Regress on the motion this far ahead, to make up for the filter's delay.", 0, 1)
    centres: int = setting(400, "Training windows that kernel_ridge compares each window with.", 1, 4000)
    kept_variance: float = setting(0.96, "Share of the features' variance that mlr's PCA keeps.", 0.01, 1)
    jerk_reduction: float = setting(
        0.0, "Tune the filter by cross-validation to cut the jerk this many times; 0 uses process_noise_mm2.", 0, 1000
    )
    process_noise_mm2: float = setting(
        2.9, "The untuned filter's Q per step, as a multiple of the identity, in millimetres.", 1e-9, 1e9
    )
