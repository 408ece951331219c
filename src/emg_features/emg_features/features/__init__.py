"""Features by name. One of `FEATURES` gives (windows, channels) or (windows, channels, parts)."""

from collections.abc import Callable

from emg_core.arrays import Floats
from emg_core.plugins import Registry
from emg_features.features import (
    amplitude,
    autoregression,
    envelope,
    hudgins,
    spatial,
    spectrum,
    statistics,
    thresholded,
)
from emg_features.features.windows import Windows

Feature = Callable[[Windows], Floats]

# These give a value per pair of channels. The number is 0 if a channel also pairs with itself, else 1.
PAIR_FEATURES: dict[Feature, int] = {spatial.tangent_covariance: 0, spatial.pair_power: 1}

BUILT_IN: dict[str, Feature] = {
    feature.__name__: feature
    for feature in (
        hudgins.mean_absolute_value,
        hudgins.zero_crossings,
        hudgins.waveform_length,
        hudgins.slope_sign_changes,
        amplitude.root_mean_square,
        amplitude.variance,
        amplitude.average_amplitude_change,
        amplitude.log_amplitude,
        thresholded.willison_amplitude,
        thresholded.myopulse_rate,
        thresholded.zero_crossing_rate,
        envelope.envelope_integral,
        envelope.envelope_percent,
        envelope.envelope_peaks,
        autoregression.autoregression,
        autoregression.cepstrum,
        spectrum.mean_frequency,
        spectrum.median_frequency,
        spectrum.wavelet_energy,
        statistics.mean,
        statistics.deviation,
        statistics.minimum,
        statistics.maximum,
        statistics.skewness,
        statistics.histogram,
        *PAIR_FEATURES,
    )
}

FEATURES = Registry("feature", "myograph.features", BUILT_IN)
