"""The loops that are compiled from ../kernels. Arrays must be C-contiguous; results go into the writable ones."""

from emg_core.arrays import Floats, Integers
from emg_features.window_views import WindowViews

def append(
    count: int,
    stride: int,
    samples: Floats,
    columns: Integers,
    factors: Floats,
    largest: float,
    sections: Floats,
    passes_offset: bool,
    states: Floats,
    at: int,
    raw: Floats,
    filtered: Floats,
    /,
) -> float:
    """Writes `count` rows of samples into both signals from `at`. True if one was invalid."""

def copy_windows(frames: WindowViews, windows: Floats, /) -> float: ...
def time_features(
    frames: WindowViews,
    thresholds: Floats,
    scales: Floats,
    places: Integers,
    stride: int,
    values: Floats,
    levels: Floats,
    /,
) -> float:
    """Writes each row's channels from its place in a window's values, unless that is -1. True if all are finite."""

def covariances(frames: WindowViews, scales: Floats, first: int, end: int, matrices: Floats, /) -> float: ...
def signs(
    raw: WindowViews,
    filtered: WindowViews,
    spans: Integers,
    waves: Floats,
    scales: Floats,
    rest_deviations: Floats,
    pairs: Integers,
    signs: Floats,
    scratch: Floats,
    /,
) -> float: ...
def check_limits(
    alarms: Integers, signs: Floats, limits: Floats, hum_share: float, swing_floor: float, gross_swing: float, /
) -> float:
    """Sets each channel's alarm bits. True if there is any."""

def cusum(
    alarms: Integers, signs: Floats, limits: Floats, sums: Floats, weight: float, allowance: float, threshold: float, /
) -> float:
    """Adds its bit to the alarms. True if there is any."""

def describe(count: int, channels: int, pairs: int, signs: Floats, descriptions: Floats, /) -> float: ...
def anomaly_scores(norms: Floats, anomaly_scores: Floats, pattern_offsets: Floats, products: Floats, /) -> float:
    """It uses up a description's products with the patterns, then the probes. Gives the least distance."""

def linear_probabilities(
    centre: Floats, biases: Floats, weights: Floats, temperature: float, values: Floats, probabilities: Floats, /
) -> float:
    """Gives the last window's likeliest class."""

def project(origin: Floats, direction: Floats, points: Floats, shares: Floats, /) -> float:
    """Each share is kept from 0 to 1. Gives the last."""
