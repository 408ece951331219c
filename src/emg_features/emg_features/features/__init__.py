"""Features by name. Each takes windows (windows, channels, samples) and gives (windows, channels)."""

from collections.abc import Callable

from emg_core.arrays import Floats
from emg_features.features import hudgins, statistics

FEATURES: dict[str, Callable[[Floats], Floats]] = {
    "mean_absolute_value": hudgins.mean_absolute_value,
    "zero_crossings": hudgins.zero_crossings,
    "waveform_length": hudgins.waveform_length,
    "slope_sign_changes": hudgins.slope_sign_changes,
    "mean": statistics.mean,
    "deviation": statistics.deviation,
    "minimum": statistics.minimum,
    "maximum": statistics.maximum,
}
