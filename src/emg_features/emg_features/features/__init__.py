"""Lists the features by name in `FEATURES`. Each returns (windows, channels) or (windows, channels, parts)."""

from collections.abc import Callable

from emg_core.arrays import Floats
from emg_core.plugins import Registry
from emg_features.features import amplitude, cepstrum, envelope, histogram, spatial, spectrum, thresholded
from emg_features.features.compiled import Compiled
from emg_features.features.feature_input import FeatureInput

Feature = Callable[[FeatureInput], Floats]

# These give a value per pair of channels. The number is 0 if a channel also pairs with itself, else 1.
PAIR_FEATURES: dict[Feature, int] = {spatial.tangent_covariance: 0, spatial.pair_power: 1}

_IN_ORDER: tuple[Feature, ...] = (
    *map(Compiled, ("mean_absolute_value", "zero_crossings", "waveform_length", "slope_sign_changes")),
    amplitude.root_mean_square,
    amplitude.variance,
    amplitude.average_amplitude_change,
    Compiled("log_amplitude"),
    thresholded.willison_amplitude,
    thresholded.myopulse_rate,
    thresholded.zero_crossing_rate,
    envelope.envelope_integral,
    envelope.envelope_percent,
    envelope.envelope_peaks,
    Compiled("autoregression"),
    cepstrum.cepstrum,
    spectrum.mean_frequency,
    spectrum.median_frequency,
    spectrum.wavelet_energy,
    *map(Compiled, ("mean", "deviation", "minimum", "maximum", "skewness")),
    histogram.histogram,
    *PAIR_FEATURES,
)
BUILT_IN = {feature.name if isinstance(feature, Compiled) else feature.__name__: feature for feature in _IN_ORDER}

FEATURES = Registry("feature", "myograph.features", BUILT_IN)
