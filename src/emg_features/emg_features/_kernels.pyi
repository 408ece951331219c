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
    pieces: Floats,
    earlier: int,
    /,
) -> float:
    """`earlier` counts the consecutive windows that `pieces` has served so far. Gives the new count."""

def check_channels(
    count: int, stride: int, signs: Floats, limits: Floats, constants: Floats, sums: Floats, alarms: Integers, /
) -> float:
    """Sets the alarm bits of each window and channel. True if there is any."""

def screen_patterns(
    count: int,
    patterns: int,
    probes: int,
    centre: Floats,
    descriptions: Floats,
    weights: Floats,
    norms_and_limits: Floats,
    pattern_offsets: Floats,
    flags: Integers,
    /,
) -> float:
    """The three arrays before `flags` hold two single-precision numbers in each value. True if a flag is set."""

def whole_signal(
    count: int,
    offsets: Floats,
    pairs: Integers,
    weights: Floats,
    knots: Floats,
    limits: Floats,
    signs: Floats,
    descriptions: Floats,
    alarms: Integers,
    results: Floats,
    /,
) -> float:
    """`alarms` may be empty. True if a window does not look like the wearer's EMG."""

def quick_tests(
    raw: WindowViews, filtered: WindowViews, short: int, long: int, lag: int, waves: Floats, results: Floats, /
) -> float:
    """Writes (windows, 2, tests, channels). `waves` has a row for each sample of the short span, then of the long."""

def describe(count: int, channels: int, pairs: int, signs: Floats, descriptions: Floats, /) -> float: ...
def anomaly_scores(norms: Floats, anomaly_scores: Floats, pattern_offsets: Floats, products: Floats, /) -> float:
    """It uses up a description's products with the patterns, then the probes. Gives the least distance."""

def linear_probabilities(
    centre: Floats, biases: Floats, weights: Floats, temperature: float, values: Floats, probabilities: Floats, /
) -> float:
    """Gives the last window's likeliest class."""

def project(origin: Floats, direction: Floats, points: Floats, shares: Floats, /) -> float:
    """Each share is kept from 0 to 1. Gives the last."""
